import { expect, test } from "@jest/globals";
import { defineMethod, dom } from "wirebind";
import { useBrowser } from "../support/browser.js";
import { openBehindRelay } from "./slow-link.js";

const browser = useBrowser();
const open = (...rest) => openBehindRelay(browser, ...rest);

const OPTIONS = "<option>1<option>2<option>3";
const fill = (text) => (page) => page.fill("#c", text);
const choose = (values) => (page) => page.selectOption("#c", values);
const check = (page) => page.check("#c");
const boxes = (type) =>
  `<input type="${type}" value="1" wb-model="v"><input id="c" type="${type}" value="2" wb-model="v">`;
const shown = (page) =>
  page.$eval("#c", (c) => {
    if (c.multiple) return [...c.selectedOptions].map((option) => option.value);
    return /checkbox|radio/.test(c.type) ? c.checked : (c.value ?? c.textContent);
  });

test.each([
  ["text", '<input id="c" wb-model="v">', "a", "a", fill("<b>"), "<b>", "<b>"],
  ["textarea", '<textarea id="c" wb-model="v"></textarea>', "a", "a", fill("b\nc"), "b\nc", "b\nc"],
  ["number", '<input id="c" type="number" wb-model="v">', 1, "1", fill("2.50"), 2.5, "2.50"],
  ["empty number", '<input id="c" type="number" wb-model="v">', 1, "1", fill(""), null, ""],
  ["range", '<input id="c" type="range" wb-model="v">', 1, "1", fill("70"), 70, "70"],
  ["date", '<input id="c" type="date" wb-model="v">', "", "", fill("2030-01-02"), "2030-01-02", "2030-01-02"],
  ["color", '<input id="c" type="color" wb-model="v">', "#111111", "#111111", fill("#ff0000"), "#ff0000", "#ff0000"],
  ["checkbox", '<input id="c" type="checkbox" wb-model="v">', false, false, check, true, true],
  ["negated checkbox", '<input id="c" type="checkbox" wb-model="!v">', true, false, check, false, true],
  ["checkbox list", boxes("checkbox"), [1], false, check, [1, 2], true],
  ["radio", boxes("radio"), 1, false, check, 2, true],
  ["select", `<select id="c" wb-model="v">${OPTIONS}</select>`, 2, "2", choose("3"), 3, "3"],
  [
    "multi-select",
    `<select id="c" multiple wb-model="v">${OPTIONS}</select>`,
    [2],
    ["2"],
    choose(["1", "3"]),
    [1, 3],
    ["1", "3"],
  ],
  ["contenteditable", '<p id="c" contenteditable wb-model="v"></p>', "a", "a", fill("b"), "b", "b"],
  ["emptied contenteditable", '<p id="c" contenteditable wb-model="v"></p>', "a", "a", fill(""), "", ""],
])("%s goes both ways and outlasts older news", async (_name, body, first, firstShown, edit, value, valueShown) => {
  const { page, relay, news, call, expectState } = await open(body, { v: first });
  expect(await shown(page)).toEqual(firstShown);
  relay.hold("up");
  await edit(page);
  news({ v: Array.isArray(first) ? [] : null });
  await expectState({ v: Array.isArray(first) ? [] : null });
  expect(await shown(page)).toEqual(valueShown);
  relay.release();
  await call("set", {});
  await expectState({ v: value });
  expect(await shown(page)).toEqual(valueShown);
  await call("set", { v: first });
  expect(await shown(page)).toEqual(firstShown);
});

test("a list of numbers stays one after it was emptied", async () => {
  const { page, expectState } = await open(boxes("checkbox"), { v: [2] });
  await page.uncheck("#c");
  await expectState({ v: [] });
  await page.check("#c");
  await expectState({ v: [2] });
});

test("a widget that fires only change loses no edit while one is in flight", async () => {
  const { page, expectState } = await open('<input wb-model="v">', { v: "" });
  await page.$eval("input", (input) => {
    for (const value of ["one", "two"]) Object.assign(input, { value }).dispatchEvent(new Event("change"));
  });
  await expectState({ v: "two" });
});

test("after a refusal, text stays and a switch goes back", async () => {
  const body = '<input id="a" wb-model="a"><input id="c" type="checkbox" wb-model="v">';
  const { page, drain } = await open(body, { a: "", v: false }, { writable: [] });
  await page.fill("#a", "mine");
  await page.click("#c");
  await drain();
  expect([await page.inputValue("#a"), await shown(page)]).toEqual(["mine", false]);
});

test("dom.resetForm restores radio buttons whose values are true and false", async () => {
  const body =
    '<form id="f"><input type="radio" name="r" value="true"><input id="c" type="radio" name="r" value="false" checked></form>';
  const reset = defineMethod("reset", () => [{}, [dom.resetForm({ target: dom.id("f") })]]);
  const { page, call } = await open(body, {}, { methods: [reset] });
  await page.check("[value=true]");
  await call("reset");
  expect(await shown(page)).toBe(true);
});
