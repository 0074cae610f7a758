// Controls that are filled, left, defined or placed in unusual ways.
import { expect, test } from "@jest/globals";
import { defineMethod, invalid } from "wirebind";
import { eventually, expectText, expectValue, until, useBrowser } from "../support/browser.js";
import { openBehindRelay } from "./slow-link.js";

const browser = useBrowser();
const open = (...rest) => openBehindRelay(browser, ...rest);

test.each([
  ["a submit", '<form wb-on-submit="note">FIELDS<button>Go</button></form>'],
  ["a click with no form", 'FIELDS<button wb-on-click="note">Go</button>'],
])("what was filled in with no event is sent ahead of %s", async (_how, frame) => {
  const fields = `<input id="a" type="password" wb-model="a" wb-debounce="60000">
    <select id="b" wb-model="b"><option>x<option>y</select><select wb-model="unlisted"><option>x</select>`;
  const { page, notes, drain } = await open(frame.replace("FIELDS", fields), { a: "", b: "x", unlisted: "kept" });
  await page.evaluate(() => {
    a.value = "secret";
    b.value = "y";
  });
  await page.click("button");
  await drain();
  expect([notes[0].state, await page.inputValue("#a")]).toEqual([{ a: "secret", b: "y", unlisted: "kept" }, "secret"]);
});

test("a custom element that is defined late shows the latest value, and sends its edits", async () => {
  const { page, call, expectState } = await open('<x-field wb-model="a"></x-field>', { a: "first" });
  await call("set", { a: "second" });
  await page.evaluate(() => {
    class Field extends HTMLElement {
      #input = this.attachShadow({ mode: "open" }).appendChild(document.createElement("input"));
      get value() {
        return this.#input.value;
      }
      set value(text) {
        this.#input.value = text;
      }
    }
    customElements.define("x-field", Field);
  });
  await expectValue(page, "input", "second");
  await page.fill("input", "typed");
  await expectState({ a: "typed" });
});

test.each(["blur", "focusout"])("a call on %s that changes nothing still shows the state's value", async (type) => {
  const format = defineMethod("format", (_state, req) => [{ a: Number(req.value).toFixed(2) }]);
  const { page } = await open(`<input wb-value="a" wb-on-${type}="format">`, { a: "7.00" }, { methods: [format] });
  await page.fill("input", "7.001");
  await page.locator("input").blur();
  await expectValue(page, "input", "7.00");
});

test("news that a field missed shows when the user leaves it, unless they leave to send the text", async () => {
  const body = '<form wb-on-submit="note"><input name="a" wb-value="a"><button>Go</button></form>';
  const { page, news, notes, expectState } = await open(body, { a: "" });
  async function typeThrough(a) {
    await page.fill("input", "typed");
    news({ a });
    await expectState({ a });
    expect(await page.inputValue("input")).toBe("typed");
  }
  await typeThrough("one");
  await page.locator("input").blur();
  await expectValue(page, "input", "one");
  await typeThrough("two");
  await page.click("button", { delay: 120 });
  await until(() => notes.length > 0);
  expect(notes[0].value).toEqual({ a: "typed" });
});

const rowsOf = (texts) => [...texts].map((text) => ({ text }));
const UNKEYED = '<template wb-each="row in rows"><input wb-model="row.text" PACE></template>';
const valuesOf = (page) => page.$$eval("input", (all) => all.map((input) => input.value));

test.each([
  ["it is removed", "acd"],
  ["an earlier row is removed", "bcd"],
  ["a row is put before it", "zabcd"],
  ["it is removed and a row is added", "acde"],
  ["the list is reversed", "dcba"],
])("a waiting edit of a row without wb-by is refused when %s", async (_change, after) => {
  const opened = await open(UNKEYED.replace("PACE", 'wb-debounce="60000"'), { rows: rowsOf("abcd") });
  const { page, news, expectState, drain, serverState } = opened;
  await drain();
  await page.locator("input").nth(1).fill("edited");
  news({ rows: rowsOf(after) });
  await expectState({ rows: rowsOf(after) });
  await page.keyboard.type("!");
  await drain();
  expect([serverState().rows, await valuesOf(page)]).toEqual([rowsOf(after), [...after]]);
});

test("an edit on its way to a row without wb-by is refused if the row goes, but not if others change", async () => {
  const { page, relay, news, drain, serverState } = await open(UNKEYED.replace("PACE", ""), { rows: rowsOf("abcd") });
  async function typeDuring(texts) {
    await drain();
    relay.hold("up");
    await page.locator("input").nth(1).press("End");
    await page.keyboard.type("12");
    news({ rows: rowsOf(texts) });
    await until(() => serverState().rows.length === texts.length);
    relay.release();
    await drain();
    return serverState().rows.map((row) => row.text);
  }
  expect(await typeDuring("acd")).toEqual([..."acd"]);
  expect(await typeDuring("acde")).toEqual(["a", "c12", "d", "e"]);
});

test("fast typing in look-alike rows without wb-by is never refused", async () => {
  const body = '<template wb-each="tag in tags"><input wb-model="tag"></template>';
  const { page, relay, drain, serverState } = await open(body, { tags: ["", "a", "", ""] });
  await drain();
  relay.hold("up");
  await page.locator("input").first().focus();
  for (const key of ["a", "b", "Tab", "Tab", "a", "b", "Tab", "a"]) await page.keyboard.press(key);
  relay.release();
  await drain();
  expect(serverState().tags).toEqual(["ab", "a", "ab", "a"]);
});

test("malformed marks of a row are a bad request", async () => {
  const { page } = await open("", { tags: ["a"] });
  const codes = await page.evaluate(() => {
    const send = (rows) => Wirebind.call("update", { key: "tags.0", value: "b", rows }).catch(({ code }) => code);
    return Promise.all([null, "x", [null], [{ step: 1, length: 1, marks: 5 }]].map(send));
  });
  expect(codes).toEqual(Array(4).fill("bad_request"));
});

test("an element with a form's id in `form` has that form's $form", async () => {
  const refuse = defineMethod("refuse", () => {
    throw invalid({ a: "Too short." });
  });
  const body = `<form id="f" wb-on-submit="refuse" wb-on-input="note"><button>Go</button></form>
    <fieldset form="f"><input form="f" name="a"><p wb-text="$form.errors.a"></p></fieldset>
    <template wb-if="on"><output form="f" wb-text="$form.errors.a"></output></template>`;
  const { page, call } = await open(body, { on: false }, { methods: [refuse] });
  await page.click("button");
  await expectText(page, "p", "Too short.");
  await call("set", { on: true });
  await expectText(page, "output", "Too short.");
  await page.fill("input", "mended");
  await expectText(page, "p,output", ["", ""]);
  await eventually(async () => expect(await page.getAttribute("input", "aria-invalid")).toBe(null));
});
