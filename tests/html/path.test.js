import { parsePath, viewed } from "../../packages/protocol/path.ts";
import { parseWritable } from "../../server/core/methods/writable.ts";

test.each([
  ["a", ["", 0, null, "x", 2]],
  ["!a", [true, true, true, false, false]],
  ["!!a", [false, false, false, true, true]],
])("%s shows values as %j", (text, shown) => {
  expect(["", 0, null, "x", 2].map((value) => viewed(parsePath(text), value))).toEqual(shown);
});

test.each(["!!!a", "!!", "a!", "! !a"])("%s is not a path", (text) => {
  expect(() => parsePath(text)).toThrow("is not a path");
});

test.each(["!a", "!!a"])("writable refuses %s", (text) => {
  expect(() => parseWritable([text])).toThrow("is not a path");
});
