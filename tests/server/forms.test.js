import { expect, test } from "@jest/globals";
import * as v from "valibot";
import { defineMethod, invalid } from "wirebind";
import { z } from "zod";
import { startApp } from "../support/app.js";
import { joinPage } from "../support/socket.js";

async function start(handler, options) {
  const { url } = await startApp({ initialState: {}, methods: [defineMethod("save", handler, options)] });
  const client = await joinPage(url);
  return (value) => client.call("save", { form: true, value });
}

test("field names become objects and lists, and names that cannot are refused by name", async () => {
  let got;
  const submit = await start((_state, req) => {
    got = JSON.stringify(req);
  });
  for (const [fields, value] of [
    [{ "user[name]": "a", "user.age": "1" }, '{"user":{"name":"a","age":"1"}}'],
    [{ "one[]": "a", "two[]": ["a", "b"], same: ["a", "b"] }, '{"one":["a"],"two":["a","b"],"same":["a","b"]}'],
    [{ "items[1][n]": "b", "items[0][n]": "a" }, '{"items":[{"n":"a"},{"n":"b"}]}'],
    [{ "qty[17]": "2", "a[b": "x", "[c]": "y" }, '{"qty":{"17":"2"},"a[b":"x","[c]":"y"}'],
    [{ "a[constructor][x]": "1" }, '{"a":{"constructor":{"x":"1"}}}'],
  ]) {
    await submit(fields);
    expect(got).toBe(`{"value":${value}}`);
  }
  for (const [fields, code, words] of [
    [{ a: "1", "a[b]": "2" }, "bad_request", '"a[b]" clashes'],
    [{ "a[b]": "2", a: "1" }, "bad_request", '"a" clashes'],
    [{ "a[][b]": "1" }, "bad_request", "Number the items"],
    [{ [`a${".b".repeat(64)}`]: "1" }, "too_deep", "maxDepth"],
    ["text", "bad_request", "an object of its fields"],
  ]) {
    expect(await submit(fields)).toMatchObject({ code, message: expect.stringContaining(words) });
  }
});

test.each([
  ["zod", z.object({ items: z.array(z.object({ n: z.string().min(2, "Short").regex(/x/, "No x") })) })],
  ["valibot", v.object({ items: v.array(v.object({ n: v.pipe(v.string(), v.minLength(2, "Short"), v.regex(/x/)) })) })],
])("%s gives the first message of each field, by path", async (_name, schema) => {
  const submit = await start(() => {}, { schema });
  const { code, fields } = await submit({ "items[0][n]": "xx", "items[1][n]": "a" });
  expect([code, fields]).toEqual(["invalid", { "items.1.n": "Short" }]);
});

test("invalid takes names as the markup has them, and only messages", async () => {
  const submit = await start(() => {
    throw invalid({ "user[name]": "Taken.", "tags[]": "Too many.", "": "Not saved." });
  });
  expect((await submit({})).fields).toEqual({ "user.name": "Taken.", tags: "Too many.", "": "Not saved." });
  expect(() => invalid("Taken.")).toThrow("a message for each field");
});
