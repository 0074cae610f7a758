import { createServer } from "node:http";
import { describe, expect, test } from "@jest/globals";
import { defineMethod, definePage, dom, empty, html, notFound, redirect, refresh } from "wirebind";
import { listenOn } from "../support/app.js";
import { collectFrames, eventually, expectStatus, expectText, until, useBrowser } from "../support/browser.js";
import { startSite } from "../support/inline-site.js";
import { startRelay } from "../support/relay.js";

const browser = useBrowser();
const button = (name, path = `/${name}`) => html`<button id="${name}" hx-post="${path}" hx-target="output">go</button>`;
const idOf = (page) => page.getAttribute("meta[name=wb-page]", "content");
const call = (page, name) => page.evaluate((name) => Wirebind.call(name), name);
const count = (_params, ctx) => ctx.store.update("n", 0, (n) => n + 1);

const add = defineMethod("add", ({ n, rows }) => [{ n: n + 1, rows: [...rows, { id: n + 1, url: `/${n + 1}` }] }]);
const insert = defineMethod("insert", () => [
  {},
  [dom.addChild({ parent: dom.id("box"), child: dom.fromString(button("late", "/count")) })],
]);
const LIVE = { initialState: { n: 0, rows: [] }, methods: [add, insert] };

const ACTIONS = {
  count,
  markup: () => html`<i>${"<b>"}</i>`,
  text: () => "<b>é</b>",
  clear: () => "",
  empty: () => empty(),
  nothing() {},
  response: () => new Response("<i>own</i>", { headers: { "content-type": "text/html" } }),
  leave: () => redirect("/other"),
  again: () => refresh(),
  absent: () => notFound(),
  fail() {
    throw new Error("secret");
  },
  bump(_params, ctx) {
    ctx.trigger(add);
    return html`<i wb-text="n"></i><u wb-on-click="add">+</u>`;
  },
};

/** Clicks, and waits until htmx has dealt with the response. */
async function press(page, selector) {
  await page.evaluate(() => {
    window.isDone = false;
    for (const type of ["htmx:afterRequest", "htmx:finally:request"]) {
      document.addEventListener(type, () => Object.assign(window, { isDone: true }));
    }
  });
  await page.click(selector);
  await until(() => page.evaluate(() => window.isDone));
}

async function expectReload(page, act) {
  const id = await idOf(page);
  await Promise.all([page.waitForEvent("load"), act()]);
  expect(await idOf(page)).not.toBe(id);
}

const SETUPS = [
  [4, ""],
  [2, "/shop/app"],
  [2, ""],
  [4, "/shop/app"],
];

