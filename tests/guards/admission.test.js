import { once } from "node:events";
import { describe, expect, test } from "@jest/globals";
import { defineMethod, redirect, stream } from "wirebind";
import { startSite } from "../support/inline-site.js";
import { joinPage, openSocket } from "../support/socket.js";
import { codeOf, startGuarded } from "./guarded-app.js";

describe("other sites", () => {
  const allowedOrigins = ["https://Shop.example:443/"];
  const origin = "https://app.example";

  test.each([
    [{ origin: "https://other.example" }],
    [{ origin: "null" }],
    [{ origin: "http://shop.example" }],
    [{ origin: "https://shop.example.other.example" }],
    [{ origin: `${origin}:8443`, host: "app.example" }],
    [{ origin, "x-forwarded-host": "other.example" }],
    [{ "sec-fetch-site": "cross-site" }],
    [{ origin, host: "app.example", "sec-fetch-site": "same-site" }],
  ])("%j may read but not act", async (headers) => {
    const { url, get, send, ran } = await startGuarded({ allowedOrigins });
    await expect(openSocket(url, { headers })).rejects.toThrow("403");
    for (const method of ["POST", "PUT", "PATCH", "DELETE"]) {
      for (const path of ["/act", "/api/echo"])
        expect(codeOf(await send(path, headers, method))).toEqual([403, "cross_site"]);
    }
    expect(ran).toEqual([]);
    expect((await get("/", headers)).status).toBe(200);
  });

  test.each([
    [{}],
    [{ origin, host: "app.example" }],
    [{ origin, host: "app.example:443" }],
    [{ origin, "sec-fetch-site": "same-origin" }],
    [{ origin, "x-forwarded-host": "app.example, inner.example" }],
    [{ origin, forwarded: 'for=192.0.2.1;host="app.example";proto=https' }],
    [{ origin: "https://shop.example", "sec-fetch-site": "cross-site" }],
  ])("%j is admitted", async (headers) => {
    const { url, post } = await startGuarded({ allowedOrigins });
    expect((await (await joinPage(url, {}, { headers })).call("add")).t).toBe("update");
    for (const path of ["/act", "/api/echo"]) expect((await post(path, headers)).status).toBe(200);
  });
});

describe("authenticate", () => {
  test.each([
    ["null", () => null, 401],
    ["undefined", () => {}, 401],
    ["false", async () => false, 401],
    ["an empty string", () => "", 401],
    ["a redirect", () => redirect("/login"), 303],
    ["a Response", () => new Response("no", { status: 402 }), 402],
    ["throwing", () => Promise.reject(new Error("secret")), 401],
    ["hanging", () => new Promise(() => {}), 401],
    ["what is not JSON", () => new Map(), 401],
  ])("refuses by %s", async (_name, authenticate, status) => {
    const { url, get, post, ran, app } = await startGuarded({ authenticate, limits: { handlerTimeoutMs: 20 } });
    for (const reply of await Promise.all([get("/"), post("/act"), get("/api/echo"), post("/api/echo")])) {
      expect(reply.status).toBe(status);
      expect(reply.text).not.toContain("secret");
    }
    await expect(openSocket(url)).rejects.toThrow("401");
    expect([ran, app.inspect()]).toEqual([[], []]);
  });

  const authenticate = (request) => ({ name: request.headers.get("cookie") });
  const [a, b] = [{ cookie: "a" }, { cookie: "b" }];

  test("an instance serves only the identity that made it", async () => {
    const { url, load, post, ran } = await startGuarded({ authenticate });
    const page = await load(a);
    const owner = await joinPage(url, { page }, { headers: a });
    expect((await (await openSocket(url, { headers: b })).join({ page })).code).toBe("page_gone");
    for (const path of [`/act?_page=${page}`, `/api/echo?_page=${page}`]) {
      expect(codeOf(await post(path, b))).toEqual([410, "page_gone"]);
      expect((await post(path, a)).status).toBe(200);
    }
    await owner.call("add");
    expect(ran).toEqual(["mount", "act", "api", "add"].map((name) => [name, { name: "a" }]));
  });

  test.each(["app", "ctx"])("%s.disconnect ends one identity's instances and sockets", async (caller) => {
    const isA = ({ name }) => name === "a";
    const actions = { out: (_params, ctx) => ctx.disconnect(isA) };
    const { url, app, load, post } = await startGuarded({ authenticate, actions });
    const page = await load(a);
    const sockets = [await joinPage(url, {}, { headers: a }), await openSocket(url, { headers: a })];
    const other = await joinPage(url, {}, { headers: b });
    if (caller === "app") expect(await app.disconnect(isA)).toBe(2);
    else expect((await post(`/out?_page=${page}`, a)).status).toBe(200);
    for (const socket of sockets)
      expect([await socket.closed, socket.frames.at(-1).code]).toEqual([1008, "disconnected"]);
    expect(codeOf(await post(`/act?_page=${page}`, a))).toEqual([410, "page_gone"]);
    expect((await other.call("add")).t).toBe("update");
  });

  test("disconnect ends that identity's streams, also those without a page", async () => {
    const feed = { GET: () => stream((_send, signal) => once(signal, "abort")) };
    const { url, app } = await startSite({ authenticate, api: { feed } });
    const response = await fetch(`${url}/api/feed`, { headers: a });
    await app.disconnect(({ name }) => name === "a");
    expect(await response.text()).not.toContain("data:");
  });

  test("ctx.disconnect does nothing when its handler throws", async () => {
    const out = defineMethod("out", (_state, _req, ctx) => {
      ctx.disconnect(() => true);
      throw new Error("no");
    });
    const client = await joinPage((await startGuarded({ methods: [out] })).url);
    expect([(await client.call("out")).code, (await client.call("add")).t]).toEqual(["handler_error", "update"]);
  });
});

test.each(["__proto__", "constructor", "prototype", "toString"])("the name %s reaches nothing", async (name) => {
  const probe = defineMethod("probe", (_state, _req, { store, params }) => {
    const before = store.get(name, "none");
    store.put(name, { polluted: true });
    return [{ seen: [before, store.get("polluted", "none"), params[name], params.polluted ?? "none"] }];
  });
  const { url, get, post } = await startGuarded({ methods: [probe], writable: ["form"], allowChannel: () => true });
  const client = await joinPage(url, { url: `/?${name}=x` });
  expect((await client.call(name)).code).toBe("unknown_method");
  expect((await client.call("get", { key: name })).code).toBe("bad_request");
  for (const key of [
    name,
    `${name}.polluted`,
    `form.${name}`,
    `form.${name}.polluted`,
    `form.${name}.prototype.polluted`,
  ]) {
    expect((await client.call("update", { key, value: true })).code).toBe("not_writable");
  }
  expect((await client.call("sub", { channel: name })).t).toBe("update");
  expect((await client.call("pub", { channel: name, method: name })).t).toBe("update");
  await client.call("probe");
  expect(client.state).toEqual({ count: 0, form: { name: "" }, seen: ["none", "none", "x", "none"] });
  for (const reply of [await get(`/${name}`), await post(`/${name}`), await get(`/api/${name}`)])
    expect(reply.status).toBe(404);
  const body = `{"${name}":{"polluted":true}}`;
  expect((await post("/api/echo", { "content-type": "application/json" }, body)).text).toBe(`{"params":${body}}`);
  expect((await get(`/api/echo?${name}=x`)).text).toBe(`{"params":{"${name}":"x"}}`);
  expect({}.polluted).toBeUndefined();
});
