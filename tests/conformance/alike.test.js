// Odd requests and odd results, drawn from a seed, go to the same app on each transport. Set SEED to try others.
import { request } from "node:http";
import { expect, test } from "@jest/globals";
import { definePage, empty, html, notFound, redirect, refresh, stream } from "wirebind";
import { uws } from "wirebind/uws";
import { writeFolder } from "../support/app.js";
import { rawRequest } from "../support/http.js";
import { startSite } from "../support/inline-site.js";
import { seededRandom } from "../support/random.js";
import { nativeUws } from "../support/uws.js";

const SEED = Number(process.env.SEED ?? 1);
const ROUNDS = Number(process.env.ROUNDS ?? 400);

const PRINTABLE = ["a", "1", " ", "\t", ",", ";", "=", '"', "\\", "%", "<", "é", "Ł", "😀"];
const ANY = [...PRINTABLE, "\0", "\x01", "\x7f", "\x80", "\xff", "\r\n", "\ud800"];
const URL_PIECES = [
  "a",
  "/",
  "//",
  ".",
  "..",
  "%",
  "%2F",
  "%00",
  "%C3%A9",
  "%E9",
  "%01",
  "+",
  "&",
  "=",
  "\\",
  "?a",
  "#",
  "|",
];
const PATHS = [
  "/",
  "/other/act",
  "/api/x",
  "/api/x",
  "/api/x",
  "/api/none",
  "/a.txt",
  "/_wb/upload",
  "/_wb/ws",
  "/none",
];
const METHODS = ["GET", "GET", "GET", "POST", "POST", "POST", "HEAD", "PUT", "DELETE", "OPTIONS", "TRACE"];
const STATUSES = [0, 101, 200, 200, 200, 201, 204, 205, 206, 299, 302, 304, 404, 418, 599, 600];
const REPLY_HEADERS = [
  "x-a",
  "set-cookie",
  "location",
  "vary",
  "content-type",
  "content-disposition",
  "content-length",
];
const FRAMING_HEADERS = ["transfer-encoding", "connection", "trailer", "upgrade", "expect"];
const REQUEST_HEADERS = ["cookie", "authorization", "referer", "origin", "last-event-id", "x-wirebind-page", "range"];
const KNOWN_HEADERS = [
  { "hx-request": "true" },
  { accept: "text/html" },
  { connection: "Upgrade", upgrade: "h2c" },
  { "if-match": "*" },
  { range: "bytes=1-" },
];
const TYPES = ["application/x-www-form-urlencoded", "application/json", "multipart/form-data; boundary=B", "a/b"];
const PART = '--B\r\nContent-Disposition: form-data; name="a"';
const BODY_PIECES = [
  "a=1",
  "&",
  "%FF",
  "é",
  '{"a":1}',
  "[",
  "\0",
  PART,
  '; filename="\\"',
  "\r\n",
  "\r\n\r\n",
  "\r\n--B--",
];
/** What only says something of the connection, the moment or the library. */
const UNCOMPARED = ["date", "connection", "keep-alive", "uwebsockets", "transfer-encoding", "etag"];

function dice(seed) {
  const below = seededRandom(seed);
  // The first numbers from small seeds are close to each other.
  for (let count = 0; count < 3; count++) below(2);
  const pick = (list) => list[below(list.length)];
  const some = (most, make) => Array.from({ length: below(most + 1) }, make);
  return { below, pick, some, text: (pieces, most = 4) => some(most, () => pick(pieces)).join("") };
}

function oddRequest(seed) {
  const { below, pick, some, text } = dice(seed);
  const method = pick(METHODS);
  // uWebSockets.js drops bytes beyond ASCII from the ends of a value, as the manual says.
  const value = () => Buffer.from(`a${text(PRINTABLE)}z${text([" ", "\t"], 1)}`).toString("latin1");
  const headers = { host: "app.test", "x-seed": String(seed), ...pick([{}, ...KNOWN_HEADERS]) };
  for (const name of some(2, () => pick(REQUEST_HEADERS))) headers[name] = below(4) ? value() : [value(), value()];
  const path = `${pick(PATHS)}${below(5) ? "" : text(URL_PIECES)}?a${text(URL_PIECES)}`;
  if (!["POST", "PUT"].includes(method)) return { method, path, headers };
  headers["content-type"] = pick(TYPES);
  if (below(2)) headers["transfer-encoding"] = "chunked";
  return { method, path, headers, body: Buffer.from(text(BODY_PIECES, pick([0, 1, 8]))) };
}