// A transport knows nothing of either choice, so on the second one each appears once.
describe.each(SETUPS.slice(0, globalThis.TRANSPORT ? 2 : 4))("htmx %i, basePath '%s'", (htmx, base) => {
  const boost = (content) =>
    htmx === 2 ? html`<nav hx-boost="true">${content}</nav>` : html`<nav hx-boost:inherited="true">${content}</nav>`;
  const view = (title, body) => html`<h1>${title}</h1><b wb-text="n"></b><output>start</output><div id="box"></div>
    <ul><template wb-each="row in rows" wb-by="id"><li wb-text="row.id"></li></template></ul>${body}`;

  async function open(body, { live = LIVE, ...options } = {}) {
    const pages = {
      index: definePage({ ...live, actions: ACTIONS, render: () => view("Home", body) }),
      other: definePage({
        ...LIVE,
        initialState: { n: 100, rows: [{ id: 100 }] },
        actions: { count: (...rest) => `other ${count(...rest)}` },
        render: () => view("Other", button("count")),
      }),
      plain: definePage({ render: () => html`<h1>Plain</h1>` }),
      "items/[id]": definePage({
        actions: { show: ({ id, note = "" }, ctx) => `${ctx.request.method} ${id} ${note}` },
        render: () => html`${button("show")}<output></output>`,
      }),
    };
    const site = await startSite({ htmx, pages, basePath: base || undefined, ...options });
    const root = `http://127.0.0.1:${site.port}${base}`;
    return { ...site, root, page: await browser.open(`${root}/`, { connected: live === LIVE }) };
  }

  test("each result does what it says, and errors are not swapped in", async () => {
    const { page, root } = await open(html`${[...Object.keys(ACTIONS), "unknown"].map((name) => button(name))}`);
    for (const name of ["empty", "nothing", "absent", "fail", "unknown"]) {
      await press(page, `#${name}`);
      expect([name, await page.innerHTML("output")]).toEqual([name, "start"]);
    }
    for (const [name, text] of Object.entries({
      markup: "<b>",
      text: "<b>é</b>",
      count: "1",
      response: "own",
      clear: "",
    })) {
      await page.click(`#${name}`);
      await expectText(page, "output", text);
    }
    await expectReload(page, () => page.click("#again"));
    await page.click("#leave");
    await page.waitForURL(`${root}/other`);
  });

  test("actions are found by path, with any verb, and by name with the page's parameters", async () => {
    const { page, root } = await open(html`<form hx-target="output" hx-put="/items/caf%C3%A9/show">
      <input name="note" value="a+b ü"><button id="put">go</button></form>
      <button id="delete" hx-delete="/items/2/show" hx-vals='{"note":"x"}' hx-target="output">go</button>`);
    await page.click("#put");
    await expectText(page, "output", "PUT café a+b ü");
    await page.click("#delete");
    await expectText(page, "output", "DELETE 2 x");
    await page.goto(`${root}/items/7`);
    await page.click("#show");
    await expectText(page, "output", "POST 7");
  });

  test("hx- attributes work in rows and in what a DOM action adds", async () => {
    const { page } = await open(html`<template wb-each="row in rows" wb-by="id">
      <button class="row" hx-post="/items/9/show" hx-target="output">go</button></template>`);
    await call(page, "add");
    await page.click(".row");
    await expectText(page, "output", "POST 9");
    await call(page, "insert");
    await page.click("#late");
    await expectText(page, "output", "1");
  });

  test("hx-boost and history move between live pages", async () => {
    const { page, app } = await open(html`${boost(html`<a href="${`${base}/other`}">other</a>`)}${button("count")}`);
    await page.evaluate(() => Object.assign(window, { isSameDocument: true }));
    await call(page, "add");
    await page.click("a");
    await expectText(page, "h1", "Other");
    await expectStatus(page, "connected");
    await call(page, "add");
    await expectText(page, "li", ["100", "101"]);
    await page.click("#count");
    await expectText(page, "output", "other 1");
    expect(JSON.stringify(app.inspect().filter(({ url }) => url.endsWith("/other")))).toContain(await idOf(page));

    for (const [move, title] of [
      ["goBack", "Home"],
      ["goForward", "Other"],
    ]) {
      await page[move]();
      await expectText(page, "h1", title);
      await expectStatus(page, "connected");
      await call(page, "add");
      const { n, rows } = await page.evaluate(() => Wirebind.state);
      expect(n > 100).toBe(title === "Other");
      await expectText(page, "b", `${n}`);
      await expectText(
        page,
        "li",
        rows.map(({ id }) => `${id}`),
      );
      await page.click("#count");
      await eventually(async () => expect(await page.textContent("output")).toMatch(n > 100 ? /^other \d$/ : /^\d$/));
    }
    expect(await page.evaluate(() => window.isSameDocument)).toBe(true);
  });

  if (base) return;

  test("the store is per tab, and a refresh resets it", async () => {
    const { page, root } = await open(button("count"));
    const second = await browser.open(root);
    for (const [tab, text] of [
      [page, "1"],
      [page, "2"],
      [second, "1"],
    ]) {
      await tab.click("#count");
      await expectText(tab, "output", text);
    }
    await page.reload();
    await page.click("#count");
    await expectText(page, "output", "1");
  });

  test("an expired page is loaded again", async () => {
    const { page, app } = await open(button("count"), { live: {}, ttlMs: 50, graceMs: 10, sweepMs: 10 });
    await until(() => app.inspect().length === 0);
    const answer = page.waitForResponse(/count$/);
    await expectReload(page, () => page.click("#count"));
    expect((await answer).status()).toBe(410);
  });

  test("an action's trigger updates bound DOM, and its fragment is bound", async () => {
    const { page } = await open(button("bump"));
    await page.click("#bump");
    await expectText(page, "b, output i", ["1", "1"]);
    await page.click("output u");
    await expectText(page, "b, output i", ["2", "2"]);
  });

  test("a bound hx- attribute is followed when it changes", async () => {
    const { page } = await open(html`<button wb-attr-hx-post="url" hx-target="output">go</button>`, {
      live: {
        initialState: { url: "/items/1/show" },
        methods: [defineMethod("next", () => [{ url: "/items/2/show" }])],
      },
    });
    await press(page, "button");
    await expectText(page, "output", "POST 1");
    await call(page, "next");
    await page.click("button");
    await expectText(page, "output", "POST 2");
  });

  test("a boosted link in a row leads to a page with no instance, and the socket is left", async () => {
    const { page } = await open(boost(html`<template wb-each="row in rows"><a href="/plain">plain</a></template>`));
    await page.evaluate(() => Object.assign(window, { isSameDocument: true }));
    await call(page, "add");
    await page.click("a");
    await expectText(page, "h1", "Plain");
    await expectStatus(page, null);
    expect(await page.evaluate(() => window.isSameDocument)).toBe(true);
  });

  test("another origin is not told the page's id", async () => {
    const seen = [];
    const other = createServer((request, response) => {
      seen.push(request);
      response.writeHead(200, { "access-control-allow-origin": "*", "access-control-allow-headers": "*" }).end("far");
    });
    const { url } = await listenOn(other);
    const { page } = await open(button("far", `${url}/`));
    await page.evaluate(() => Object.assign(htmx.config, { selfRequestsOnly: false, mode: "cors" }));
    await page.click("#far");
    await expectText(page, "output", "far");
    expect(JSON.stringify(seen.map(({ headers }) => headers))).not.toMatch(/wirebind/i);
  });

  test("Back after htmx requests gives a whole, live page", async () => {
    const { page, root } = await open(html`${button("count")}
      <button id="push" hx-post="/text" hx-target="output" hx-push-url="/?step=2">go</button>`);
    await call(page, "add");
    await page.click("#push");
    await page.waitForURL(/step=2/);
    await call(page, "add");
    await page.goBack();
    await expectText(page, "output", "start");
    await expectStatus(page, "connected");
    await call(page, "add");
    await expectText(page, "li", await page.evaluate(() => Wirebind.state.rows.map(({ id }) => `${id}`)));

    await press(page, "#count");
    await page.goto(`${root}/plain`);
    await page.goBack();
    await expectText(page, "h1", "Home");
    await expectStatus(page, "connected");
    await call(page, "add");
  });
});

