import { createServer } from "node:http";
import { describe, expect, test } from "@jest/globals";
import express from "express";
import { createApp } from "wirebind";
import { afterTest, listenOn, writeFolder } from "../support/app.js";
import { pageIdOf } from "../support/http.js";
import { joinPage } from "../support/socket.js";
import { FORM, HTMX, IMPORTS, named, page, shown, startFolderApp } from "./folder-app.js";

const routes = (...names) => Object.fromEntries(names.map((name) => [`${name}.mjs`, named(name)]));

describe("routes", () => {
  test("files map to URLs, and parameters are decoded", async () => {
    const { get } = await startFolderApp(routes("index", "about", "contact/index", "café", "u/[id]", "docs/[...path]"));
    for (const [path, ...expected] of [
      ["/", "index", {}],
      ["/about/", "about", {}],
      ["/contact", "contact/index", {}],
      ["/caf%C3%A9", "café", {}],
      ["/cafe%CC%81", "café", {}],
      ["/u/a%2Fb%20c+d", "u/[id]", { id: "a/b c+d" }],
      ["/u/%2541", "u/[id]", { id: "%41" }],
      ["/u/7?id=8&tag=a&tag=b", "u/[id]", { id: "7", tag: ["a", "b"] }],
      ["/docs/a", "docs/[...path]", { path: ["a"] }],
      ["/docs/a/b%2Fc/", "docs/[...path]", { path: ["a", "b/c"] }],
    ]) {
      expect(shown(await get(path))).toEqual(expected);
    }
    for (const path of ["/docs", "/u", "/u/1/2", "/index", "/About"]) expect((await get(path)).status).toBe(404);
    expect((await get("/u/%E9")).status).toBe(400);
  });

  test.each([
    ["all static", "/a/b", "a/b", ["a/[x]", "[x]/b", "[...x]"]],
    ["fewer parameters", "/a/b/c", "[x]/b/c", ["a/[x]/[y]"]],
    ["a catch-all counts per segment", "/a/b/c", "a/b/[...x]", ["a/[x]/[y]", "a/[...x]"]],
    ["no catch-all", "/a/b/c", "[x]/[y]/c", ["a/[...x]"]],
    ["the longer pattern", "/a/b/c/d", "[x]/b/[...y]", ["a/[...x]"]],
    ["the earlier static segment", "/a/b", "a/[x]", ["[x]/b"]],
  ])("priority: %s", async (_rule, path, winner, others) => {
    const { get } = await startFolderApp(routes(...others, winner));
    expect(shown(await get(path))[0]).toBe(winner);
  });

  test("private, test and declaration files are no routes", async () => {
    const names = ["_part.mjs", "_lib/a.mjs", "a.test.mjs", "a.d.ts", ".hidden.mjs", "notes.md"];
    const { get } = await startFolderApp(Object.fromEntries(names.map((name) => [name, "throw new Error('loaded');"])));
    for (const path of ["/_part", "/_lib/a", "/a.test", "/notes"]) expect((await get(path)).status).toBe(404);
  });

  test.each([
    [routes("a", "a/index"), /a\/index.mjs and a.mjs are the same route/],
    [routes("[a]", "[b]"), /\[a\].mjs and \[b\].mjs are the same route/],
    [{ "404.mjs": page(), "404.ts": page() }, /404.mjs and 404.ts are the same/],
    [routes("a-[id]"), /not a route segment/],
    [routes("[...a]/[...b]"), /can have one/],
    [routes("[id]/[id]"), /two parameters have one name/],
    [{ "a.mjs": "export default {};" }, /a.mjs: its default export is .*not definePage/],
    [{ "a.mjs": page("mout() {}") }, /a.mjs.*"mout"/],
    [{ "_layout.mjs": "export default 1;" }, /_layout.mjs.*not a function/],
  ])("start-up error %#", async (files, message) => {
    await expect(startFolderApp(files)).rejects.toThrow(message);
  });

  test("a public file beats a page with parameters, but not a static page", async () => {
    const files = { "robots.txt": "robots", "index.html": "file" };
    const { get } = await startFolderApp(routes("index", "[name]"), { files });
    expect((await get("/robots.txt")).text).toBe("robots");
    expect(shown(await get("/"))[0]).toBe("index");
    expect(shown(await get("/other.txt"))[0]).toBe("[name]");
  });

  test("HEAD has the headers of GET, and keeps no instance", async () => {
    const { send, get, app } = await startFolderApp({
      "index.mjs": page("initialState: { a: 1 }"),
      "plain.mjs": page(),
    });
    const head = await send("HEAD")("/");
    expect(head).toMatchObject({ status: 200, text: "", headers: { "content-type": "text/html; charset=utf-8" } });
    expect((await send("HEAD")("/none")).status).toBe(404);
    expect((await get("/plain")).text).not.toContain('name="wb-page"');
    expect(app.inspect()).toEqual([]);
  });
});

