import { expect, test } from "@jest/globals";
import { page, startFolderApp } from "./folder-app.js";

const FORM = "application/x-www-form-urlencoded";
const JSON_TYPE = "application/json";
const MULTIPART = "multipart/form-data; boundary=B";
const latin1 = (text) => Buffer.from(text, "latin1");
const part = (disposition, value) => `--B\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n${value}\r\n`;
const parts = (...all) => `${all.join("")}--B--\r\n`;

async function echo(type, body, options) {
  const action = `async echo(params) {
    for (const [name, file] of Object.entries(params)) if (file?.arrayBuffer) params[name] = [file.name, await file.text()];
    return Response.json(params);
  }`;
  const { post } = await startFolderApp({ "index.mjs": page(`actions: { ${action} }`) }, options);
  return post("/echo", type ? { "content-type": type } : {}, body);
}

test.each([
  ["plus and escapes", FORM, "a=1+2%2B3&b=100%&c&d=x=y", { a: "1 2+3", b: "100%", c: "", d: "x=y" }],
  ["other scripts", FORM, "%C3%A9=%E6%97%A5&b=😀", { é: "日", b: "😀" }],
  ["repeated fields", FORM, "a=1&b=2&a=3", { a: ["1", "3"], b: "2" }],
  ["a form's charset", `${FORM}; charset=windows-1252`, "a=%E9%80", { a: "é€" }],
  ["a form's byte-order mark and line end", FORM, "\ufeffa=1\r\n", { a: "1" }],
  ["a form with blank last lines", FORM, "a=à \n  \r\n\n", { a: "à " }],
  ["a UTF-16 form", FORM, Buffer.from("\ufeffa=é", "utf16le"), { a: "é" }],
  ["a field named __proto__", FORM, "__proto__=1", JSON.parse('{"__proto__":"1"}')],
  ["JSON", "Application/JSON; charset=UTF-8", '\ufeff{"a":[1,null],"é":true}', { a: [1, null], é: true }],
  ["UTF-16 JSON", JSON_TYPE, Buffer.from('\ufeff{"a":"é"}', "utf16le").swap16(), { a: "é" }],
  ["Latin-1 JSON", `${JSON_TYPE}; charset="iso-8859-1"`, latin1('{"a":"é"}'), { a: "é" }],
  ["multipart", MULTIPART, parts(part('name="é"', "日\r\n本"), part("name=é", "")), { é: ["日\r\n本", ""] }],
  ["a file", MULTIPART, parts(part('name="f"; filename="é %22.txt"', "hi")), { f: ['é ".txt', "hi"] }],
  ["a file input left empty", MULTIPART, parts(part('name="f"; filename=""', "")), {}],
  ["multipart with no parts", MULTIPART, parts(), {}],
  ...[FORM, JSON_TYPE, MULTIPART, undefined].map((type) => [`an empty body of type ${type}`, type, "", {}]),
])("reads %s", async (_name, type, body, expected) => {
  expect((await echo(type, body)).text).toBe(JSON.stringify(expected));
});

test.each([
  [FORM, "a=%E9", /field "a" is not valid utf-8/],
  [`${FORM}; charset=klingon`, "a=1", /charset "klingon"/],
  [FORM, '{"a":"b=c"}', /is JSON, but its Content-Type/],
  [FORM, parts(part('name="a"', "1")), /is multipart, but its Content-Type/],
  [JSON_TYPE, '{"a":', /not valid JSON/],
  [JSON_TYPE, latin1('{"a":"é"}'), /not valid utf-8/],
  [JSON_TYPE, "[1]", /JSON object/],
  ["text/plain", "a=1", /"text\/plain"/],
  [undefined, "a=1", /no Content-Type/],
  ["multipart/form-data", parts(), /no boundary/],
  [MULTIPART, part('name="a"', "1"), /cut short/],
  [MULTIPART, "a=1", /malformed/],
  [MULTIPART, parts(part('name="a"', "1")).replaceAll("\r", ""), /malformed/],
  [MULTIPART, parts(part("", "1")), /no name/],
  [MULTIPART, latin1(parts(part('name="a"', "é"))), /field "a" is not valid utf-8/],
])("refuses %s %j", async (type, body, message) => {
  expect(await echo(type, body)).toMatchObject({ status: 400, text: expect.stringMatching(message) });
});

test("refuses a body over the limit", async () => {
  expect((await echo(FORM, `a=${"x".repeat(2000)}`, { limits: { maxMessageBytes: 1024 } })).status).toBe(413);
});
