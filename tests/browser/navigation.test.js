import { expect, test } from "@jest/globals";
import { defineMethod, dom, html, invalid, raw, redirect } from "wirebind";
import { writeFolder } from "../support/app.js";
import { defineEitherWay } from "../support/as-view.js";
import { eventually, expectStatus, expectText, expectValue, until, useBrowser } from "../support/browser.js";
import { startSite } from "../support/inline-site.js";
import { gate } from "../support/methods.js";
import { startRelay } from "../support/relay.js";

const browser = useBrowser();

const act = defineMethod("act", (_state, { value }) => [{}, [dom.navigate(value)]]);
const named = (title, markup = "", options = { initialState: { n: 0 }, methods: [act] }) =>
  defineEitherWay({
    mount: () => ({}),
    render: () => html`<title>${title}</title><h1>${title}</h1>${raw(markup)}`,
    ...options,
  });
const link = (id, href, more = "") => `<a wb-link id="${id}" href="${href}" ${more}>${id}</a> `;
const TALL =
  '<div style="height:3000px"></div><p id="end">end</p><button id="after">x</button><div style="height:3000px"></div>';

const mark = async (page) => {
  await page.evaluate(async () => {
    await import(`${document.querySelector("script[src*=client]").src.replace("client.js", "navigate.js")}#0`);
    window.marked = true;
  });
  return page;
};
const open = async (url) => mark(await browser.open(url));
const expectIn = (page, read, value) => eventually(async () => expect(await page.evaluate(read)).toEqual(value));
const expectUrl = (page, url) => expectIn(page, () => location.href.slice(location.origin.length), url);
const expectLoaded = (page, wasLoaded) => expectIn(page, () => !window.marked, wasLoaded);
const press = (page, selector) => page.$eval(selector, (element) => element.click());
const go = (page, steps) => page.evaluate((by) => history.go(by), steps);

test("links keep title, history, scroll and focus as a load would, under a base path", async () => {
  const links = link("b", "/app/b") + link("deep", "/app/old#end") + link("jump", "#end") + link("plain", "/app/plain");
  const { url } = await startSite({
    basePath: "/app",
    pages: {
      a: named("A", links + TALL),
      b: named("B", `<input autofocus id="first">${TALL}`),
      old: named("Old", "", { mount: () => redirect("/b") }),
      plain: named("Plain", link("a", "a"), {}),
    },
  });
  const page = await open(new URL("/app/a", url).href);
  const expectAt = (title, y) => expectIn(page, () => [document.title, scrollY], [title, y]);
  await page.evaluate(() => scrollTo(0, 700));
  await press(page, "#b");
  await expectAt("B", 0);
  await expectIn(page, () => document.activeElement.id, "first");
  await page.evaluate(() => scrollTo(0, 300));
  await go(page, -1);
  await expectAt("A", 700);
  await go(page, 1);
  await expectAt("B", 300);
  await expectLoaded(page, false);

  await page.reload();
  await go(page, -1);
  await expectAt("A", 700);
  await mark(page);
  await press(page, "#jump");
  await expectUrl(page, "/app/a#end");
  await page.evaluate(() => scrollTo(0, 2000));
  await press(page, "#deep");
  await expectUrl(page, "/app/b#end");
  await expectIn(page, () => Math.round(document.getElementById("end").getBoundingClientRect().top) || 0, 0);
  await page.keyboard.press("Tab");
  await expectIn(page, () => document.activeElement.id, "after");
  await go(page, -1);
  await expectAt("A", 2000);
  await go(page, -1);
  await expectAt("A", 700);

  await press(page, "#plain");
  await expectAt("Plain", 0);
  await expectStatus(page, null);
  await press(page, "#a");
  await expectStatus(page, "connected");
  const entries = await page.evaluate(() => history.length);
  await page.evaluate(() => Wirebind.call("act", { value: { url: "/b", replace: true } }));
  await expectUrl(page, "/app/b");
  await expectIn(page, () => history.length, entries);
  await expectLoaded(page, false);
});