describe("layouts and error pages", () => {
  const layout = (tag) => `${IMPORTS}export default async (content) => html\`<${tag}>\${content}</${tag}>\`;`;
  const errorPages = {
    "_layout.mjs": layout("main"),
    "404.mjs": named("404", "actions: { search: () => 'searched' },"),
    "500.mjs": named("500"),
    "gone/[id].mjs": page("mount: () => notFound(), actions: { search: () => 'wrong page' }"),
    "broken.mjs": page("mount() { throw new Error('secret'); }, initialState: {}"),
  };

  test("layouts nest by folder, and the title is escaped", async () => {
    const { get } = await startFolderApp({
      "_layout.ts": layout("main"),
      "shop/_layout.mjs": layout("section"),
      "shop/[id].mjs": page("mount: (params) => params, title: (data) => data.id"),
      "shopping.mjs": page("title: 'Fixed'"),
    });
    const { text } = await get("/shop/%3Cb%3E");
    expect(text).toContain("<main><section><p>page</p></section></main>");
    expect(text).toContain("<title>&lt;b&gt;</title>");
    expect((await get("/shopping")).text).toMatch(/<title>Fixed<\/title>.*<main><p>page<\/p><\/main>/);
  });

  test("a layout may write the whole document", async () => {
    const { get } = await startFolderApp({
      "_layout.mjs": `${IMPORTS}export default (content, { title }) =>
        html\`<!doctype html><html lang="fr"><head><title>\${title} | Site</title></head><body>\${content}</body></html>\`;`,
      "index.mjs": page("title: 'Home'"),
    });
    const { text } = await get("/");
    expect(text.match(/<html.*?>|<title>.*?<\/title>/g)).toEqual(['<html lang="fr">', "<title>Home | Site</title>"]);
    expect(text.match(/client\.js/g)).toHaveLength(1);
  });

  test("404 and 500 pages are shown in the root layout, and the cause is only logged", async () => {
    const { get, logs } = await startFolderApp(errorPages);
    for (const [path, status] of Object.entries({ "/none": 404, "/gone/1": 404, "/500": 404, "/broken": 500 })) {
      const reply = await get(path);
      expect(reply.status).toBe(status);
      expect(reply.text).toContain(`<main><pre>["${status}"`);
      expect(reply.text).not.toContain("secret");
    }
    expect(logs.map(({ text }) => text)).toEqual([expect.stringContaining("secret")]);
  });

  test("an error page's actions are its own, whatever URL it was shown at", async () => {
    const { post, openTab } = await startFolderApp(errorPages);
    for (const path of ["/none", "/gone/1"]) expect((await post("/search", await openTab(path))).text).toBe("searched");
  });

  test("dev shows the stack; a 500 page that fails gives plain text; no instance is left", async () => {
    const dev = await startFolderApp(errorPages, { dev: true });
    expect((await dev.get("/broken")).text).toMatch(/secret.*broken\.mjs/s);
    const { get, app } = await startFolderApp({ ...errorPages, "500.mjs": errorPages["broken.mjs"] });
    expect(await get("/broken")).toMatchObject({ status: 500, text: expect.not.stringContaining("secret") });
    expect(app.inspect()).toEqual([]);
  });
});

