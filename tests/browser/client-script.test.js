import { createServer } from "node:http";
import { expect, test } from "@jest/globals";
import { createApp, defineMethod, definePage, dom } from "wirebind";
import { jsx } from "wirebind/jsx-runtime";
import { afterTest, listenOn, startApp, writeFolder } from "../support/app.js";
import { eventually, expectStatus, expectText, until, useBrowser } from "../support/browser.js";
import { startSite } from "../support/inline-site.js";
import { startRelay } from "../support/relay.js";
import { openBound, recordEvents } from "./bound-page.js";

const browser = useBrowser();
const open = (...rest) => openBound(browser, ...rest);
const add = defineMethod("add", ({ n }) => [
  { n: n + 1, view: `<p>${n + 1}</p>` },
  [dom.focus({ target: dom.xpath("//input") })],
]);
const COUNTER = { initialState: { n: 0, view: "<p>0</p>" }, methods: [add] };
const BODY = '<button wb-on-click="add">+</button><input><main wb-html="view"></main>';
const before = (page) => page.addInitScript(recordEvents);

/** The paragraph stays the same node only if the on-demand part was loaded too. */
async function expectCounterToWork(page) {
  const paragraph = await page.$("p");
  await page.click("button");
  await expectText(page, "p", "1");
  expect(await paragraph.textContent()).toBe("1");
  expect(await page.evaluate(() => document.activeElement.localName)).toBe("input");
}

test("HTML that arrives later is bound, by any route", async () => {
  const { page, set, texts } = await open("<div></div><div></div><div></div><div></div>", { n: 1, list: [1] });
  await page.$$eval("div", ([a, b, c, d]) => {
    a.innerHTML = '<section><b wb-text="n"></b></section>';
    b.insertAdjacentHTML("beforeend", '<template wb-each="item in list"><b wb-text="item"></b></template>');
    c.append(new DOMParser().parseFromString('<b wb-text="n"></b>', "text/html").body.firstChild);
    d.setAttribute("wb-text", "n");
  });
  expect(await texts("div")).toEqual([..."1111"]);
  await page.$eval("div[wb-text]", (div) => div.removeAttribute("wb-text"));
  await set({ n: 2, list: [2] });
  expect(await texts("div")).toEqual([..."2221"]);
});

test("a region taken out is left alone, and catches up when it comes back", async () => {
  const body = '<div><b wb-text="n"></b><template wb-each="item in list"><i wb-text="item"></i></template></div>';
  const { page, set } = await open(body, { n: 1, list: [1, 2] });
  const region = await page.$("div");
  await region.evaluate((div) => div.remove());
  await set({ n: 2, list: [3, 4, 5] });
  expect(await region.textContent()).toBe("112");
  await region.evaluate((div) => document.body.append(div));
  expect(await region.textContent()).toBe("2345");
});

test("a new body is bound, with its events", async () => {
  const { page } = await open("", COUNTER.initialState, { methods: [add] });
  await page.evaluate(
    (innerHTML) => document.body.replaceWith(Object.assign(document.createElement("body"), { innerHTML })),
    BODY,
  );
  await expectCounterToWork(page);
});

test("wb-status and wb:status follow the connection", async () => {
  const publicDir = writeFolder({ "index.html": '<script src="/_wb/client.js" defer></script>' });
  const relay = await startRelay((await startApp({ publicDir })).port);
  const page = await browser.open(relay.url, { before });
  relay.refuse();
  relay.cut();
  await expectStatus(page, "reconnecting");
  relay.accept();
  await expectStatus(page, "connected");
  const statuses = await page.evaluate(() => events.flatMap(([, { status }]) => status ?? []));
  expect(statuses).toEqual(["connecting", "connected", "reconnecting", "connected"]);
});

test("wb:update fires when the DOM and Wirebind.state show the update", async () => {
  const { page, set } = await open('<p wb-text="n"></p>', { n: 1 });
  await page.evaluate(() =>
    document.addEventListener("wb:update", ({ detail }) => {
      window.atUpdate = [detail.state, Wirebind.state, document.querySelector("p").textContent];
    }),
  );
  await set({ n: 2 });
  expect(await page.evaluate(() => atUpdate)).toEqual([{ n: 2 }, { n: 2 }, "2"]);
});

test("Wirebind.call carries a request, and rejects with the code of a failure", async () => {
  const echo = defineMethod("echo", (_state, { key, value }) => [{ got: [key, value] }]);
  const { page, errors } = await open("", {}, { methods: [echo] });
  const state = await page.evaluate(() => Wirebind.call("echo", { key: "k", value: [1] }).then(() => Wirebind.state));
  expect(state).toEqual({ got: ["k", [1]] });
  const failure = await page.evaluate(() =>
    Wirebind.call("ehco").catch((error) => [error instanceof Error, error.code]),
  );
  expect(failure).toEqual([true, "unknown_method"]);
  expect(await errors()).toMatchObject([
    { code: "unknown_method", method: "ehco", message: expect.stringContaining("ehco") },
  ]);
});