test("special clicks are left to the browser, and every failure becomes a full load", async () => {
  const other = await startSite({ pages: { index: named("Other") } });
  const failing = {
    missing: "/missing",
    broken: "/broken",
    json: "/api/data",
    inline: "/inline",
    away: "/away",
    cut: "/b?cut",
    other: `${other.url}/`,
  };
  const form =
    '<form wb-link action="/b"><input name="q" value="x y"><button id="find"></button><button id="post" formmethod="post"></button><button id="tab" formtarget="_blank"></button></form>';
  const links = link("b", "/b") + link("blank", "/b", "target=_blank") + link("save", "/b", "download");
  const { url } = await startSite({
    pages: {
      index: named(
        "A",
        form +
          links +
          Object.entries(failing)
            .map(([id, href]) => link(id, href))
            .join(""),
      ),
      b: named("B"),
      broken: named("Broken", "", { mount: () => Promise.reject(new Error("broken")) }),
      inline: named("Inline", "<script>window.ran = true</script>"),
      away: named("Away", "", { mount: () => redirect(`${other.url}/`) }),
    },
    api: { data: { GET: () => new Response("text", { headers: { "content-type": "text/plain" } }) } },
  });
  const page = await open(url);
  const taken = await page.evaluate(() => {
    const seen = [];
    const note = (event) => {
      seen.push(event.defaultPrevented);
      event.preventDefault();
    };
    addEventListener("click", note);
    for (const key of ["ctrlKey", "metaKey", "shiftKey", "altKey"]) {
      document
        .getElementById("b")
        .dispatchEvent(new MouseEvent("click", { bubbles: true, cancelable: true, [key]: true }));
    }
    for (const id of ["blank", "save"]) document.getElementById(id).click();
    removeEventListener("click", note);
    addEventListener("submit", note);
    for (const id of ["post", "tab", "find"]) document.getElementById(id).click();
    return seen;
  });
  expect(taken).toEqual([...Array(8).fill(false), true]);
  await expectUrl(page, "/b?q=x+y");
  await expectLoaded(page, false);

  await page.route("**/b?cut", (route) => (route.request().isNavigationRequest() ? route.continue() : route.abort()));
  for (const [id, href] of Object.entries(failing)) {
    await page.goto(url);
    await mark(page);
    await press(page, `#${id}`);
    await page.waitForURL(id === "away" ? `${other.url}/` : new URL(href, url).href);
    await expectLoaded(page, true);
  }
});

test("the new page gets its stylesheets in order and its scripts once, and the later of two navigations wins", async () => {
  const sheet = (href) => `<link rel="stylesheet" href="${href}">`;
  const heads = {
    A: sheet("/shared.css") + sheet("own.css"),
    B: `${sheet("own.css")}${sheet("/shared.css")}<script src="/b.js" defer></script>`,
    Slow: sheet("/slow.css"),
  };
  const titled = (title, markup) => named(title, markup, { title });
  const { url } = await startSite({
    publicDir: writeFolder({
      "shared.css": "h1{order:1}",
      "own.css": "h1{z-index:1;flex-grow:1}",
      "sub/own.css": "h1{order:2;z-index:2}",
      "b.js": "window.runs = (window.runs ?? 0) + 1",
    }),
    pages: {
      _layout: (content, { title }) =>
        html`<!doctype html><html><head>${raw(heads[title])}</head><body>${content}</body></html>`,
      index: titled("A", link("b", "/sub/b") + link("slow", "/slow")),
      "sub/b": titled("B", link("a", "/")),
      slow: titled("Slow"),
    },
  });
  const page = await mark(await browser.open(url, { connected: false }));
  const look = () => {
    const { order, zIndex, flexGrow } = getComputedStyle(document.querySelector("h1"));
    return [document.title, order, zIndex, flexGrow, document.querySelectorAll("link").length, window.runs];
  };
  const held = [];
  await page.route("**/slow.css", (route) => held.push(route));
  await press(page, "#slow");
  await until(() => held[0]);
  await expectIn(page, () => document.documentElement.ariaBusy, "true");
  await press(page, "#b");
  await expectIn(page, look, ["B", "1", "2", "0", 2, 1]);
  await held[0].fulfill({ body: "" });
  await press(page, "#a");
  await expectIn(page, look, ["A", "1", "1", "1", 2, 1]);
  await go(page, -1);
  await expectIn(page, look, ["B", "1", "2", "0", 2, 1]);
  await expectIn(page, () => document.documentElement.ariaBusy, null);
  await expectLoaded(page, false);
});

