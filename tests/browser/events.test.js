import { expect, test } from "@jest/globals";
import { defineMethod } from "wirebind";
import { eventually, useBrowser } from "../support/browser.js";
import { openBehindRelay } from "./slow-link.js";

const browser = useBrowser();
const open = (...rest) => openBehindRelay(browser, ...rest);

test("req.value, req.key and req.element come from the element", async () => {
  const on = 'wb-on-ping="note"';
  const body = `<button ${on} value="b" wb-key="k">x</button><input ${on} value="t"><input ${on} type="checkbox" checked>
    <input ${on} type="number" value="3"><input ${on} type="number"><textarea ${on}>long</textarea>
    <select ${on} multiple><option selected>1<option>2</select><form ${on}><input name="a" value="1"></form>
    <template wb-each="row in rows" wb-by="id"><li ${on}>row</li></template><p ${on}>${"x".repeat(5000)}</p>`;
  const { page, notes, drain } = await open(body, { rows: [{ id: 7 }] });
  await page.$$eval("[wb-on-ping]", (all) => all.map((each) => each.dispatchEvent(new Event("ping"))));
  await drain();
  expect(notes.map((req) => req.value)).toEqual([
    "b",
    "t",
    true,
    3,
    null,
    "long",
    ["1"],
    { a: "1" },
    undefined,
    undefined,
  ]);
  expect(notes.filter((req) => "key" in req).map((req) => req.key)).toEqual(["k", 7]);
  expect(notes[0].element).toBe(`<button ${on} value="b" wb-key="k">x</button>`);
  expect(notes.at(-1).element).toBe(`<p ${on}></p>`);
});

test("several methods run in order, and the element is busy until they are answered", async () => {
  const bump = defineMethod("bump", (state) => [{ n: state.n + 1 }]);
  const { page, relay, notes, drain } = await open(
    '<button wb-on-click="note bump note">x</button>',
    { n: 0 },
    { methods: [bump] },
  );
  relay.hold();
  await page.click("button");
  expect(await page.getAttribute("button", "aria-busy")).toBe("true");
  relay.release();
  await drain();
  expect(await page.getAttribute("button", "aria-busy")).toBe(null);
  expect(notes.map(({ state }) => state.n)).toEqual([0, 1]);
});

test("an event that does not bubble calls only its own element's method", async () => {
  const { page, notes, drain } = await open(
    '<p wb-on-focus="note" wb-key="outer"><input wb-on-focus="note" wb-key="inner"></p>',
  );
  await page.focus("input");
  await drain();
  expect(notes.map((req) => req.key)).toEqual(["inner"]);
});

test("wb-keys tells modifiers apart and leaves typing alone", async () => {
  const body = `<div wb-on-keydown="note" wb-keys="j Ctrl+k" wb-key="outer">
    <textarea wb-on-keydown="note" wb-keys="Enter" wb-key="inner"></textarea><button>x</button></div>`;
  const { page, notes, drain } = await open(body);
  for (const key of ["j", "Shift+Enter", "k", "Enter", "Control+k"]) await page.press("textarea", key);
  for (const key of ["j", "k", "Alt+j"]) await page.press("button", key);
  await drain();
  expect(notes.map((req) => req.key)).toEqual(["inner", "outer", "outer"]);
  expect(await page.inputValue("textarea")).toBe("j\nk");
});

test.each([
  ["wb-debounce", ["abc"]],
  ["wb-throttle", ["a", "abc"]],
])("%s thins events out and sends the last", async (attribute, values) => {
  const { page, notes } = await open(`<input wb-on-input="note" ${attribute}="20">`);
  await page.$eval("input", (input) => {
    for (const value of ["a", "ab", "abc"]) Object.assign(input, { value }).dispatchEvent(new Event("input"));
  });
  await eventually(() => expect(notes.map((req) => req.value)).toEqual(values));
});

test("a method sees a debounced edit at once, from Enter and from a paced button", async () => {
  const body = `<input wb-model="a" wb-debounce="60000" wb-on-keydown="note" wb-keys="Enter">
    <button wb-on-click="note" wb-throttle="60000">x</button>`;
  const { page, notes } = await open(body, { a: "" });
  await page.type("input", "a\nb");
  await page.click("button");
  await eventually(() => expect(notes.map(({ state }) => state.a)).toEqual(["a", "ab"]));
});

test("a double click submits once", async () => {
  const { page, relay, notes, drain } = await open(
    '<form wb-on-submit="note"><button name="go" value="1">x</button></form>',
  );
  relay.hold();
  await page.dblclick("button");
  relay.release();
  await drain();
  expect(notes.map((req) => req.value)).toEqual([{ go: "1" }]);
});

test("a detail that is not JSON is reported and leaves nothing busy", async () => {
  const { page } = await open('<p wb-on-ping="note"></p>');
  const seen = await page.$eval("p", (p) => {
    let message;
    document.addEventListener("wb:error", ({ detail }) => ({ message } = detail));
    p.dispatchEvent(new CustomEvent("ping", { detail: window }));
    return [message, p.ariaBusy];
  });
  expect(seen).toEqual([expect.stringMatching(/^wb-on-ping: .*circular/), null]);
});

test("wb-channel and wb-method drive sub, pub and unsub", async () => {
  const button = (op) =>
    `<button id="${op}" wb-on-click="${op}" wb-channel="room" wb-method="note" value="hi">x</button>`;
  const { page, notes, drain } = await open(
    ["sub", "pub", "unsub"].map(button).join(""),
    {},
    { allowChannel: () => true },
  );
  for (const op of ["pub", "sub", "pub", "unsub", "pub"]) {
    await page.click(`#${op}`);
    await drain();
  }
  await drain();
  expect(notes.map((req) => req.value)).toEqual(["hi"]);
});
