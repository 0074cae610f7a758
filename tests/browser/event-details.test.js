import { expect, test } from "@jest/globals";
import { startApp } from "../support/app.js";
import { eventually, useBrowser } from "../support/browser.js";
import { joinPage } from "../support/socket.js";
import { recordEvents } from "./bound-page.js";
import { openBehindRelay, startIme } from "./slow-link.js";

const browser = useBrowser();
const open = (...rest) => openBehindRelay(browser, ...rest);
const frames = (page) =>
  page.evaluate(
    () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(done)))),
  );

test("req.pressed spells the key so that wb-keys matches the same press", async () => {
  const { page, notes, drain } = await open('<input id="a" wb-on-keydown="note" wb-on-click="note">');
  const presses = [
    [{ key: "Enter" }, "Enter"],
    [{ key: " " }, "Space"],
    [{ key: " ", shiftKey: true }, "Shift+Space"],
    [{ key: "\u00a0", altKey: true }, "Alt+Space"],
    [{ key: "Tab", shiftKey: true }, "Shift+Tab"],
    [{ key: "?", shiftKey: true }, "?"],
    [{ key: "+", shiftKey: true }, "+"],
    [{ key: "+", ctrlKey: true }, "Ctrl++"],
    [{ key: "K", ctrlKey: true, altKey: true, metaKey: true, shiftKey: true }, "Ctrl+Alt+Meta+Shift+K"],
    [{ key: "Shift", shiftKey: true }, "Shift+Shift"],
  ];
  await page.$eval(
    "#a",
    (input, all) => {
      for (const [init, spelt] of all) {
        input.setAttribute("wb-keys", spelt);
        input.dispatchEvent(new KeyboardEvent("keydown", init));
      }
      input.removeAttribute("wb-keys");
    },
    presses,
  );
  await page.click("#a");
  await page.keyboard.press("ArrowDown");
  await (await startIme(page)).compose("に");
  await page.$eval("#a", (input) =>
    input.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", isComposing: true })),
  );
  await drain();
  expect(notes.map((req) => req.pressed)).toEqual([
    ...presses.map(([, spelt]) => spelt),
    undefined,
    "ArrowDown",
    undefined,
  ]);
});

test("a req.pressed that is no string is refused", async () => {
  const { url } = await startApp({ initialState: {} });
  const socket = await joinPage(url);
  expect(await socket.call("get", { pressed: 13 })).toMatchObject({
    code: "bad_frame",
    message: "req.pressed must be a string.",
  });
});

test("wb-prevent prevents the default of the events that its element handles, and of no other", async () => {
  const { page, notes, drain } = await open(`<input id="field">
    <a id="link" href="#moved" wb-on-click="note" wb-key="link" wb-prevent>link</a>
    <p wb-on-mousedown="note" wb-key="p" wb-prevent><input id="box" type="checkbox"></p>`);
  await page.click("#link");
  await page.focus("#field");
  await page.click("#box");
  await drain();
  expect(notes.map((req) => req.key)).toEqual(["link", "p"]);
  expect(await page.evaluate(() => [location.hash, document.activeElement.id, box.checked])).toEqual([
    "",
    "field",
    true,
  ]);
});

test("wb-stop keeps an event from handlers further out, but not from listeners", async () => {
  const mark = JSON.stringify([{ do: "toggleClass", target: { node: "id", of: "outer" }, className: "hit" }]);
  const { page, notes, drain } = await open(`<div id="outer" wb-on-click="note" wb-key="outer" wb-do-click='${mark}'>
    <button id="a" wb-on-click="note" wb-key="a" wb-stop><b>a</b></button>
    <p wb-stop><button id="b" wb-on-click="note" wb-key="b">b</button></p><button id="c">c</button></div>`);
  await page.evaluate(() => {
    window.heard = 0;
    document.body.addEventListener("click", () => heard++);
  });
  await page.click("#a b");
  await page.click("#b");
  expect(await page.getAttribute("#outer", "class")).toBe(null);
  await page.click("#c");
  await drain();
  expect(notes.map((req) => req.key)).toEqual(["a", "b", "outer"]);
  expect(await page.evaluate(() => [heard, outer.className])).toEqual([3, "hit"]);
});

test("wb-args-EVENT is sent with that event alone, and must be JSON", async () => {
  const body = `<button id="a" wb-on-click="note" wb-on-ping="note" wb-args-click='{"id":1}'>a</button>
    <button id="b" wb-on-click="note" wb-args-click="{id:1}">b</button><button id="c" wb-on-click="note" wb-args-click="0">c</button>`;
  const { page, notes, drain } = await open(body, {}, { open: { before: (tab) => tab.addInitScript(recordEvents) } });
  for (const id of ["#a", "#b", "#c"]) await page.click(id);
  await page.dispatchEvent("#a", "ping");
  await drain();
  expect(notes.map((req) => req.args)).toEqual([{ id: 1 }, 0, undefined]);
  expect(await page.evaluate(() => events.filter(([name]) => name === "error"))).toMatchObject([
    ["error", { code: "bad_binding", element: "b" }],
  ]);
  expect(await page.getAttribute("#b", "aria-busy")).toBe(null);
});

test("a hook's call has its element's wb-key, or else its row's key", async () => {
  const body = `<template wb-each="row in rows" wb-by="id"><p><i wb-hook="h" wb-key="own"></i><i wb-hook="h"></i></p></template>`;
  const { page, notes } = await open(body, { rows: [{ id: 7 }] });
  await page.evaluate(() =>
    Wirebind.hook("h", {
      mounted() {
        this.call("note");
        this.call("note", { key: "given" });
      },
    }),
  );
  await eventually(() => expect(notes.map((req) => req.key)).toEqual(["own", "given", 7, "given"]));
});

test("visible fires each time an element comes into view, and not when it only moves", async () => {
  const mark = JSON.stringify([{ do: "setText", target: { node: "id", of: "out" }, value: "seen" }]);
  const body = `<output id="out"></output><div id="box" style="height:100px;overflow:auto" wb-on-visible="note" wb-key="box">
    <div style="height:300px"></div><p wb-on-visible="note" wb-key="end">end</p><p wb-do-visible='${mark}'>do</p></div>
    <template wb-each="row in rows" wb-by="id"><div><p wb-on-visible="note">row</p></div></template>
    <p id="late" wb-key="late">late</p><div style="height:3000px"></div><p id="foot" wb-on-visible="note" wb-key="foot">foot</p>`;
  const { page, notes, call, drain } = await open(body, { rows: [] });
  const expectKeys = (...keys) => eventually(() => expect(notes.map((req) => req.key)).toEqual(keys));
  const scrollBox = async (top) => {
    await page.$eval("#box", (box, to) => box.scrollTo(0, to), top);
    await frames(page);
  };
  await expectKeys("box");
  expect(await page.textContent("#out")).toBe("");
  await scrollBox(999);
  await expectKeys("box", "end");
  expect(await page.textContent("#out")).toBe("seen");
  await scrollBox(0);
  await scrollBox(999);
  await expectKeys("box", "end", "end");

  notes.length = 0;
  await call("set", { rows: [{ id: 1 }] });
  await expectKeys(1);
  await call("set", { rows: [{ id: 1 }, { id: 2 }] });
  await expectKeys(1, 2);
  await call("set", { rows: [{ id: 2 }, { id: 1 }] });
  await frames(page);
  await drain();
  await page.$eval("#late", (late) => late.setAttribute("wb-on-visible", "note"));
  await expectKeys(1, 2, "late");
  await page.$eval("#foot", (foot) => foot.scrollIntoView());
  await expectKeys(1, 2, "late", "foot");
});
