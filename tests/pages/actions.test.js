import { afterEach, describe, expect, jest, test } from "@jest/globals";
import { joinPage } from "../support/socket.js";
import { until } from "../support/wait.js";
import { FORM, HTMX, IMPORTS, page, startFolderApp } from "./folder-app.js";

const echo = (name) => `(params) => Response.json(["${name}", params])`;
const json = async (reply) => JSON.parse((await reply).text);

describe("finding an action", () => {
  const pages = {
    "index.mjs": page(`actions: { who: ${echo("home")} }`),
    "messages/index.mjs": page(`actions: { who: ${echo("list")}, delete: ${echo("list")} }`),
    "messages/[id].mjs": page(`actions: { who: ${echo("one")} }`),
    "unmounted.mjs": page("mount() { throw new Error('mounted'); }, actions: { ping: () => 'pong' }"),
  };

  test("by name: the page's id, else HX-Current-URL, else Referer, else the home page", async () => {
    const { post, openTab, url } = await startFolderApp(pages);
    const referer = { referer: `${url}/messages/3` };
    const current = { ...referer, "hx-current-url": `${url}/messages/2?a=1#top` };
    const tab = await openTab("/messages/1?b=1");
    expect(await json(post("/who", { ...current, ...tab }))).toEqual(["one", { id: "1" }]);
    expect(await json(post("/who", FORM, `_page=${tab["x-wirebind-page"]}`))).toEqual(["one", { id: "1" }]);
    expect(await json(post(`/who/?_page=${tab["x-wirebind-page"]}`))).toEqual(["one", { id: "1" }]);
    expect(await json(post("/who", current))).toEqual(["one", { id: "2" }]);
    expect(await json(post("/who", referer))).toEqual(["one", { id: "3" }]);
    expect(await json(post("/who"))).toEqual(["home", {}]);
  });

  test.each(["POST", "PUT", "PATCH", "DELETE"])("by path with %s, and without mount", async (method) => {
    const call = (await startFolderApp(pages)).send(method);
    expect(await json(call("/messages/12/who"))).toEqual(["one", { id: "12" }]);
    expect(await json(call("/messages/12/delete/"))).toEqual(["list", { id: "12" }]);
    expect(await json(call("/messages/who"))).toEqual(["list", {}]);
    expect((await call("/unmounted/ping")).text).toBe("pong");
  });

  test("the path beats the body, which beats the query", async () => {
    const { post } = await startFolderApp(pages);
    const [, params] = await json(post("/messages/path/who?id=query&a=query&b=query", FORM, "id=body&a=body"));
    expect(params).toEqual({ id: "path", a: "body", b: "query" });
  });

  test("only listed names exist, and never for GET", async () => {
    const { post, get, openTab } = await startFolderApp(pages);
    for (const name of ["render", "constructor", "__proto__"]) expect((await post(`/${name}`)).status).toBe(404);
    expect((await get("/who")).status).toBe(404);
    expect((await post("/messages")).status).toBe(405);
    expect((await post("/delet")).text).toContain('"delete"');
    expect((await post("/delete", await openTab())).text).toContain("Call it from its own page");
  });
});

describe("results", () => {
  const answer = async (result, headers) => {
    const { post, openTab } = await startFolderApp({
      "_layout.mjs": `${IMPORTS}export default (content) => html\`<main>\${content}</main>\`;`,
      "index.mjs": page(`actions: { run: async (_params, ctx) => ${result} }`),
    });
    return post("/run", { ...(await openTab("/?a=1")), ...headers });
  };
  const fragment = { "content-type": "text/html; charset=utf-8", "cache-control": "no-store" };

  test.each([
    ["html`<b>a</b>`", {}, 200, "<b>a</b>", fragment],
    ["[html`<b>a</b>`, html`<i>b</i>`]", HTMX, 200, "<b>a</b><i>b</i>", fragment],
    ["'<b>&'", HTMX, 200, "&lt;b&gt;&amp;", fragment],
    ["0", HTMX, 200, "0", fragment],
    ["''", HTMX, 200, "", fragment],
    ["empty()", {}, 200, "", {}],
    ["empty()", HTMX, 200, "", { "hx-reswap": "none" }],
    ["undefined", HTMX, 200, "", { "hx-reswap": "none" }],
    ["redirect('/café?a=b c')", {}, 303, "", { location: "/caf%C3%A9?a=b%20c" }],
    ["redirect('/next')", HTMX, 200, "", { "hx-redirect": "/next" }],
    ["refresh()", {}, 303, "", { location: "/?a=1" }],
    ["refresh()", HTMX, 200, "", { "hx-refresh": "true" }],
    ["stream((send) => send('a'))", {}, 200, expect.stringContaining("data: a\n\n"), {}],
    ["new Response('a', { status: 201, headers: { 'x-a': 'b' } })", {}, 201, "a", { "x-a": "b" }],
    ["(ctx.responseHeaders.append('set-cookie', 'a=1'), 'a')", {}, 200, "a", { "set-cookie": ["a=1"] }],
    ["notFound()", HTMX, 404, expect.stringContaining("not_found"), { "hx-reswap": "none" }],
    ["({ secret: 1 })", HTMX, 500, expect.not.stringContaining("secret"), { "hx-reswap": "none" }],
  ])("%s with %j", async (result, sent, status, text, headers) => {
    expect(await answer(result, sent)).toMatchObject({ status, text, headers });
  });
});