describe.each([
  [false, ""],
  [true, ""],
  [false, "/app"],
])("plain forms, JavaScript %s, basePath '%s'", (javaScriptEnabled, base) => {
  test("a form reaches its page's store, and can redirect and refresh", async () => {
    const form = (name) =>
      html`<form method="post" action="${`/${name}`}"><input name="action" value="é +"><button id="${name}">go</button></form>`;
    const index = definePage({
      mount: (_params, ctx) => ctx.store.put("n", 10),
      actions: {
        ...ACTIONS,
        save: (params, ctx) => html`<p>${params.action} ${count(params, ctx)}</p>${form("save")}`,
      },
      render: () => html`${["save", "leave", "again"].map(form)}`,
    });
    const other = definePage({ render: () => html`<h1>Other</h1>` });
    const { port } = await startSite({ pages: { index, other }, basePath: base || undefined });
    const root = `http://127.0.0.1:${port}${base}`;
    const page = await browser.newPage({ javaScriptEnabled });
    await page.goto(`${root}/?a=1`);
    await expectReload(page, () => page.click("#again"));
    expect(page.url()).toBe(`${root}/?a=1`);
    for (const n of [11, 12]) {
      await page.click("#save");
      await expectText(page, "p", `é + ${n}`);
    }
    await page.goto(`${root}/`);
    await page.click("#leave");
    await page.waitForURL(`${root}/other`);
  });
});

test("a form that arrives later carries the page's id", async () => {
  const index = definePage({
    mount: (_params, ctx) => ctx.store.put("n", 10),
    actions: { count },
    render: () => html`<div></div>`,
  });
  const page = await browser.open((await startSite({ pages: { index } })).url, { connected: false });
  await page.$eval("div", (div) => {
    div.innerHTML = '<form method="POST" action="/count"><input name="method"><button>go</button></form>';
  });
  await page.click("button");
  await expectText(page, "body", "11");
});

