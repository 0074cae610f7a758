import { expect, test } from "@jest/globals";
import { definePage, html } from "wirebind";
import { rawRequest, sendBytes } from "../support/http.js";
import { startSite } from "../support/inline-site.js";

const FORM = { "content-type": "application/x-www-form-urlencoded" };
// Its parser has limits that cannot be mended from outside, which docs/reference/uwebsockets.md lists.
const isUws = globalThis.TRANSPORT === "uws";
const asBytes = (text) => Buffer.from(text).toString("latin1");

function echo(params, { request, url, identity }) {
  const fields = Object.entries(params).map(([name, value]) => [name, value.name ?? value]);
  return { params: Object.fromEntries(fields), url, identity, lastEventId: request.headers.get("last-event-id") };
}

async function startEcho(options) {
  const index = definePage({ mount: (params) => params, render: ({ q }) => html`<p>${q}</p>` });
  const { port } = await startSite({ pages: { index }, api: { echo: { GET: echo, POST: echo } }, ...options });
  const ask = async (query, request) => JSON.parse((await rawRequest(port, `/api/echo${query}`, request)).text);
  return { port, ask };
}

test.each([{}, { "transfer-encoding": "chunked" }])("an offer of h2c leaves the body whole (%j)", async (framing) => {
  const { ask } = await startEcho();
  const headers = { ...FORM, ...framing, connection: "Upgrade, HTTP2-Settings", upgrade: "h2c", "http2-settings": "" };
  const a = "1".repeat(200_000);
  expect((await ask("", { method: "POST", headers, body: `a=${a}` })).params).toEqual({ a });
});

test("a WebSocket handshake with a page's URL gets the page", async () => {
  const { port } = await startEcho();
  const headers = { connection: "Upgrade", upgrade: "websocket", "sec-websocket-key": "AAAAAAAAAAAAAAAAAAAAAA==" };
  expect((await rawRequest(port, "/?q=hi", { headers })).text).toContain("<p>hi</p>");
});

test("a refused handshake right behind another request harms no one else", async () => {
  const { port, ask } = await startEcho();
  const handshake = "Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==";
  const last = "GET / HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n";
  await sendBytes(
    port,
    `GET / HTTP/1.1\r\nHost: a\r\n\r\nGET /_wb/ws HTTP/1.1\r\nHost: a\r\nOrigin: http://b\r\n${handshake}\r\n\r\n${last}`,
  );
  expect((await ask("?a=1")).params).toEqual({ a: "1" });
});

test("a query is read as browsers read it", async () => {
  const { port, ask } = await startEcho();
  for (const query of ["?utm_campaign=20%deal", "?a=%E9&%FF=%", "??a=%C3%A9+%2", "?a=%EF%BB%BFb&=&c"]) {
    expect((await ask(query)).params).toEqual(Object.fromEntries(new URL(query, "http://a").searchParams));
  }
  expect((await rawRequest(port, "/?q=20%deal")).text).toContain("<p>20\ufffdal</p>");
});

test("authenticate gets the bytes of a cookie that is not ASCII", async () => {
  const { ask } = await startEcho({ authenticate: (request) => request.headers.get("cookie") });
  const identityOf = async (cookie) => (await ask("", { headers: { cookie: asBytes(cookie) } })).identity;
  expect(await identityOf("city=Łódź; sid=1")).toBe(asBytes("city=Łódź; sid=1"));
  expect(await identityOf("sid=1; city=Łódź")).toContain(asBytes(isUws ? "sid=1; city=Łód" : "sid=1; city=Łódź"));
});

test("Last-Event-ID is the id that was sent", async () => {
  const { ask } = await startEcho();
  for (const id of ["7", "café-1", "a日本😀1", ...(isUws ? [] : ["日本"])]) {
    expect((await ask("", { headers: { "last-event-id": asBytes(id) } })).lastEventId).toBe(id);
  }
});

(isUws ? test.skip : test)("a target may be a whole URL, whose host counts", async () => {
  const { port, ask } = await startEcho();
  const { text } = await rawRequest(port, "http://a:81/api/echo?b=1");
  expect(JSON.parse(text)).toMatchObject({ url: "http://a:81/api/echo?b=1", params: { b: "1" } });
  expect((await rawRequest(port, "HTTP://a?q=hi")).text).toContain("<p>hi</p>");
  expect((await ask("?a=1#b")).params).toEqual({ a: "1" });
});

test("a file's name is read as its sender wrote it", async () => {
  const { ask } = await startEcho();
  const names = [
    [String.raw`filename="a\"b.txt"`, 'a"b.txt'],
    [String.raw`filename="a\\b\"; c.txt"`, String.raw`a\b"; c.txt`],
    [String.raw`filename="C:\new\a.txt"`, String.raw`C:\new\a.txt`],
    [String.raw`filename="ends\"; x="y"`, "ends\\"],
    ["FileName = a.txt ", "a.txt"],
    ["filename=\"=?utf-8?B?w6k=?=\"; filename*=utf-8''%C3%A9%2522", "é%22"],
  ];
  for (const [written, name] of names) {
    const body = `--B\r\nContent-Disposition: form-data; name="f"; ${written}\r\n\r\nhi\r\n--B--\r\n`;
    const headers = { "content-type": "multipart/form-data; boundary=B" };
    expect((await ask("", { method: "POST", headers, body })).params).toEqual({ f: name });
  }
});