describe("API routes", () => {
  const api = {
    "items/[id].ts": `${IMPORTS}export const GET = (params: object) => params;
      export const PUT = async (_params, ctx) => ({ body: await ctx.request.text() });
      export const DELETE = () => {};
      export const PATCH = () => notFound();
      export const POST = () => { throw new Error("secret"); };`,
    "index.mjs": "export const GET = () => null;",
  };

  test("values are JSON, and any body can be read from ctx.request", async () => {
    const { get, send } = await startFolderApp({}, { api });
    expect(await get("/api/items/1?q=a")).toMatchObject({
      text: '{"q":"a","id":"1"}',
      headers: { "content-type": "application/json; charset=utf-8" },
    });
    expect((await get("/api")).text).toBe("null");
    expect((await send("PUT")("/api/items/1", { "content-type": "text/csv" }, "a,b")).text).toBe('{"body":"a,b"}');
    expect((await send("DELETE")("/api/items/1")).status).toBe(204);
    expect(await send("HEAD")("/api/items/1")).toMatchObject({ status: 200, text: "" });
  });

  test("errors are JSON, also beside a catch-all page", async () => {
    const { get, post, send } = await startFolderApp(routes("[...all]", "api/guide"), { api });
    for (const [reply, status, code] of [
      [await get("/api/none"), 404, "not_found"],
      [await send("PATCH")("/api/items/1"), 404, "not_found"],
      [await post("/api"), 405, "wrong_method"],
      [await post("/api/items/1"), 500, expect.any(String)],
    ]) {
      expect([reply.status, JSON.parse(reply.text).code]).toEqual([status, code]);
      expect(reply.text).not.toContain("secret");
    }
    expect(shown(await get("/api/guide"))[0]).toBe("api/guide");
    expect(await send("OPTIONS")("/api")).toMatchObject({ status: 204, headers: { allow: "GET, HEAD, OPTIONS" } });
  });

  test("a file with no handler is a start-up error", async () => {
    const starting = startFolderApp({}, { api: { "a.mjs": "export const get = () => 1;" } });
    await expect(starting).rejects.toThrow(/a.mjs: it exports none of GET/);
  });
});

test("under a basePath, script, socket, action and redirect URLs carry it once", async () => {
  const { get, post, url } = await startFolderApp(
    {
      "index.mjs": page(`initialState: { n: 1 },
        render: () => html\`<form method="post" action="/go"></form><b hx-post="/app/go"></b><i hx-put='/apple'></i>\`,
        actions: { go: ({ to }) => redirect(to), again: () => refresh(), more: () => html\`<b hx-post="/go"></b>\` }`),
      "old.mjs": page("mount: () => redirect('/')"),
    },
    { basePath: "/app", api: { "a.mjs": "export const GET = (_params, ctx) => [ctx.basePath];" } },
  );
  const home = await get("/app");
  for (const part of ['src="/app/_wb/client.js', 'action="/app/go"', 'hx-post="/app/go"', "hx-put='/app/apple'"]) {
    expect(home.text).toContain(part);
  }
  expect((await joinPage(url, { page: pageIdOf(home.text), url: "/app" })).page).toBe(pageIdOf(home.text));
  const targets = { "/a": "/app/a", "/app/a": "/app/a", "/app?a": "/app?a", a: "a", "//other.test/": "//other.test/" };
  for (const [to, location] of Object.entries(targets)) {
    expect((await post("/app/go", FORM, `to=${to}`)).headers.location).toBe(location);
    expect((await post("/app/go", { ...FORM, ...HTMX }, `to=${to}`)).headers["hx-redirect"]).toBe(location);
  }
  expect((await post("/app/again")).headers.location).toBe("/app");
  expect((await post("/app/more")).text).toBe('<b hx-post="/app/go"></b>');
  expect((await get("/app/old")).headers.location).toBe("/app/");
  expect((await get("/app/api/a")).text).toBe('["/app"]');
  for (const path of ["/", "/old", "/apple", "/api/a"]) expect((await get(path)).status).toBe(404);
});

test("under attach, pages and actions are served, and Express keeps its routes and their bodies", async () => {
  const site = express()
    .post("/save", express.json(), (request, response) => response.json(request.body))
    .use((_request, response) => response.status(404).send("express"));
  const server = createServer(site);
  const { url } = await listenOn(server);
  const pagesDir = writeFolder({
    "u/[id].mjs": named("user", "actions: { greet: ({ id, name }) => id + name },"),
    "404.mjs": page(),
  });
  const attachment = createApp({ pagesDir }).attach(server);
  afterTest(() => attachment.close());
  const ask = async (path, init) => (await fetch(url + path, init)).text();
  const json = { method: "POST", headers: { "content-type": "application/json" }, body: '{"name":"a"}' };
  expect(shown({ text: await ask("/u/1") })).toEqual(["user", { id: "1" }]);
  expect(await ask("/u/1/greet", json)).toBe("1a");
  expect(await ask("/save", json)).toBe(json.body);
  for (const path of ["/none", "/api/none"]) expect(await ask(path)).toBe("express");
});