test("it works under a strict Content-Security-Policy", async () => {
  const server = createServer((_request, response) => {
    response.writeHead(200, {
      "content-type": "text/html",
      "content-security-policy": "default-src 'self'; script-src 'self'",
    });
    response.end(`<script>window.inline = true</script><script src="/_wb/client.js" defer></script>${BODY}`);
  });
  const attachment = createApp(COUNTER).attach(server);
  const { url } = await listenOn(server);
  afterTest(() => attachment.close());
  const page = await browser.open(url);
  await expectCounterToWork(page);
  expect(await page.evaluate(() => window.inline)).toBe(undefined);
});

test("a page of another origin finds the socket and the parts from the script's URL", async () => {
  const files = createServer((_request, response) => {
    response.writeHead(200, { "content-type": "text/html" });
    response.end(`<script src="${live.url}/_wb/client.js" defer></script>${BODY}`);
  });
  const { url: origin } = await listenOn(files);
  const live = await startApp({ ...COUNTER, allowedOrigins: [origin] });
  await expectCounterToWork(await browser.open(origin));
});

test("it works under basePath", async () => {
  const { page } = await open(BODY, COUNTER.initialState, { methods: [add], basePath: "/shop/live" });
  expect(new URL(page.url()).pathname).toBe("/shop/live/");
  await expectCounterToWork(page);
});

test.each([
  ["as a module", '<script type="module" src="/_wb/client.js"></script>'],
  ["without defer", '<script src="/_wb/client.js"></script>'],
  ["twice", '<script src="/_wb/client.js" defer></script>'.repeat(2)],
])("the script may be included %s", async (_how, tags) => {
  const { url } = await startApp({ ...COUNTER, publicDir: writeFolder({ "index.html": tags + BODY }) });
  const page = await browser.open(url);
  await expectCounterToWork(page);
  expect(await page.evaluate(() => Wirebind.call("add").then(() => Wirebind.state.n))).toBe(2);
});

/** Notes the names of the client's scripts as they are asked for. */
const noteScripts = (asked) => (page) =>
  page.on("request", (request) => asked.push(...(/_wb\/([\w-]+)\.js/.exec(request.url())?.slice(1) ?? [])));

test("an ordinary page needs one script, whatever its users' text names", async () => {
  const body = `<template wb-each="r in rows" wb-by="id"><p wb-text="r.id"></p></template>
    <form wb-on-submit="add"><input wb-model="view" wb-debounce="1"><button wb-hook="mark" wb-text="n"></button></form>`;
  const asked = [];
  const options = { methods: [add], writable: ["view"], notice: true, before: noteScripts(asked) };
  const { page, set, run } = await open(body, { n: 0, view: "", rows: [] }, options);
  const id = '{"do":"morph"} "$view":{"h":1} wb-optimistic "wb:cookies"';
  await set({ rows: [{ id }] });
  await run(dom.setText({ target: dom.xpath("//p"), value: id }));
  await page.click("button");
  await expectText(page, "button", "1");
  expect(asked).toEqual(["client"]);
});

test.each(["render", "view"])("a page with %s names its scripts, so none waits for the client", async (kind) => {
  const guess = dom.toggleClass({ target: dom.self(), className: "on" });
  const show = () => jsx("a", { href: "/", "wb-link": true, onClick: add, "wb-optimistic": guess });
  const { url } = await startSite({ pages: { index: definePage({ ...COUNTER, [kind]: show }) } });
  const asked = [];
  const page = await browser.context.newPage();
  noteScripts(asked)(page);
  await page.route("**/client.js*", () => {});
  await page.goto(url, { waitUntil: "commit" });
  const wanted = ["client", "navigate", "optimistic", ...(kind === "view" ? ["view"] : [])];
  await eventually(() => expect(asked.toSorted()).toEqual(wanted));
});

test("updates wait ten seconds at most for a script, which still counts if it comes later", async () => {
  const held = [];
  async function before(page) {
    await page.clock.install();
    await page.route("**/morph.js*", (route) => held.push(route));
  }
  const body = '<template wb-if="on"><main wb-html="view"></main></template>';
  const { page, set, errors, track } = await open(body, { on: false, view: "<p>1</p>" }, { before });
  await set({ on: true });
  await until(() => held[0]);
  await Promise.all([set({ view: "<p>2</p>" }), page.clock.runFor(10_000)]);
  await expectText(page, "p", "2");
  expect(await errors()).toMatchObject([{ code: "load_failed" }]);
  await held[0].continue();
  await page.evaluate((url) => import(`${url}#0`).then(() => {}), held[0].request().url());
  const origins = await track("p");
  await set({ view: "<p>3</p>" });
  expect(await origins()).toEqual([0]);
});
