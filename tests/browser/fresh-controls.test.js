// A control that an update makes or changes equals a fresh render of it.
import { expect, test } from "@jest/globals";
import { useBrowser } from "../support/browser.js";
import { seededRandom } from "../support/random.js";
import { openBehindRelay } from "./slow-link.js";

const browser = useBrowser();

const LIMITS = 'wb-attr-min="min" wb-attr-max="max" wb-attr-step="step"';
const OPTIONS = `<template wb-each="o in options" wb-by="id">
  <option wb-attr-value="o.id" wb-attr-disabled="o.off" wb-text="o.id"></option></template>`;
const CONTROLS = `
  <input wb-model="n" type="range" ${LIMITS}>
  <input wb-value="n" ${LIMITS} wb-attr-type="type">
  <input type="range" ${LIMITS}>
  <input value="150" type="range" ${LIMITS}>
  <input value="150" wb-attr-type="type" ${LIMITS}>
  <input name="typed" wb-attr-type="type" ${LIMITS}>
  <select wb-model="choice">${OPTIONS}</select>
  <select wb-model="choices" multiple>${OPTIONS}</select>
  <select wb-model="choice" wb-attr-multiple="multiple">${OPTIONS}</select>
  <select wb-attr-multiple="multiple">${OPTIONS}</select>
  <select>${OPTIONS}<option selected>last</option></select>`;

function randomState(random) {
  const pick = (...values) => values[random(values.length)];
  const ids = [..."abcd"].filter(() => random(10) < 7);
  return {
    n: pick(0, 35, 80, 180),
    min: pick(null, 10, 60),
    max: pick(null, 70, 200),
    step: pick(null, 7, 25),
    type: pick("range", "number", "text", "color", "date"),
    multiple: pick(true, false),
    options: (pick(true, false) ? ids : ids.reverse()).map((id) => ({ id, off: random(10) < 2 })),
    choice: pick(..."abcd"),
    choices: [..."abcd"].filter(() => random(10) < 5),
  };
}

/** Runs in the page. For each section, what its controls show, and what the parser makes of their markup. */
function readSections({ n, choice, choices }) {
  const read = (control) => (control.options ? [...control.selectedOptions].map(({ value }) => value) : control.value);
  const expected = (control, at) => {
    const fresh = new DOMParser().parseFromString(control.outerHTML, "text/html").body.firstChild;
    if (at < 2) fresh.value = n;
    if (at === 6 || at === 8) fresh.value = choice;
    if (at === 7) for (const option of fresh.options) option.selected = choices.includes(option.value);
    return read(fresh);
  };
  return [...document.querySelectorAll("section")].map((section) => {
    const controls = [...section.querySelectorAll("input,select")];
    return [controls.map(read), controls.map(expected)];
  });
}

test.each([1, 2])("controls equal a fresh render after random updates: seed %i", async (seed) => {
  const random = seededRandom(seed);
  const body = `<section>${CONTROLS}</section><template wb-if="more"><section>${CONTROLS}</section></template>`;
  let state = { ...randomState(random), more: false };
  const { page, call } = await openBehindRelay(browser, body, state);
  for (let step = 0; step < 40; step++) {
    const changes = Object.entries(randomState(random)).filter(() => random(10) < 3);
    state = { ...state, ...Object.fromEntries(changes), more: step % 2 === 0 };
    await call("set", state);
    const sections = await page.evaluate(readSections, state);
    expect(sections).toHaveLength(state.more ? 2 : 1);
    for (const [shown, fresh] of sections) expect({ state, shown }).toEqual({ state, shown: fresh });
  }
});

test("a bound range in morphed markup shows its value again", async () => {
  const range = (max) => `<input type="range" wb-value="n" max="${max}">`;
  const body = '<div wb-html="markup"></div><input type="hidden" wb-model="n">';
  const { page, call } = await openBehindRelay(browser, body, { n: 80, markup: range(100) });
  for (const max of [50, 100]) await call("set", { markup: range(max) });
  expect(await page.inputValue("[type=range]")).toBe("80");
});

test("a range shows its bound value again, and what a user or a script put into an unbound control stays", async () => {
  const range = (attributes) => `<input type="range" wb-attr-max="max" ${attributes}>`;
  const body = `${range('wb-model="n"')}${range('id="user"')}${range('id="script"')}<select>${OPTIONS}</select>`;
  const optionsOf = (ids) => [...ids].map((id) => ({ id, off: false }));
  const { page, call } = await openBehindRelay(browser, body, { n: 80, max: 100, options: optionsOf("bc") });
  const values = () => page.$$eval("input,select", (all) => all.map(({ value }) => value));
  await page.press("#user", "Home");
  await page.evaluate(() => {
    script.value = 20;
    document.querySelector("select").value = "c";
  });
  await call("set", { max: 60, options: optionsOf("abc") });
  expect(await values()).toEqual(["60", "0", "20", "c"]);
  await call("set", { max: 100 });
  expect(await values()).toEqual(["80", "0", "20", "c"]);
});
