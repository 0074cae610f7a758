import { createServer } from "node:http";
import { gzipSync } from "node:zlib";
import express from "express";
import { createApp, defineMethod, definePage, html, stream } from "wirebind";
import { PAGE_HEADER } from "../../packages/protocol/frames.ts";
import { afterTest, collectLogs, listenOn, writeFolder } from "../support/app.js";
import { pageIdOf, rawRequest } from "../support/http.js";
import { writeModules } from "../support/inline-site.js";
import { joinPage } from "../support/socket.js";
import { digest, receiver } from "../support/uploads.js";
import { until } from "../support/wait.js";
import { HOSTS } from "./servers.js";

const NativeResponse = Response;
const FORM = "application/x-www-form-urlencoded";
const post = (type, body, headers) => ({ method: "POST", headers: { "content-type": type, ...headers }, body });

function makeApp(options) {
  const seen = [];
  const aborted = (signal) => new Promise((resolve) => signal.addEventListener("abort", resolve));
  const index = definePage({
    initialState: { n: 0 },
    methods: [defineMethod("add", ({ n }) => [{ n: n + 1 }]), receiver("take", { maxBytes: 4e6 })],
    onClose: () => void seen.push("closed"),
    render: () => html`<p>${"Hello. ".repeat(500)}</p>`,
  });
  const api = {
    echo: { POST: (params) => params },
    bytes: { POST: async (_params, ctx) => ({ hex: Buffer.from(await ctx.request.arrayBuffer()).toString("hex") }) },
    who: {
      GET(_params, ctx) {
        ctx.cookies.set("ours", "1");
        return { address: ctx.address, url: ctx.request.url };
      },
    },
    native: { GET: () => new NativeResponse("made", { status: 201 }) },
    feed: {
      GET: () =>
        stream(async (send, signal) => {
          await send("first");
          await aborted(signal);
          seen.push("stream left");
        }),
    },
    slow: {
      async GET(_params, { request }) {
        seen.push("waiting");
        await aborted(request.signal);
        seen.push("request left");
      },
    },
  };
  const { logs, logger } = collectLogs();
  const pagesDir = writeModules({ index: { default: index } });
  const app = createApp({ logger, pagesDir, apiDir: writeModules(api), ...options });
  afterTest(() => app.close());
  return { app, logs, seen };
}

describe.each(Object.keys(HOSTS))("in %s", (name) => {
  async function start() {
    const made = makeApp({ basePath: "/app", trustProxy: 1 });
    const server = await HOSTS[name](made.app);
    afterTest(() => server.close().closeAllConnections());
    made.app.attach(server, { socketsOnly: true });
    const { port } = server.address();
    const send = (path, init) => rawRequest(port, `/app${path}`, init);
    return { ...made, send, url: `http://127.0.0.1:${port}/app` };
  }

  test("the host's middleware runs first, its headers stay, and its routes get the rest", async () => {
    const { send, url, logs } = await start();
    expect((await send("/", { headers: { "x-deny": "1" } })).status).toBe(401);
    const { headers } = await send("/", { headers: { "accept-encoding": "gzip" } });
    expect(headers).toMatchObject({ "x-host": "first", "content-encoding": "gzip" });
    expect(headers.vary).toMatch(/^Origin, .*Accept-Encoding/i);
    expect(await send("/", { method: "HEAD" })).toMatchObject({ status: 200, text: "" });

    const plain = await send("/api/who");
    expect(plain.headers["set-cookie"]).toEqual(["host=1", expect.stringMatching(/^ours=1(?!.*Secure)/)]);
    expect(JSON.parse(plain.text)).toEqual({ address: "127.0.0.1", url: `${url}/api/who` });
    const proxied = await send("/api/who", {
      headers: { "x-forwarded-for": "192.0.2.7", "x-forwarded-proto": "https" },
    });
    expect(JSON.parse(proxied.text)).toEqual({ address: "192.0.2.7", url: `https${url.slice(4)}/api/who` });
    expect(await send("/api/native")).toMatchObject({ status: 201, text: "made" });

    const theirs = await send("/theirs", post("application/json", '{"a":1}'));
    expect(theirs).toMatchObject({ text: '{"a":1}', headers: { "set-cookie": ["host=1"] } });
    const missing = await send("/nothing");
    expect([missing.status, missing.headers["x-wirebind-error"]]).toEqual([404, undefined]);
    expect(logs).toEqual([]);
  });

  test("a body that the host has parsed still arrives", async () => {
    const { send } = await start();
    const echo = async (path, type, body) => JSON.parse((await send(`/api/${path}`, post(type, body))).text);
    expect(await echo("echo", "application/json", '{ "a": [1, { "b": "é" }] }')).toEqual({ a: [1, { b: "é" }] });
    expect(await echo("echo", FORM, "a=%C3%A9+%26&t=1&t=2&u[name]=x&one[]=y&rows[0][n]=3&none=")).toEqual({
      a: "é &",
      t: ["1", "2"],
      "u[name]": "x",
      "one[]": "y",
      "rows[0][n]": "3",
      none: "",
    });
    expect(await echo("bytes", "text/plain", "é\n")).toEqual({ hex: "c3a90a" });
    expect(await echo("bytes", "text/plain", "")).toEqual({ hex: "" });
    expect(await echo("bytes", "application/octet-stream", Buffer.of(0, 255))).toEqual({ hex: "00ff" });
  });

  test("a page joins, calls and uploads", async () => {
    const { send, url } = await start();
    const page = pageIdOf((await send("/")).text);
    const client = await joinPage(url, { page, url: "/app/" });
    await client.call("add");
    const bytes = Buffer.alloc(2e6, "upload");
    const body = new FormData();
    body.append("file", new Blob([bytes]), "a.bin");
    const sent = await fetch(`${url}/_wb/upload?method=take`, {
      method: "POST",
      headers: { [PAGE_HEADER]: page },
      body,
    });
    await client.call("take", { uploads: await sent.json() });
    expect(client.state).toMatchObject({ n: 1, got: [{ name: "a.bin", digest: digest(bytes) }] });
  });

  test("a stream is not held back, and handlers hear when the client leaves", async () => {
    const { url, seen } = await start();
    const leaving = new AbortController();
    const reader = (await fetch(`${url}/api/feed`, leaving)).body.getReader();
    for (let text = ""; !text.includes("data: first"); ) text += Buffer.from((await reader.read()).value);
    fetch(`${url}/api/slow`, leaving).catch(() => {});
    await until(() => seen.includes("waiting"));
    leaving.abort();
    await until(() => seen.length === 3);
    expect(seen.sort()).toEqual(["request left", "stream left", "waiting"]);
  });
});

