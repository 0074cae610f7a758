import { expect, test } from "@jest/globals";
import { defineGuard, defineMethod, definePage, html, notFound, redirect } from "wirebind";
import { startApp, writeFolder } from "../support/app.js";
import { pageIdOf } from "../support/http.js";
import { startSite } from "../support/inline-site.js";
import { SECRET, visitor } from "./visitor.js";

const attach = defineMethod("attach", () => {}, { uploads: { maxBytes: 100 } });

async function start(guards, api = {}) {
  const ran = [];
  const page = (name) =>
    definePage({
      initialState: { feed: "" },
      methods: [attach],
      onQuery: (_state, { feed = "" }) => [{ feed }],
      actions: { wipe: () => void ran.push(name) },
      render: (_data, _$, ctx) => html`${name} ${ctx.flash.get("error")}`,
    });
  const names = ["index", "admin/index", "admin/users/[id]", "404"];
  const pages = Object.fromEntries([
    ...names.map((name) => [name, page(name)]),
    ...Object.entries(guards).map(([folder, check]) => [`${folder}_guard`, defineGuard(check)]),
  ]);
  const site = await startSite({ pages, api, session: { secret: SECRET } });
  return { site, ran, ann: visitor(site) };
}

const onlyAdmins = (ctx) => (ctx.cookies.get("admin") ? undefined : redirect("/"));

test("a guard stops a page's load and its actions, however the URL is spelt", async () => {
  const { ann, ran } = await start({ "admin/": onlyAdmins });
  ann.cookies.set("admin", "1");
  const page = pageIdOf((await ann.get("/admin")).text);
  ann.cookies.clear();
  const replies = await Promise.all([
    ...["/admin", "/admin/", "/%61dmin", "/admin/users/1"].map((path) => ann.get(path)),
    ...["/admin/wipe", "/%61dmin/wipe", "/admin/7/wipe", "/admin/users/1/wipe"].map((path) => ann.post(path)),
    ann.post("/wipe", { referer: "http://localhost/admin" }),
    ann.post("/wipe", { "hx-current-url": "/admin/users/1" }),
    ann.post("/wipe", { "x-wirebind-page": page }),
    ann.post("/7/wipe", { "x-wirebind-page": page }),
  ]);
  expect(replies.map(({ status, headers }) => [status, headers.location])).toEqual(replies.map(() => [303, "/"]));
  expect(ran).toEqual([]);
  await ann.post("/wipe");
  expect(ran).toEqual(["index"]);
});

test("guards nest from the outside in, and see the page's URL and the handler's params", async () => {
  const seen = [];
  const note = (name) => (ctx) =>
    void seen.push(`${name} ${ctx.url.pathname}${ctx.url.search} ${ctx.params.id} ${ctx.params.x}`);
  const { ann } = await start({ "admin/users/": note("inner"), "": note("root"), "admin/": note("admin") });
  await ann.get("/%61dmin/users/a%20b/?x=1&id=2");
  expect(seen.splice(0)).toEqual(["root", "admin", "inner"].map((name) => `${name} /admin/users/a%20b?x=1&id=2 a b 1`));
  await ann.post("/admin/users/3/wipe", { "content-type": "application/x-www-form-urlencoded" }, "x=5&id=4");
  expect(seen.at(-1)).toBe("inner /admin/users/3 3 5");
});

test("a guard stops a socket, an upload and a change of the query", async () => {
  const check = (ctx) => (ctx.cookies.get("banned") || ctx.params.feed === "following" ? redirect("/") : undefined);
  const { ann } = await start({ "admin/": check });
  const page = pageIdOf((await ann.get("/admin")).text);
  const socket = await ann.join({ page });
  expect(await socket.call("wb:query", { value: "feed=following" })).toMatchObject({ code: "forbidden" });
  expect((await socket.call("wb:query", { value: "feed=all" })).patch).toEqual({ feed: "all" });
  ann.cookies.set("banned", "1");
  await expect(ann.join({ page })).rejects.toThrow("unauthorized");
  expect((await ann.post("/_wb/upload?method=attach", { "x-wirebind-page": page })).status).toBe(401);
});

test("a guard may answer with the 404 page, a Response, or a flash for the page that it sends to", async () => {
  let check;
  const { ann } = await start({ "admin/": (ctx) => check(ctx), "": ({ params }) => params.gone && notFound() });
  expect(await ann.get("/?gone=1")).toMatchObject({ status: 404, text: expect.stringContaining("404") });
  check = () => new Response("No.", { status: 403 });
  expect(await ann.get("/admin")).toMatchObject({ status: 403, text: "No." });
  check = (ctx) => ctx.flash.put("error", "Sign in first.") ?? redirect("/");
  expect((await ann.get("/admin", { "hx-request": "true" })).headers["hx-redirect"]).toBe("/");
  expect((await ann.get("/")).text).toContain("Sign in first.");
});

test.each([() => false, () => true, () => null, () => Promise.reject(new Error("Away."))])(
  "a guard that fails lets nothing in: %s",
  async (fail) => {
    let check = () => {};
    const { ann, site, ran } = await start({ "": () => check() });
    const page = pageIdOf((await ann.get("/")).text);
    check = fail;
    expect([(await ann.get("/")).status, (await ann.post("/wipe")).status, ran]).toEqual([500, 500, []]);
    await expect(ann.join({ page })).rejects.toThrow("unavailable");
    expect(site.logs.map(({ message }) => message)).toEqual(
      Array(3).fill("The guard _guard.mjs failed, so the request was refused."),
    );
  },
);

test("a folder of API routes takes guards too", async () => {
  const GET = () => ({ ok: true });
  const api = { open: { GET }, "admin/stats": { GET }, "admin/_guard": { default: defineGuard(onlyAdmins) } };
  const { ann } = await start({}, api);
  expect([(await ann.get("/api/open")).status, (await ann.get("/api/admin/stats")).status]).toEqual([200, 303]);
});

test("a guard file that is not one stops the start", async () => {
  await expect(startSite({ pages: { _guard: () => {} } })).rejects.toThrow(
    /_guard.mjs: its default export is a function, not defineGuard/,
  );
});

test("a module of that name which a route imports goes on being a module, with a warning", async () => {
  const apiDir = writeFolder({
    "_guard.mjs": "export const isAdmin = () => false;",
    "who.mjs": 'import { isAdmin } from "./_guard.mjs"; export const GET = () => ({ admin: isAdmin() });',
  });
  const { url, logs } = await startApp({ apiDir });
  expect(await (await fetch(`${url}/api/who`)).json()).toEqual({ admin: false });
  expect(logs).toMatchObject([{ level: "warn", message: expect.stringContaining("_guard.mjs guards nothing") }]);
});
