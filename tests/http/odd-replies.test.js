// Whatever app code returns, the client gets a sound reply or a broken connection, and the log says why.
import { describe, expect, test } from "@jest/globals";
import { definePage, html, notFound, redirect } from "wirebind";
import { pageIdOf, rawRequest } from "../support/http.js";
import { startSite } from "../support/inline-site.js";
import { until } from "../support/wait.js";

const render = () => html`<p>page</p>`;
const HTMX = { "hx-request": "true" };
const streamOf = (chunks, headers) => new Response(ReadableStream.from(chunks), { headers });

/** Has the handler answer as an API route, a mount and a page action. Resolves to the three replies. */
async function askEverywhere(handler, { headers, pages } = {}) {
  const index = definePage({ mount: handler, render, actions: { act: handler } });
  const { port, logs } = await startSite({ pages: { index, ...pages }, api: { x: { GET: handler } } });
  const replies = [
    await rawRequest(port, "/api/x", { headers }),
    await rawRequest(port, "/", { headers }),
    await rawRequest(port, "/act", { method: "POST", headers }),
  ];
  return { replies, logs };
}

describe("headers", () => {
  test.each([
    ["a Response", () => new Response("a", { headers: { "x-name": "a\x01b" } }), /"x-name" cannot hold a control/],
    ["responseHeaders", (_params, ctx) => ctx.responseHeaders.append("set-cookie", "a=\x7f"), /"set-cookie" cannot/],
    ["a length", () => new Response("a", { headers: { "content-length": "-1" } }), /must be a number of bytes/],
  ])("that cannot be sent give 500 and a log line: %s", async (_name, handler, message) => {
    const { replies, logs } = await askEverywhere(handler);
    expect(replies.map(({ status }) => status)).toEqual([500, 500, 500]);
    expect(logs.map(({ text }) => text)).toEqual(Array(3).fill(expect.stringMatching(message)));
  });

  test("that cannot be sent leave the store as it was", async () => {
    function count({ name }, ctx) {
      ctx.responseHeaders.set("x-name", name);
      return ctx.store.update("n", 0, (n) => n + 1);
    }
    const { port } = await startSite({ pages: { index: definePage({ render, actions: { count } }) } });
    const call = { method: "POST", headers: { "x-wirebind-page": pageIdOf((await rawRequest(port, "/")).text) } };
    expect((await rawRequest(port, "/count?name=a%01b", call)).status).toBe(500);
    expect((await rawRequest(port, "/count?name=ab", call)).text).toBe("1");
  });

  test("that cannot be sent make authenticate fail", async () => {
    const authenticate = () => new Response(null, { status: 403, headers: { "x-why": "\x1b" } });
    const { port, logs } = await startSite({ pages: { index: definePage({ render }) }, authenticate });
    expect((await rawRequest(port, "/")).status).toBe(401);
    expect(logs[0].text).toMatch(/"x-why" cannot hold/);
  });

  test.each([
    ["text", () => html`é`],
    ["a stream", () => streamOf(["é"])],
    ["a stream of a known length", () => streamOf(["é"], { "content-length": "2" })],
  ])("have one byte for each character, before %s", async (_name, result) => {
    const { replies } = await askEverywhere((_params, ctx) => {
      ctx.responseHeaders.set("content-disposition", 'inline; filename="é.txt"');
      return result();
    });
    for (const { headers } of replies) expect(headers["content-disposition"]).toBe('inline; filename="é.txt"');
  });

  test("cannot upset the framing", async () => {
    const { replies } = await askEverywhere((_params, { responseHeaders }) => {
      responseHeaders.set("content-length", "1");
      responseHeaders.set("transfer-encoding", "gzip");
      responseHeaders.set("trailer", "x-sum");
      return html`<p>page</p>`;
    });
    for (const { text } of replies) expect(text).toContain("<p>page</p>");
  });

  test.each([{}, { 404: definePage({ render }) }])("go with notFound(), but for those of a body", async (pages) => {
    function handler(_params, ctx) {
      ctx.responseHeaders.append("set-cookie", "seen=1");
      ctx.responseHeaders.set("content-type", "text/csv");
      return notFound();
    }
    const { replies } = await askEverywhere(handler, { pages, headers: { accept: "text/html" } });
    for (const { status, headers } of replies) {
      expect([status, headers["set-cookie"]]).toEqual([404, ["seen=1"]]);
      expect(headers["content-type"]).not.toBe("text/csv");
    }
  });

  test.each([
    ["reads ctx.isHtmx", (_params, ctx) => Response.json(ctx.isHtmx)],
    ["redirects", () => redirect("/other")],
  ])("vary by htmx, and by what the app adds, when a handler %s", async (_name, handler) => {
    const { replies } = await askEverywhere((params, ctx) => {
      const result = handler(params, ctx);
      ctx.responseHeaders.set("vary", "Cookie");
      return result;
    });
    for (const { headers } of replies) {
      expect(headers.vary.split(", ")).toEqual(expect.arrayContaining(["Cookie", "HX-Request"]));
    }
  });
});

describe("bodies", () => {
  test("may be streamed as text, buffers and views", async () => {
    const chunks = ["é", "", Uint8Array.of(97).buffer, new DataView(Uint8Array.of(0, 98).buffer, 1)];
    const { replies } = await askEverywhere(() => streamOf(chunks));
    expect(replies.map(({ text }) => text)).toEqual(["éab", "éab", "éab"]);
  });

  test.each([
    [[7], {}, /must give bytes or text, but gave 7/],
    [["a", null], {}, /but gave null/],
    [["Łódź"], { "content-length": "4" }, /longer than its Content-Length \(4\)/],
    [["a"], { "content-length": "4" }, /shorter than its Content-Length/],
  ])("of %j with %j break the connection, and are logged", async (chunks, headers, message) => {
    const { url, logs } = await startSite({ api: { x: { GET: () => streamOf(chunks, headers) } } });
    await expect(fetch(`${url}/api/x`).then((response) => response.text())).rejects.toThrow();
    await until(() => logs.length > 0);
    expect(logs.map(({ text }) => text)).toEqual([expect.stringMatching(message)]);
  });
});

test("an error that throws when it is looked at gives 500", async () => {
  function GET() {
    throw {
      get stack() {
        throw new Error("no stack");
      },
    };
  }
  const { port } = await startSite({ api: { x: { GET } }, dev: true });
  expect((await rawRequest(port, "/api/x")).status).toBe(500);
});

test.each([
  ["https://id.example/in?a=1", "https://id.example/in?a=1"],
  ["/sign-in", "/sign-in"],
  ["sign-in?a#b", "/api/sign-in?a#b"],
  ["javascript:alert(1)", undefined],
])("a redirect from authenticate to %s sends htmx to %s", async (location, expected) => {
  const authenticate = () => new Response("moved", { status: 302, headers: { location, "set-cookie": "back=1" } });
  const { port } = await startSite({ api: { x: { GET: () => 1 } }, authenticate });
  const { status, headers } = await rawRequest(port, "/api/x", { headers: HTMX });
  expect([status, headers["hx-redirect"], headers["set-cookie"]]).toEqual([expected ? 200 : 302, expected, ["back=1"]]);
  expect(await rawRequest(port, "/api/x")).toMatchObject({ status: 302, headers: { location } });
});