async function openList(formAttributes = "") {
  const mounts = [];
  const list = defineEitherWay({
    mount: (params) => void mounts.push(params),
    initialState: { q: "", seen: "" },
    onQuery(_state, { id, q = "", tag = "" }, ctx) {
      if (q === "bad") throw new Error("bad query");
      return [{ q, seen: `${id}|${ctx.params.q ?? ""}|${tag}` }];
    },
    render: () =>
      html`${raw(`<form wb-link ${formAttributes}>`)}<input id="q" name="q" wb-value="q"><input id="tag" type="checkbox" name="tag" value="x"></form>
        <p wb-text="seen"></p>${raw(link("next", "?q=next&id=9") + link("b", "/b") + link("bad", "?q=bad"))}`,
  });
  const site = await startSite({ pages: { "list/[id]": list, b: named("B") } });
  const relay = await startRelay(site.port);
  return { ...site, relay, mounts, page: await open(`${relay.url}/list/7?q=a`) };
}

test("a change of the query clears a form's errors, and keeps its text", async () => {
  const book = defineMethod("book", () => Promise.reject(invalid({ title: "Taken" })));
  const form = '<form wb-on-submit="book"><input name="title"><p wb-text="$form.errors.title"></p></form>';
  const index = named("Day", form + link("next", "?day=2"), { initialState: {}, methods: [book], onQuery() {} });
  const page = await open((await startSite({ pages: { index } })).url);
  await page.type("[name=title]", "Talk\n");
  await expectText(page, "p", "Taken");
  await page.click("#next");
  await expectText(page, "p", "");
  await expectValue(page, "[name=title]", "Talk");
});

test("filters live in the query with no remount, and survive latency, Back and a restart", async () => {
  const { page, relay, mounts, server } = await openList();
  await expectText(page, "p", "7|a|");
  await page.focus("#q");
  await page.keyboard.press("End");
  relay.hold("down");
  await page.keyboard.type("b");
  await until(() => relay.waiting("down"));
  relay.hold("up");
  await page.keyboard.type("c é");
  relay.release("down");
  await expectText(page, "p", "7|ab|");
  expect(await page.inputValue("#q")).toBe("abc é");
  relay.release("up");
  await page.check("#tag");
  await expectText(page, "p", "7|abc é|x");
  await expectUrl(page, "/list/7?q=abc+%C3%A9&tag=x");

  await go(page, -1);
  await expectText(page, "p", "7|abc é|");
  expect(await page.isChecked("#tag")).toBe(false);
  await go(page, -1);
  await expectValue(page, "#q", "a");
  await go(page, 2);
  await expectText(page, "p", "7|abc é|x");
  expect(await page.isChecked("#tag")).toBe(true);
  await page.click("#next");
  await expectText(page, "p", "7|next|");
  await expectValue(page, "#q", "next");
  expect(mounts).toHaveLength(1);

  const second = await openList();
  relay.retarget(second.port);
  await server.close();
  await until(() => second.mounts[1]);
  expect(second.mounts[1]).toEqual({ id: "7", q: "next" });
  await expectStatus(page, "connected");
  await go(page, -1);
  await expectText(page, "p", "7|abc é|x");
  await expectValue(page, "#q", "abc é");
  await expectLoaded(page, false);
  await page.click("#bad");
  await expectLoaded(page, true);
});

test("a filter that waits for its debounce neither stops a link nor undoes Back", async () => {
  const { page } = await openList('wb-debounce="60000"');
  await page.click("#next");
  await expectText(page, "p", "7|next|");
  await page.fill("#q", "dropped");
  await go(page, -1);
  await expectValue(page, "#q", "a");
  await expectUrl(page, "/list/7?q=a");
  await page.fill("#q", "kept");
  await page.click("#b");
  await expectText(page, "h1", "B");
  await go(page, -1);
  await expectText(page, "p", "7|kept|");
});

