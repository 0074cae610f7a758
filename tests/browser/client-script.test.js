import { createServer } from "node:http";
import { expect, test } from "@jest/globals";
import { createApp, defineMethod, dom } from "wirebind";
import { afterTest, listenOn, startApp, writeFolder } from "../support/app.js";
import { expectStatus, expectText, useBrowser } from "../support/browser.js";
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

test("lists and paced events work without their parts, and a hook mounts once its part comes", async () => {
  const body = `<template wb-each="r in rows" wb-by="id"><p wb-text="r.id"></p></template>
    <button wb-on-click="add" wb-debounce="60000" wb-hook="mark" wb-text="n"></button><input>`;
  const rowsOf = (ids) => [...ids].map((id) => ({ id }));
  const before = (page) => page.route(/\/(lists|pace|hooks)\.js/, (route) => route.abort());
  const { page, set, texts, errors } = await open(body, { n: 0, rows: rowsOf("abc") }, { methods: [add], before });
  await set({ rows: rowsOf("cdab") });
  expect(await texts("p")).toEqual([..."cdab"]);
  await page.click("button");
  await expectText(page, "button", "1");
  expect(new Set((await errors()).map(({ code }) => code))).toEqual(new Set(["load_failed"]));

  await page.unrouteAll();
  await page.evaluate(() => Wirebind.hook("mark", { mounted: (element) => element.append("!") }));
  await expectText(page, "button", "1!");
});