function oddResult(seed, responseHeaders, seen) {
  const { below, pick, some, text } = dice(seed + 1_000_000);
  const value = () => pick([text(ANY, 2), text(PRINTABLE, 2), String(below(4))]);
  const headers = () => some(2, () => [pick(pick([REPLY_HEADERS, REPLY_HEADERS, FRAMING_HEADERS])), value()]);
  const chunk = () => pick([text(ANY), Buffer.from(text(ANY)), new ArrayBuffer(2), "x".repeat(70_000), null, {}]);
  const body = () => pick([null, text(ANY), ReadableStream.from(some(3, chunk))]);
  const response = () =>
    new Response(body(), { status: pick(STATUSES), statusText: pick(["", "é"]), headers: headers() });
  if (below(2)) for (const pair of headers()) responseHeaders?.append(...pair);
  return pick([
    response,
    response,
    response,
    () => Response.json(seen),
    () => Response.json(seen),
    () => Response.redirect(`http://app.test/${text(ANY)}`),
    () => redirect(text(ANY)),
    () => html`${text(ANY)}`,
    () => text(ANY, 9).repeat(pick([1, 50_000])),
    () => pick([notFound, empty, refresh])(),
    () => stream((send) => send({ event: "e", id: text(ANY), data: text(ANY) })),
    () => pick([1n, Symbol.iterator, Response.error(), Number.NaN]),
  ])();
}

function handler(params, { request, url, responseHeaders }) {
  const seen = { params, url, headers: [...request.headers] };
  return oddResult(Number(request.headers.get("x-seed")), responseHeaders, seen);
}

function authenticate({ headers }) {
  const seed = Number(headers.get("x-seed"));
  return seed % 7 === 1 ? oddResult(seed) : "someone";
}

/** The reply, or "broken" for one that did not arrive whole. */
function outcomeOf(port, { body, ...options }) {
  return new Promise((resolve) => {
    const sent = request({ host: "127.0.0.1", port, agent: false, ...options }, async (response) => {
      const chunks = await response.toArray().catch(() => undefined);
      // An empty stream may go out with a length or in chunks.
      response.headers["content-length"] ??= "0";
      const headers = Object.entries(response.headers).filter(([name]) => !UNCOMPARED.includes(name));
      // A quiet event stream on uWebSockets.js opens with a comment.
      const text =
        chunks &&
        Buffer.concat(chunks)
          .toString("latin1")
          .replace(/^:\n\n/, "");
      resolve(chunks ? { status: response.statusCode, headers: Object.fromEntries(headers), text } : "broken");
    });
    sent.on("error", (error) => resolve(error.code === "ECONNRESET" ? "broken" : error.code)).end(body);
  });
}

test(`the transports answer ${ROUNDS} odd exchanges alike, and go on serving (seed ${SEED})`, async () => {
  const site = {
    pages: {
      index: definePage({ mount: handler, render: () => html`page` }),
      other: definePage({ render: () => html`other`, actions: { act: handler } }),
    },
    api: { x: { GET: handler, POST: handler, PUT: handler, DELETE: handler } },
    publicDir: writeFolder({ "a.txt": "hello" }),
    authenticate,
  };
  const native = nativeUws();
  const first = await startSite(site);
  const second = await startSite({ ...site, transport: native && uws(native) });
  const statuses = new Set();
  for (let seed = SEED * 10_000; seed < SEED * 10_000 + ROUNDS; seed++) {
    const sent = oddRequest(seed);
    const logged = first.logs.length;
    const [one, other] = await Promise.all([outcomeOf(first.port, sent), outcomeOf(second.port, sent)]);
    expect({ sent, outcome: other }).toEqual({ sent, outcome: one });
    // The client can always parse what it gets, and no failure is silent.
    if (!one.status) expect({ sent, one }).toEqual({ sent, one: "broken" });
    if (one === "broken" || one.status === 500) expect(first.logs.length).toBeGreaterThan(logged);
    statuses.add(one.status ?? one);
  }
  expect([...statuses]).toEqual(expect.arrayContaining([200, 303, 400, 401, 404, 500, "broken"]));
  for (const { port } of [first, second]) expect((await rawRequest(port, "/other")).text).toContain("other");
});