describe.each([2, 4])("while the part that wakes htmx %i is on its way", (htmx) => {
  const rest = html`<output></output><div id="box"></div>`;

  /** `bring` makes the button "late" appear, and resolves once that has reached the browser. */
  async function expectFirstClickToCount(bring) {
    const pages = {
      index: definePage({ ...LIVE, actions: { count }, render: () => html`<a href="/other" wb-link>on</a>${rest}` }),
      other: definePage({ actions: { count }, render: () => html`${button("late", "/count")}${rest}` }),
    };
    const { url } = await startSite({ htmx, pages });
    const frames = [];
    async function before(tab) {
      collectFrames(tab, frames);
      await tab.route(`${url}/htmx.js`, (route) => route.fulfill({ body: "" }));
    }
    const page = await browser.open(url, { before });
    // As an async script would, htmx comes when the page is live already.
    await page.evaluate(`${await (await fetch(`${url}/htmx.js`)).text()};window.htmx ??= htmx; 0`);
    await page.evaluate(() => {
      const timer = setInterval(() => {
        if (!document.querySelector("#late")) return;
        clearInterval(timer);
        document.querySelector("#late").click();
      });
    });
    await bring(page, frames);
    await expectText(page, "output", "1");
  }

  test("the first click on what an update adds counts", () =>
    expectFirstClickToCount(async (page, frames) => {
      await page.evaluate(() => void Wirebind.call("insert"));
      await until(() => frames.some((frame) => frame.includes("late")));
    }));

  test("the first click on the page of a live link counts", () =>
    expectFirstClickToCount((page) =>
      Promise.all([page.waitForEvent("requestfinished", (sent) => sent.url().endsWith("/other")), page.click("a")]),
    ));
});

test("a page that starts afresh with other markup is not taken for a boosted one", async () => {
  let mounts = 0;
  const index = definePage({
    ...LIVE,
    mount: () => ++mounts,
    actions: { count },
    render: (n) => html`<b wb-text="n"></b>${button("count")}<output></output>${n > 1 ? html`<p>again</p>` : ""}`,
  });
  const options = { htmx: 2, pages: { index } };
  const relay = await startRelay((await startSite(options)).port);
  // On a busy machine the client would turn to polling, and its probes are sockets too.
  const page = await browser.open(relay.url, { before: (tab) => tab.route("**/poll.js*", (route) => route.abort()) });
  let sockets = 0;
  page.on("websocket", () => sockets++);
  relay.retarget((await startSite(options)).port);
  relay.cut();
  await expectText(page, "p", "again");
  await call(page, "add");
  await page.click("#count");
  await expectText(page, "b, output", ["1", "1"]);
  // One to learn that the instance is gone, and one for the new instance.
  expect({ mounts, sockets }).toEqual({ mounts: 2, sockets: 2 });
});

test.each([2, 4])("htmx %i: Back to a page that now answers otherwise gives what a load gives", async (htmx) => {
  const other = await startSite({ pages: { index: definePage({ render: () => html`<h1>Away</h1>` }) } });
  let answer;
  const titled = (title) => html`<h1 hx-history="false">${title}</h1><a hx-boost="true" href="/next">next</a>`;
  const pages = {
    index: definePage({ ...LIVE, mount: () => answer?.(), render: () => titled("Home") }),
    next: definePage({ ...LIVE, render: () => titled("Next") }),
    "sign-in": definePage({ ...LIVE, render: () => titled("Sign in") }),
    404: definePage({ render: () => titled("Gone") }),
  };
  const { url } = await startSite({ htmx, pages });
  const page = await browser.context.newPage();
  // Later than the answer, which a load would cut off.
  const travel = (steps) => page.evaluate((by) => void setTimeout(() => history.go(by)), steps);
  for (const [result, title, address] of [
    [() => redirect("/sign-in#form"), "Sign in", `${url}/sign-in#form`],
    [() => Response.redirect(`${url}/sign-in`), "Sign in", `${url}/sign-in`],
    [() => Response.redirect(other.url), "Away", `${other.url}/`],
    [() => notFound(), "Gone", `${url}/`],
  ]) {
    answer = undefined;
    await page.goto(url);
    await page.click("a");
    await expectText(page, "h1", "Next");
    answer = result;
    const entries = await page.evaluate(() => history.length);
    await travel(-1);
    await expectText(page, "h1", title);
    expect([page.url(), await page.evaluate(() => history.length)]).toEqual([address, entries]);
    // htmx follows the history only once the document has been parsed.
    await until(() => page.evaluate(() => document.readyState === "complete"));
    // The entry has been replaced, so the one after it is still there.
    await travel(1);
    await expectText(page, "h1", "Next");
  }
});
