import { expect, test } from "@jest/globals";
import { expectText, useBrowser } from "../support/browser.js";
import { focusOf, openBehindRelay, startIme } from "./slow-link.js";

const browser = useBrowser();
const open = (...rest) => openBehindRelay(browser, ...rest);

const openRegion = (markup, state) => open('<div wb-html="markup"></div>', { markup, ...state });
const SIBLINGS = '<p>one</p> <p>two</p> <input name="other"> ';

test.each([
  ["unbound", '<input id="a">'],
  ["wb-model", '<input id="a" wb-model="a">'],
  ["nested", '<p><label>A <input id="a" wb-value="a"></label></p>'],
  ["textarea", '<textarea id="a"></textarea>'],
])("a composition goes on while siblings come and go before it: %s", async (_name, field) => {
  const { page, call } = await openRegion(field, { a: "" });
  const ime = await startIme(page);
  await page.type("#a", "x");
  await page.$eval("#a", (input) => input.addEventListener("blur", () => input.setAttribute("data-blurred", "")));
  for (const markup of [SIBLINGS + field, field + SIBLINGS, SIBLINGS + field, field]) {
    await ime.compose("にほ");
    await call("set", { markup });
    expect(await focusOf(page)).toEqual(["a", "xにほ", 3]);
    expect(await page.innerHTML("div")).toBe(markup);
  }
  await ime.commit("日本");
  expect(await focusOf(page)).toEqual(["a", "x日本", 3]);
});

test("unbound controls keep their edits until the markup's own value changes", async () => {
  const form = (text, selected = "") => `<form><input name="t" value="${text}"><textarea name="l">${text}</textarea>
    <input type="checkbox" name="c"><input type="radio" name="r" value="1" checked><input type="radio" name="r" value="2">
    <select name="s"><option>1<option>2<option ${selected}>3</select><div contenteditable>${text}</div></form>`;
  const { page, call } = await openRegion(form("old"));
  const values = () => page.$eval("form", (form) => [...new FormData(form).values(), form.lastChild.textContent]);
  await call("set", {});
  for (const selector of ["[name=t]", "textarea", "[contenteditable]"]) await page.fill(selector, "mine");
  await page.check("[name=c]");
  await page.check('[value="2"]');
  await page.selectOption("select", "2");
  await call("set", { markup: SIBLINGS + form("old") });
  expect(await values()).toEqual(["mine", "mine", "on", "2", "2", "mine"]);
  await call("set", { markup: form("new", "selected") });
  expect(await values()).toEqual(["new", "new", "on", "2", "3", "new"]);
});

test("new markup does not replace text that is being typed", async () => {
  const fields = (text) => `<input value="${text}"><p contenteditable>${text}</p>`;
  const { page, news, expectState } = await openRegion(fields("0"));
  for (const selector of ["input", "p"]) {
    await page.fill(selector, "mine");
    news({ markup: fields(selector) });
    await expectState({ markup: fields(selector) });
    expect(await page.$eval(selector, (field) => field.value ?? field.textContent)).toBe("mine");
  }
});

test.each(["wb-model", "wb-value"])("editable content with %s is left to its binding", async (binding) => {
  const field = `<p id="e" contenteditable ${binding}="a"></p>`;
  const { page, call } = await openRegion(field, { a: "text" });
  await call("set", { markup: SIBLINGS + field });
  await expectText(page, "#e", "text");
});