test("invalid() refuses a page action or an API call with 422, commits nothing and is not logged", async () => {
  const refuse = '(_params, ctx) => { ctx.store.put("n", 1); throw invalid({ "user[name]": "<b> is taken." }); }';
  const { post, openTab, app, logs } = await startFolderApp(
    { "index.mjs": page(`actions: { save: ${refuse} }`) },
    { api: { "users.mjs": `${IMPORTS}export const POST = ${refuse};` } },
  );
  const tab = await openTab();
  expect(await post("/save", { ...tab, ...HTMX })).toMatchObject({
    status: 422,
    text: "invalid: &lt;b&gt; is taken.\n",
    headers: { "x-wirebind-error": "invalid", "hx-reswap": "none" },
  });
  const called = await post("/api/users", tab);
  expect([called.status, JSON.parse(called.text)]).toEqual([
    422,
    { code: "invalid", message: "<b> is taken.", fields: { "user.name": "<b> is taken." } },
  ]);
  expect([app.inspect()[0].store, logs]).toEqual([{}, []]);
});

describe("the store", () => {
  const pages = {
    "index.mjs": page(`initialState: { shown: 0 },
      methods: [defineMethod("show", (_state, _req, ctx) => [{ shown: ctx.store.get("n") }])],
      onClose: () => globalThis.pageClosed?.(),
      actions: {
        add: (_params, ctx) => ctx.store.update("n", 0, (n) => n + 1),
        async slowAdd(_params, ctx) {
          const n = ctx.store.get("n", 0);
          await new Promise((resolve) => setImmediate(resolve));
          ctx.store.put("n", n + 1);
          return n + 1;
        },
        clear: (_params, ctx) => ctx.store.delete("n"),
        fail(_params, ctx) { ctx.store.put("n", 99); throw new Error("failed"); },
        show: (_params, ctx) => void ctx.trigger("show"),
      }`),
  };

  function freezeClock() {
    const clock = { now: Date.now() };
    jest.spyOn(Date, "now").mockImplementation(() => clock.now);
    return clock;
  }

  afterEach(() => {
    jest.restoreAllMocks();
    delete globalThis.pageClosed;
  });

  test("concurrent requests lose no update", async () => {
    const { post, openTab } = await startFolderApp(pages);
    const tab = await openTab();
    const replies = await Promise.all(Array.from({ length: 60 }, (_, n) => post(n % 2 ? "/add" : "/slowAdd", tab)));
    expect(replies.map(({ text }) => Number(text)).sort((a, b) => a - b)).toEqual(replies.map((_, n) => n + 1));
  });

  test("each load has its own; a request with no id gets a throwaway; a failure changes nothing", async () => {
    const { post, openTab, app } = await startFolderApp(pages);
    const add = async (tab) => (await post("/add", tab)).text;
    const first = await openTab();
    expect([await add(first), await add(await openTab()), await add(), await add()]).toEqual(["1", "1", "1", "1"]);
    expect((await post("/fail", first)).status).toBe(500);
    expect(await add(first)).toBe("2");
    await post("/clear", first);
    expect(await add(first)).toBe("1");
    expect(app.inspect()).toHaveLength(2);
  });

  test("use slides the expiry, and an expired page is gone before the sweep", async () => {
    const { post, openTab, app } = await startFolderApp(pages);
    const clock = freezeClock();
    const tab = await openTab("/?a=1");
    for (const n of [1, 2, 3]) {
      clock.now += 3_599_999;
      expect((await post("/add", tab)).text).toBe(String(n));
    }
    expect(app.inspect()).toMatchObject([
      { id: tab["x-wirebind-page"], url: "/?a=1", store: { n: 3 }, expiresAt: clock.now + 3_600_000 },
    ]);
    clock.now += 3_600_000;
    for (const gone of [tab, { "x-wirebind-page": "unknown" }]) {
      expect(await post("/add", gone)).toMatchObject({ status: 410, headers: { "hx-refresh": "true" } });
    }
    expect(app.inspect()).toEqual([]);
    const fromForm = await post("/add", { ...tab, "sec-fetch-mode": "navigate", referer: "http://site.test/?a=1" });
    expect(fromForm).toMatchObject({ status: 410, text: expect.stringContaining('<a href="http://site.test/?a=1">') });
  });

  test("the sweep ends an expired page, but not one with a socket, which shares the store", async () => {
    const { post, openTab, app, url } = await startFolderApp(pages, { sweepMs: 5 });
    const clock = freezeClock();
    globalThis.pageClosed = jest.fn();
    await openTab();
    const tab = await openTab();
    const socket = await joinPage(url, { page: tab["x-wirebind-page"] });
    clock.now += 3_600_000;
    await until(() => globalThis.pageClosed.mock.calls.length === 1);
    await post("/add", tab);
    await post("/show", tab);
    await socket.frame(({ patch }) => patch);
    expect(app.inspect()).toMatchObject([{ phase: "attached", expiresAt: null, state: { shown: 1 } }]);
  });
});