describe("app.middleware", () => {
  async function behind(...before) {
    const made = makeApp();
    const { port } = await listenOn(createServer(express().use(...before, made.app.middleware)));
    return { ...made, send: (init, path = "/api/echo") => rawRequest(port, path, init) };
  }

  test.each([
    ["json", express.json()],
    ["text", express.text({ type: "*/*" })],
    ["raw", express.raw({ type: "*/*" })],
  ])("takes JSON that the %s parser has inflated or decoded", async (_name, parser) => {
    const { send } = await behind(parser);
    const json = '{"a":"é"}';
    expect((await send(post("application/json", gzipSync(json), { "content-encoding": "gzip" }))).text).toBe(json);
    expect((await send(post("application/json; charset=utf-16le", Buffer.from(json, "utf16le")))).text).toBe(json);
  });

  test.each([
    ["multipart/form-data; boundary=x", /only on the host's own routes/],
    ["application/xml", /before whatever reads it/],
  ])("fails, and logs why, when a parser has taken %s", async (type, cure) => {
    const { send, logs } = await behind((request, _response, next) => {
      request.body = { some: "fields" };
      request.resume().on("end", next);
    });
    expect((await send(post(type, "--x--"))).status).toBe(500);
    expect(logs).toMatchObject([{ level: "error", text: expect.stringMatching(cure) }]);
  });

  test("warns once of a prefix that is not the basePath", async () => {
    const { send, logs } = await behind("/shop");
    for (const path of ["/shop/", "/shop/api/who"]) expect((await send({}, path)).status).toBe(404);
    expect(logs).toMatchObject([{ level: "warn", message: expect.stringMatching(/"\/shop".*basePath/) }]);
  });

  test("with no next, answers everything", async () => {
    const { port } = await listenOn(createServer(makeApp().app.middleware));
    expect((await rawRequest(port, "/api/nothing")).headers["x-wirebind-error"]).toBe("not_found");
  });
});

describe("app.fetch", () => {
  const get = (app, path, options) => app.fetch(new Request(`https://shop.test${path}`), options);

  test("starts the app with no server, and close stops it for good", async () => {
    const { app, seen } = makeApp();
    const who = await get(app, "/api/who", { address: "::ffff:192.0.2.7" });
    expect(await who.json()).toEqual({ address: "192.0.2.7", url: "https://shop.test/api/who" });
    expect(who.headers.get("set-cookie")).toMatch(/; Secure/);
    expect((await get(app, "/nothing")).status).toBe(404);
    await get(app, "/");
    const feed = (await get(app, "/api/feed")).text();
    await app.close();
    await feed;
    expect(seen).toEqual(expect.arrayContaining(["closed", "stream left"]));
    expect((await get(app, "/")).status).toBe(503);
  });

  test("a server that comes later keeps the pages, and stops the app with itself", async () => {
    const { app } = makeApp();
    const page = pageIdOf(await (await get(app, "/")).text());
    const server = await app.listen({ port: 0 });
    expect((await joinPage(server.url, { page })).page).toBe(page);
    await server.close();
    expect((await get(app, "/")).status).toBe(503);
  });

  test("names the cause of each misuse", async () => {
    const { app, logs } = makeApp();
    await expect(app.fetch("/")).rejects.toThrow(/takes a Request/);
    await expect(get(app, "/", { adress: "" })).rejects.toThrow(/address/);
    expect(() => app.attach(createServer(), { socketsOnly: 1 })).toThrow(/socketsOnly/);
    const read = new Request("https://shop.test/api/echo", post(FORM, "a=1"));
    await read.text();
    expect((await app.fetch(read)).status).toBe(500);
    expect(logs[0].text).toMatch(/Give app.fetch a copy/);
    const broken = makeApp({ pagesDir: writeFolder({ "index.mjs": "export default 1;" }) });
    await expect(get(broken.app, "/")).rejects.toThrow(/index\.mjs/);
  });
});
