import { expect, test } from "@jest/globals";
import { defineGuard, definePage, html, redirect } from "wirebind";
import { SET_QUERY } from "../../packages/protocol/frames.ts";
import { pageIdOf, rawRequest } from "../support/http.js";
import { startSite } from "../support/inline-site.js";
import { joinPage } from "../support/socket.js";
import { named, shown, startFolderApp } from "./folder-app.js";

const routes = (...names) => Object.fromEntries(names.map((name) => [`${name}.mjs`, named(name)]));

test("[[...path]] also matches no segments, and yields to an index and to a file", async () => {
  const pages = routes("[[...all]]", "[one]", "wiki/[[...path]]", "a/[[...path]]", "a/index", "b/[[...mid]]/edit");
  const { get } = await startFolderApp(pages, { files: { "index.html": "file" } });
  const expected = {
    "/": "file",
    "/wiki": ["wiki/[[...path]]", { path: [] }],
    "/wiki/?path=x": ["wiki/[[...path]]", { path: [] }],
    "/wiki/x/y": ["wiki/[[...path]]", { path: ["x", "y"] }],
    "/a": ["a/index", {}],
    "/a/x": ["a/[[...path]]", { path: ["x"] }],
    "/b": ["[one]", { one: "b" }],
    "/b/edit": ["b/[[...mid]]/edit", { mid: [] }],
    "/b/x/edit": ["b/[[...mid]]/edit", { mid: ["x"] }],
    "/x/y": ["[[...all]]", { all: ["x", "y"] }],
  };
  for (const [path, value] of Object.entries(expected)) expect([path, shown(await get(path))]).toEqual([path, value]);
});

test.each([
  [["[...a]", "[[...b]]"], /are the same route/],
  [["[...a]/[[...b]]"], /can have one/],
  [["[[a]]"], /not a route segment/],
])("%j stops the start", (names, message) => expect(startFolderApp(routes(...names))).rejects.toThrow(message));

test("a new query cannot replace an empty path, and a guard sees the page's URL", async () => {
  const seen = [];
  const wiki = definePage({
    initialState: { path: null },
    onQuery: (_state, { path }) => [{ path }],
    render: () => html``,
  });
  const _guard = defineGuard(({ url }) => void seen.push(url.pathname));
  const { url, port } = await startSite({ pages: { "wiki/[[...path]]": wiki, _guard } });
  const client = await joinPage(url, { page: pageIdOf((await rawRequest(port, "/wiki")).text), tab: "t" });
  expect((await client.call(SET_QUERY, { value: "path=x" })).t).toBe("update");
  expect(client.state).toEqual({ path: [] });
  expect(seen).toEqual(["/wiki", "/wiki", "/wiki"]);
});

test("layout: false leaves out every layout, but no guard", async () => {
  const page = (layout) => definePage({ layout, title: "Bill", render: () => html`<p>bill</p>` });
  const { port } = await startSite({
    pages: {
      _layout: (content) => html`<main>${content}</main>`,
      "bills/_layout": (content) => html`<section>${content}</section>`,
      "bills/_guard": defineGuard(({ params }) => (params.guest ? redirect("/") : undefined)),
      "bills/index": page(),
      "bills/print": page(false),
    },
  });
  expect((await rawRequest(port, "/bills")).text).toContain("<body><main><section><p>bill</p>");
  expect((await rawRequest(port, "/bills/print")).text).toMatch(/<title>Bill<.*<body><p>bill<\/p>/s);
  expect((await rawRequest(port, "/bills/print?guest=1")).headers.location).toBe("/");
});
