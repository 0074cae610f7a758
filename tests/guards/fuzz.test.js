import { expect, test } from "@jest/globals";
import fc from "fast-check";
import { definePage, raw } from "wirebind";
import { parsePath } from "../../packages/protocol/path.ts";
import { readFields } from "../../server/edges/http/input.ts";
import { parseRoute } from "../../server/edges/pages/routes.ts";
import { fillMarkup } from "../../server/edges/render/document.ts";
import { scan } from "../../server/values/html/scan.ts";
import { joinPage } from "../support/socket.js";
import { startGuarded } from "./guarded-app.js";

const SEED = Number(process.env.SEED ?? 1);
const check = (input, holds, numRuns = 1000) => fc.assert(fc.asyncProperty(input, holds), { seed: SEED, numRuns });
const madeOf = (...pieces) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 24, size: "max" }).map((list) => list.join(""));

test("every frame is answered, and no error is the server's own", async () => {
  const { url, logs } = await startGuarded({
    writable: ["form"],
    allowChannel: () => true,
    limits: { callsPerSecond: Infinity },
  });
  const client = await joinPage(url);
  const any = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.constantFrom("form.name", "add", "clients", ["form", { by: "" }]),
  );
  const req = fc.record({ key: any, value: any, path: any, channel: any, method: any }, { requiredKeys: [] });
  const method = fc.constantFrom("get", "update", "sub", "unsub", "pub", "add", "", 1);
  const outcomes = [undefined, "bad_frame", "bad_request", "unknown_method", "not_writable", "forbidden"];
  const junk = madeOf("{", "}", '"t":', '"call"', '"join"', ",", '"id":', "-1", "1e999", "[", "null", "\0");
  await check(fc.tuple(junk, method, fc.oneof(req, any)), async ([text, name, fields]) => {
    const before = client.frames.length;
    client.send(text);
    expect(outcomes).toContain((await client.call(name, fields)).code);
    expect(client.frames.slice(before).find(({ t }) => t === "error").code).toBe("bad_frame");
  });
  expect(logs).toEqual([]);
});

test.each([
  ["path", parsePath, (path) => "!".repeat(path.nots) + path.keys.join("."), /is not a path/],
  ["route", parseRoute, undefined, /route|parameters/],
])("a %s is read or explained", (_name, parse, print, explanation) =>
  check(madeOf("a", "é", ".", "!", " ", "/", "[a]", "[...b]", "[", "]", "\ud800"), async (text) => {
    let parsed;
    try {
      parsed = parse(text);
    } catch (error) {
      return void expect(error.message).toMatch(explanation);
    }
    if (print) expect(print(parsed)).toBe(text.trim());
  }),
);

test("no URL fails the server", async () => {
  const page = definePage({ render: () => raw("ok"), actions: { act: () => "done" } });
  const { send, logs } = await startGuarded({ pages: { "a/[id]": page, "b/[...rest]": page } });
  const path = madeOf(
    "/",
    "/a/",
    "/b/",
    "/act",
    "/api/echo",
    "/_wb/",
    "..",
    "%",
    "%2f",
    "%00",
    "%ff",
    "?",
    "=",
    "&",
    "\\",
    "_page",
  );
  await check(
    fc.tuple(path, fc.constantFrom("GET", "POST")),
    async ([text, method]) =>
      void expect([200, 400, 404, 405, 410]).toContain((await send(`/${text}`, {}, method)).status),
    300,
  );
  expect(logs).toEqual([]);
});

test("tokens cover any markup exactly, and it renders", () => {
  const tags = ["p", "li", "table", "tr", "select", "option", "template", "svg", "script", "textarea"];
  const bindings = ["text", "html", "model", "if", "class-a", "attr-id", "ignore"].map((kind) => ` wb-${kind}="a">`);
  const pieces = [
    ...tags.flatMap((tag) => [`<${tag}`, `</${tag}>`]),
    ...bindings,
    ' wb-each="a in list">',
    "<!--",
    "-->",
    ..."<>/\"'= &\0",
  ];
  return check(fc.tuple(madeOf(...pieces), madeOf(...pieces)), async ([source, a]) => {
    const tokens = scan(source);
    expect(tokens.map(({ start, end }) => source.slice(start, end)).join("")).toBe(source);
    const render = () => fillMarkup(source, { a, list: [a, 1] });
    if (!source.includes("wb-")) return void expect(render()).toBe(source);
    try {
      render();
    } catch (error) {
      expect(error.message).toMatch(/<\w+.*(cannot|inside)|inside.*</s);
    }
  });
});

test.each([
  [
    "application/x-www-form-urlencoded",
    ["a", "=", "&", "%", "%ff", "%c3%a9", "+", "\0", "\xff\xfe", "\r\n", "__proto__"],
  ],
  ["application/json", ["{", "}", '"a":', "[", "]", "1e999", ",", "\xff", "1"]],
  [
    "multipart/form-data; boundary=b",
    [
      "--b\r\n",
      "\r\n--b\r\n",
      "\r\n--b--",
      "--b",
      "\r\n",
      "\r\n\r\n",
      'Content-Disposition: form-data; name="a"',
      '; filename="',
      ":",
      " ",
      "\xff",
    ],
  ],
])("a body of %s is read or refused", (type, pieces) =>
  check(madeOf(...pieces), async (text) => {
    const request = { headers: { "content-type": type } };
    const result = await readFields(request, Buffer.from(text, "latin1"), { maxDepth: 64 }, false).then(
      () => "read",
      (error) => error.code ?? error,
    );
    expect(["read", "bad_request"]).toContain(result);
  }),
);

// At this length, work that grows with the square of the input outlasts the test's timeout.
test.each(["<b>", "<b></i>", "<p>", '<form method="post">', "<!---->", "<a ", "<", " "])(
  "a page of %j 100,000 times renders",
  async (piece) => {
    const long = definePage({ initialState: {}, render: () => raw(piece.repeat(100_000)) });
    expect((await (await startGuarded({ pages: { long } })).get("/long")).status).toBe(200);
  },
);

test("bound elements nested without end are explained", async () => {
  const deep = definePage({ initialState: {}, render: () => raw('<template wb-if="a">'.repeat(5000)) });
  const { get, logs } = await startGuarded({ pages: { deep } });
  expect((await get("/deep")).headers["x-wirebind-error"]).toBe("bad_result");
  expect(logs[0].text).toContain("nested more than 100 deep");
});
