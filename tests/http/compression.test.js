import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { expect, test } from "@jest/globals";
import { definePage, html, stream } from "wirebind";
import { afterTest, writeFolder } from "../support/app.js";
import { rawRequest } from "../support/http.js";
import { startSite } from "../support/inline-site.js";

const TEXT = "Some text, é 日本. ".repeat(200);
const DECODERS = { br: brotliDecompressSync, gzip: gunzipSync };

async function start(options) {
  const publicDir = writeFolder({ "a.css": TEXT, "a.svg": TEXT, "a.png": TEXT, "small.txt": "small" });
  const index = definePage({ actions: { part: () => html`<p>${TEXT}</p>` }, render: () => html`<p>${TEXT}</p>` });
  const trickle = (controller) => controller.enqueue(Buffer.from(TEXT));
  const routes = {
    json: () => ({ TEXT }),
    response: () => Response.json({ TEXT }, { headers: { etag: '"1"', vary: "Cookie" } }),
    small: () => Response.json({}),
    kept: () => new Response(TEXT, { headers: { "cache-control": "no-transform" } }),
    events: () => stream((send) => send(TEXT).then(() => new Promise(() => {}))),
    lines: () => new Response(new ReadableStream({ start: trickle }), { headers: { "content-type": "text/plain" } }),
  };
  const api = Object.fromEntries(Object.entries(routes).map(([name, GET]) => [name, { GET }]));
  const site = await startSite({ pages: { index, 404: index }, api, publicDir, ...options });
  const ask = (path, accepted, { headers, method = path === "/part" ? "POST" : "GET" } = {}) =>
    rawRequest(site.port, path, { method, headers: { ...(accepted && { "accept-encoding": accepted }), ...headers } });
  return { ...site, publicDir, ask };
}

test("pages, fragments, JSON and text files are compressed as the client asks, and say that they vary", async () => {
  const { ask } = await start();
  for (const path of ["/", "/missing", "/part", "/api/json", "/api/response", "/a.css", "/a.svg"]) {
    for (const [accepted, encoding] of [
      ["gzip, deflate, br", "br"],
      ["GZIP", "gzip"],
      ["br;q=0, gzip", "gzip"],
      ["deflate"],
      [],
    ]) {
      const { headers, body } = await ask(path, accepted);
      expect([path, headers["content-encoding"], headers.vary]).toEqual([
        path,
        encoding,
        expect.stringContaining("Accept-Encoding"),
      ]);
      expect(String(encoding ? DECODERS[encoding](body) : body)).toContain(TEXT);
      expect([Number(headers["content-length"]), headers["x-content-type-options"]]).toEqual([body.length, "nosniff"]);
    }
  }
  expect((await ask("/api/response", "br")).headers).toMatchObject({ etag: 'W/"1"', vary: "Cookie, Accept-Encoding" });
});

test("what is small, is no text, forbids it or is a range is left as it is; and all is with compress: false", async () => {
  const { ask } = await start();
  const off = await start({ compress: false });
  const replies = await Promise.all([
    ...["/api/small", "/small.txt", "/a.png", "/api/kept"].map((path) => ask(path, "br")),
    ask("/a.css", "br", { headers: { range: "bytes=0-1999" } }),
    ...["/", "/a.css"].map((path) => off.ask(path, "br")),
  ]);
  expect(replies.map(({ headers }) => headers["content-encoding"])).toEqual(replies.map(() => undefined));
  expect(replies[4].body).toHaveLength(2000);
});

test("a compressed file is revalidated, has the length of GET on HEAD, and follows a change", async () => {
  const { ask, publicDir } = await start();
  const { etag, "content-length": length } = (await ask("/a.css", "gzip")).headers;
  const again = await ask("/a.css", "gzip", { headers: { "if-none-match": etag } });
  expect(again).toMatchObject({ status: 304, headers: { etag, vary: "Accept-Encoding" } });
  expect((await ask("/a.css", "gzip", { method: "HEAD" })).headers["content-length"]).toBe(length);
  writeFileSync(join(publicDir, "a.css"), `${TEXT} more`);
  expect(String(gunzipSync((await ask("/a.css", "gzip")).body))).toBe(`${TEXT} more`);
});

test.each(["events", "lines"])("a stream of %s is not held back", async (name) => {
  const { url } = await start();
  const [response] = await once(
    get(`${url}/api/${name}`, { agent: false, headers: { "accept-encoding": "br, gzip" } }),
    "response",
  );
  afterTest(() => response.destroy());
  let text = "";
  for await (const chunk of response.setEncoding("utf8")) {
    text += chunk;
    if (text.includes(TEXT)) break;
  }
  expect([text.includes(TEXT), response.headers["content-encoding"]]).toEqual([true, undefined]);
});
