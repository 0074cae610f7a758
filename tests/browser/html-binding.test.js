import { expect, test } from "@jest/globals";
import { dom, html } from "wirebind";
import { collectFrames, until, useBrowser } from "../support/browser.js";
import { openBound } from "./bound-page.js";

const browser = useBrowser();
const open = (...rest) => openBound(browser, ...rest);
const REGION = '<main wb-html="view"></main>';

test("markup is morphed: nodes that stay are the same nodes", async () => {
  const { set, markup, track } = await open(REGION, { view: '<p id="a">1</p><p id="b">2</p>' });
  const origins = await track("p");
  await set({ view: html`text<p id="b" title="t">${"<3"}</p><p id="c"></p><p id="a">1</p>` });
  expect(await markup("main")).toBe('text<p id="b" title="t">&lt;3</p><p id="c"></p><p id="a">1</p>');
  expect(await origins()).toEqual([1, -1, 0]);
  await set({ view: null });
  expect(await markup("main")).toBe("");
});

test("markup is parsed as its parent would parse it, and its scripts do not run", async () => {
  const body = `<table><tbody wb-html="row"></tbody></table><svg wb-html="shape"></svg>${REGION}`;
  const state = (n) => ({
    row: "<tr><td>x</td></tr>".repeat(n),
    shape: '<circle r="1"/>'.repeat(n),
    view: "<script>window.ran = true</script>".repeat(n),
  });
  const { page, set, texts } = await open(body, state(1));
  await set(state(2));
  expect(await texts("tbody > tr > td")).toEqual(["x", "x"]);
  expect(await page.$$eval("circle", (all) => all.map((circle) => circle.r.baseVal.value))).toEqual([1, 1]);
  expect(await page.evaluate(() => window.ran)).toBe(undefined);
});

test("bindings inside it work, survive a morph and follow a changed path", async () => {
  const view = (title, path) => `<h1>${title}</h1><p wb-text="${path}" wb-class-on="a" wb-attr-title="a"></p>`;
  const { set, texts, attribute } = await open(REGION, { view: view("x", "a"), a: 1, b: 2 });
  await set({ view: view("y", "a") });
  expect([await texts("h1, p"), await attribute("p", "class"), await attribute("p", "title")]).toEqual([
    ["y", "1"],
    "on",
    "1",
  ]);
  await set({ view: view("y", "b") });
  await set({ a: 5 });
  expect(await texts("p")).toEqual(["2"]);
});

test("a template inside it keeps its rows, and takes them along when it goes or changes", async () => {
  const rows = (tag) => `<template wb-each="n in list"><${tag} wb-text="n"></${tag}></template>`;
  const { set, texts, track, errors } = await open(REGION, { view: `${rows("p")}<p>]</p>`, list: [1, 2] });
  const origins = await track("[wb-text]");
  await set({ view: `<p>[</p>${rows("p")}<p>]</p>`, list: [1, 2, 3] });
  expect([await texts("main"), await origins()]).toEqual([["[123]"], [0, 1, -1]]);
  await set({ view: `<p>[</p>${rows("b")}` });
  expect([await texts("main"), await texts("b")]).toEqual([["[123"], [..."123"]]);
  await set({ view: "<p>none</p>" });
  expect([await texts("main"), await errors()]).toEqual([["none"], []]);
});

test("inside a row, its bindings see the row", async () => {
  const body = '<template wb-each="row in rows"><p wb-html="row.view"></p></template>';
  const row = (tag, n) => ({ n, view: `<${tag} wb-text="row.n"></${tag}>` });
  const { set, texts } = await open(body, { rows: [row("b", 1)] });
  await set({ rows: [row("i", 2), row("i", 3)] });
  expect(await texts("i")).toEqual(["2", "3"]);
});

test("wb-ignore keeps what a widget made, and binds nothing until it is lifted", async () => {
  const view = (before, ignore) => `${before}<div id="chart" ${ignore}><b wb-text="n">-</b></div>`;
  const { page, set, texts } = await open(REGION, { view: view("", "wb-ignore"), n: 1 });
  await page.$eval("#chart", (chart) => chart.insertAdjacentHTML("beforeend", '<i wb-text="n">drawn</i>'));
  await set({ view: view("<div>title</div>", "wb-ignore"), n: 2 });
  expect(await texts("#chart")).toEqual(["-drawn"]);
  await set({ view: view("<div>title</div>", "") });
  expect(await texts("#chart")).toEqual(["2"]);
});

test("morph.js is fetched once, and only when a page has wb-html", async () => {
  const fetched = [];
  const before = (page) => page.on("request", (request) => request.url().includes("morph.js") && fetched.push(request));
  const body = `<template wb-if="on">${REGION}${REGION}</template>`;
  const { set, texts } = await open(body, { on: false, view: "a" }, { before });
  await set({ view: "b" });
  expect(fetched).toHaveLength(0);
  await set({ on: true });
  await set({ view: "c" });
  expect([await texts("main"), fetched.length]).toEqual([["c", "c"], 1]);
});

test("while morph.js is on its way the first value shows, and later updates keep their order", async () => {
  let held;
  const frames = [];
  function before(page) {
    collectFrames(page, frames);
    return page.route(/morph\.js/, (route) => {
      held = route;
    });
  }
  const { set, texts, track, markup } = await open(REGION, { view: "<p>1</p>" }, { before });
  const origins = await track("p");
  const done = set({ view: '<p>2</p><b id="new"></b>' }, [dom.setText({ target: dom.id("new"), value: "after" })]);
  await until(() => held && frames.some((frame) => frame.includes('"update"')));
  expect(await texts("main")).toEqual(["1"]);
  await held.continue();
  await done;
  expect([await markup("main"), await origins()]).toEqual(['<p>2</p><b id="new">after</b>', [0]]);
});

test("if morph.js fails to load, that is reported, markup is replaced, and the load is tried again", async () => {
  const before = (page) => page.route(/morph\.js/, (route) => route.abort(), { times: 1 });
  const { set, texts, track, errors } = await open(REGION, { view: "<p>1</p>" }, { before });
  await set({ view: "<p>2</p>" });
  expect(await texts("p")).toEqual(["2"]);
  const origins = await track("p");
  await set({ view: "<p>3</p>" });
  expect([await texts("p"), await origins()]).toEqual([["3"], [0]]);
  expect(await errors()).toEqual([{ code: "load_failed", message: expect.stringContaining("/_wb/morph.js") }]);
});