test("a click just before leaving runs on the old instance, and nothing of that page reaches the new one", async () => {
  const ran = [];
  const { opened, open: proceed } = gate();
  const methodsOf = (name) => [
    defineMethod("note", (_state, { value }) => void ran.push(`${name} ${value}`)),
    defineMethod("late", async (_state, _req, ctx) => {
      await opened;
      ctx.trigger("more");
      ctx.pub("old", "more");
      return [
        { n: 1 },
        [dom.setText({ target: dom.first(dom.query("h1")), value: "old" }), dom.navigate({ url: "/" })],
      ];
    }),
    defineMethod("more", () => [{ n: 2 }]),
    defineMethod("fail", () => Promise.reject(new Error("old"))),
  ];
  const { url } = await startSite({
    pages: {
      index: named("A", `<button wb-hook="h" wb-on-click="late fail note" value="click">x</button>${link("b", "/b")}`, {
        initialState: { n: 0 },
        methods: methodsOf("A"),
        onConnect: (ctx) => void ctx.sub("old"),
      }),
      b: named("B", '<p wb-text="n"></p>', { initialState: { n: 0 }, methods: methodsOf("B") }),
    },
  });
  const page = await open(url);
  await page.evaluate(() => {
    window.errors = [];
    document.addEventListener("wb:error", ({ detail }) => errors.push(detail.code));
    Wirebind.hook("h", {
      destroyed() {
        window.oldHook = this;
      },
    });
    document.querySelector("button").click();
    document.getElementById("b").click();
  });
  await expectText(page, "h1", "B");
  proceed();
  await until(() => ran.length);
  await page.evaluate(() => {
    oldHook.call("note", { value: "timer" });
    return Wirebind.call("note", { value: "own" });
  });
  expect(ran).toEqual(["A click", "B own"]);
  await expectIn(
    page,
    () => [
      location.pathname,
      document.querySelector("h1").textContent,
      Wirebind.state.n ?? Number(document.querySelector("p").textContent),
      errors,
    ],
    ["/b", "B", 0, []],
  );
});

test("a restart that is under way does not land on the next page", async () => {
  const pages = { index: named("A", link("b", "/b")), b: named("B") };
  const [first, second] = [await startSite({ pages }), await startSite({ pages })];
  const relay = await startRelay(first.port);
  const page = await open(relay.url);
  const held = [];
  await page.route(`${relay.url}/`, (route) => held.push(route));
  relay.retarget(second.port);
  await first.server.close();
  await until(() => held[0]);
  await page.click("#b");
  await expectText(page, "h1", "B");
  await Promise.all([
    page.waitForEvent("requestfinished", (request) => request === held[0].request()),
    held[0].continue(),
  ]);
  await page.evaluate(() => Wirebind.call("get", { key: "n" }).catch(() => {}));
  await expectText(page, "h1", "B");
});

test.each([2, 4])(
  "htmx %i works on the new page, shares the history, and its late answers are dropped",
  async (htmx) => {
    let answer;
    const actions = { hello: () => "hello", slow: () => new Promise((resolve) => (answer = resolve)) };
    const markup = `<button id="hello" hx-post="/hello">x</button><button id="slow" hx-post="/slow">x</button><i class="htmx-indicator">i</i>
    <a id="boost" hx-boost="true" href="/c">c</a>${link("a", "/")}${link("b", "/b")}`;
    const options = { initialState: {}, onQuery() {}, actions };
    const pages = {
      index: named("A", markup, options),
      b: named("B", markup, options),
      c: named("C", markup, options),
    };
    const page = await open((await startSite({ htmx, pages })).url);
    await page.click("#slow");
    await until(() => answer);
    await page.click("#b");
    await expectText(page, "h1", "B");
    await Promise.all([page.waitForResponse("**/slow"), answer(redirect("/c"))]);
    await page.click("#hello");
    await expectText(page, "#hello", "hello");
    await expectIn(page, () => [location.pathname, getComputedStyle(document.querySelector("i")).opacity], ["/b", "0"]);
    await page.click("#boost");
    await expectText(page, "h1", "C");
    await page.click("#b");
    await expectText(page, "h1", "B");
    for (const title of ["C", "B", "A"]) {
      await go(page, -1);
      await expectText(page, "h1", title);
      await expectStatus(page, "connected");
    }
    await expectLoaded(page, false);
  },
);

test("if navigate.js fails to load, dom.navigate does a full load, with the base path and `replace`", async () => {
  const { url } = await startSite({ basePath: "/app", pages: { index: named("A"), b: named("B") } });
  const before = (page) => page.route(/navigate\.js/, (route) => route.abort());
  const page = await browser.open(url, { before });
  const entries = await page.evaluate(() => history.length);
  await page.evaluate(() => void Wirebind.call("act", { value: { url: "/b", replace: true } }));
  await expectText(page, "h1", "B");
  await expectUrl(page, "/app/b");
  expect(await page.evaluate(() => history.length)).toBe(entries);
});
