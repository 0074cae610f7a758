// What an update does beside showing the state. It also runs with each page turned into a view.
import { expect, test } from "@jest/globals";
import { defineMethod, definePage, dom, html } from "wirebind";
import { jsx } from "wirebind/jsx-runtime";
import { eventually, expectText, useBrowser } from "../support/browser.js";
import { startSite } from "../support/inline-site.js";
import { startRelay } from "../support/relay.js";
import { openBehindRelay } from "./slow-link.js";

const browser = useBrowser();
const open = (...rest) => openBehindRelay(browser, ...rest);
const cancel = defineMethod("cancel", () => [{ isOpen: false, isShut: true }]);
const SAVES = 'wb-on-blur="note" wb-on-change="note" wb-on-focusout="note" wb-keys="Escape"';
const focusedId = (page) => page.evaluate(() => document.activeElement.id);
const frames = (page) =>
  page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));

test.each([
  ["removes", `<template wb-if="isOpen"><input ${SAVES} wb-on-keydown="cancel"></template>`],
  ["hides", `<p wb-attr-hidden="isShut"><input ${SAVES} wb-on-keydown="cancel"></p>`],
  ["disables", `<input ${SAVES} wb-on-keydown="cancel" wb-attr-disabled="isShut">`],
  ["removes, with no call,", `<input ${SAVES} wb-do-keydown='[{"do":"removeNode","target":{"node":"self"}}]'>`],
])("an update that %s a field calls none of its handlers for leaving it", async (_what, body) => {
  const { page, notes, drain } = await open(
    `${body}<button>x</button>`,
    { isOpen: true, isShut: false },
    { methods: [cancel] },
  );
  await page.type("input", "a");
  await page.keyboard.press("Tab");
  await drain();
  expect(notes.splice(0).map(({ value }) => value)).toEqual(["a", "a", "a"]);
  await page.type("input", "b");
  await page.keyboard.press("Escape");
  await drain();
  await frames(page);
  await drain();
  expect(notes).toEqual([]);
});

test("a <details> that an update opens does not call its own toggle", async () => {
  const body = '<details wb-attr-open="isOpen" wb-on-toggle="note"><summary>More</summary></details>';
  const { page, notes, call, drain } = await open(body, { isOpen: false });
  await call("set", { isOpen: true });
  await frames(page);
  await drain();
  expect(notes).toEqual([]);
  await page.click("summary");
  await eventually(() => expect(notes).toHaveLength(1));
});

test("a field with autofocus gets the focus each time that it comes, unless the user is typing elsewhere", async () => {
  const show = defineMethod("show", () => [{ isOpen: true }]);
  const body = `<button wb-on-click="show">Edit</button><form wb-on-submit="show"><input id="other"></form>
    <template wb-if="isOpen"><p><input id="new" autofocus></p></template>`;
  const { page, relay, call, drain } = await open(body, { isOpen: false }, { methods: [show] });
  for (const press of [() => page.click("button"), () => page.click("button"), () => page.type("#other", "a\n")]) {
    await press();
    await drain();
    expect(await focusedId(page)).toBe("new");
    await call("set", { isOpen: false });
  }
  relay.hold();
  await page.click("button");
  await page.type("#other", "b");
  relay.release();
  await page.waitForSelector("#new");
  await frames(page);
  expect(await focusedId(page)).toBe("other");
});

test("a selection stays when text is appended to it, or put in front", async () => {
  const { page, call } = await open('<p id="p" wb-text="text"></p>', { text: "one two" });
  await page.$eval("p", ({ firstChild }) => getSelection().setBaseAndExtent(firstChild, 4, firstChild, 7));
  for (const text of ["one two three", "zero one two three"]) {
    await call("set", { text });
    expect(await page.evaluate(() => `${getSelection()}`)).toBe("two");
  }
});

test("a guess is taken again from each render, so it never shows less than is confirmed", async () => {
  const turns = [];
  const vote = defineMethod(
    "vote",
    ({ votes }) => new Promise((done) => turns.push(() => done([{ votes: votes + 1 }]))),
  );
  const view = ({ votes }) =>
    jsx("button", {
      onClick: vote,
      "wb-optimistic": dom.setText({ target: dom.self(), value: `${votes + 1}` }),
      children: votes,
    });
  const site = await startSite({ pages: { index: definePage({ initialState: { votes: 0 }, methods: [vote], view }) } });
  const page = await browser.open((await startRelay(site.port)).url);
  await page.click("button", { clickCount: 4 });
  for (const shown of ["1", "2", "3", "4"]) {
    await expectText(page, "button", shown);
    await eventually(() => turns.length > 0);
    turns.shift()();
  }
  await expectText(page, "button:not([aria-busy])", "4");
});

test.each([
  ["inside a row", (list) => list.querySelector("li").prepend(document.createElement("ins"))],
  ["between the nodes of a row", (list) => list.querySelector("li").after(document.createElement("ins"))],
  ["before the first row", (list) => list.querySelector("li").before(document.createElement("ins"))],
  ["with the tag of a row", (list) => list.querySelector("hr").after(document.createElement("li"))],
])("what a script puts %s before the client starts leaves no stale row", async (_where, meddle) => {
  const set = defineMethod("set", (_state, { value }) => [{ rows: value }]);
  const render = () =>
    html`<ul><template wb-each="row in rows"><li><template wb-if="row"><b wb-text="row"></b></template></li><hr></template></ul>`;
  const { url } = await startSite({
    pages: { index: definePage({ initialState: { rows: ["a", "b", "c"] }, methods: [set], render }) },
  });
  const before = (tab) =>
    tab.addInitScript(
      `document.addEventListener("readystatechange", () => (${meddle})(document.querySelector("ul")), { once: true })`,
    );
  const page = await browser.open(url, { before });
  await page.evaluate(() => Wirebind.call("set", { value: ["x", "y"] }));
  await expectText(page, "b", ["x", "y"]);
  expect(await page.$$eval("ul > *", (all) => all.filter((each) => each.matches("hr, li:has(b)")).length)).toBe(4);
});

test("a wb-link whose content has a shadow root is a live link", async () => {
  const pages = {
    index: definePage({ initialState: {}, render: () => html`<a wb-link href="/next"><span></span></a>` }),
    next: definePage({ render: () => html`<h1>Next</h1>` }),
  };
  const page = await browser.open((await startSite({ pages })).url);
  await page.$eval("span", (span) => {
    span.attachShadow({ mode: "open" }).innerHTML = "<b>Next</b>";
    window.isSameDocument = true;
  });
  await page.click("b");
  await expectText(page, "h1", "Next");
  expect(await page.evaluate(() => window.isSameDocument)).toBe(true);
});
