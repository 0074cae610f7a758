// The controls of real kits do what native ones do.
import { describe, expect, test } from "@jest/globals";
import { defineMethod, definePage, dom, raw } from "wirebind";
import { z } from "zod";
import { eventually, expectText, expectValue, until, useBrowser } from "../support/browser.js";
import { idle, openSite } from "./impatience.js";
import { KITS, kitScript, openWithKit } from "./kits.js";
import { startIme } from "./slow-link.js";

const browser = useBrowser();

const EMPTY = { text: "", area: "", box: false, toggle: false, one: "", many: [], radio: "", count: null, level: 0 };
const SERVED = { text: "s", area: "t", box: true, toggle: true, one: "a", many: ["c"], radio: "a", count: 7, level: 9 };
const CHOSEN = {
  text: "hi",
  area: "yo",
  box: true,
  toggle: true,
  one: "b",
  many: ["a", "b"],
  radio: "b",
  count: 4,
  level: 1,
};

const choices = (tag, values = "abc") =>
  [...values].map((it) => `<kit-${tag} value="${it}">${it}</kit-${tag}>`).join("");

/** One control of each kind, with the attributes that `given` has for its name. */
function everyControl(prefix, given) {
  const { number, slider } = KITS[prefix];
  const control = (name, tag, more = "", inner = "") =>
    `<kit-${tag} id="${name}" ${more} ${given(name)}>${inner}</kit-${tag}>`;
  return [
    control("text", "input"),
    control("area", "textarea"),
    control("box", "checkbox", "", "Box"),
    control("toggle", "switch", "", "Toggle"),
    control("radio", "radio-group", "", choices("radio")),
    control("count", number, number === "input" ? 'type="number"' : ""),
    control("level", slider),
    control("one", "select", "", choices("option")),
    control("many", "select", "multiple", choices("option")),
  ].join("");
}

async function chooseAll(page, prefix) {
  for (const name of ["text", "area", "count"]) {
    await page.focus(`#${name} :is(input,textarea)`);
    await page.keyboard.type(`${CHOSEN[name]}`);
  }
  for (const name of ["box", "toggle"]) await page.press(`#${name} input`, "Space");
  await page.dispatchEvent("#radio [value=b]", "click");
  await page.$eval("#level", (slider) => slider.focus());
  await page.keyboard.press("ArrowRight");
  for (const option of ["#one [value=b]", "#many [value=a]", "#many [value=b]"]) {
    await page.dispatchEvent(`${prefix}-select${option}`, "mouseup");
  }
}

/** Waits until the controls hold these values, which are read as the kit has them and not as Wirebind does. */
function expectShown(page, expected) {
  const read = (names) =>
    names.map((name) => {
      const { checked, value } = document.getElementById(name);
      return `${checked ?? value ?? ""}`;
    });
  const texts = Object.values(expected).map((value) => `${value ?? ""}`);
  return eventually(async () => expect(await page.evaluate(read, Object.keys(expected))).toEqual(texts));
}

describe.each(Object.keys(KITS))("%s", (prefix) => {
  const open = (...rest) => openWithKit(browser, prefix, ...rest);

  test.each([false, true])("wb-model follows each control both ways (defined late: %s)", async (isLate) => {
    const body = everyControl(prefix, (name) => `wb-model="${name}"`);
    const { page, call, define, expectState } = await open(body, isLate ? EMPTY : SERVED, { isLate });
    if (isLate) await call("set", SERVED).then(define);
    await expectShown(page, SERVED);
    await call("set", EMPTY);
    await expectShown(page, EMPTY);
    await chooseAll(page, prefix);
    await expectState(CHOSEN);
    await call("set", SERVED);
    await expectShown(page, SERVED);
  });

  test.each([false, true])(
    "onChange is called once, and wb-value has the last word (defined late: %s)",
    async (isLate) => {
      const body = everyControl(prefix, (name) => `wb-value="${name}" wb-on-change="note" wb-key="${name}"`);
      const { page, call, define, notes, relay, drain } = await open(body, SERVED, { isLate });
      if (isLate) await define();
      await expectShown(page, SERVED);
      await call("set", EMPTY);
      relay.hold("down");
      await chooseAll(page, prefix);
      await expectShown(page, CHOSEN);
      relay.release();
      await drain();
      const { many: _, ...single } = CHOSEN;
      expect(notes.map(({ key, value }) => [key, value]).sort()).toEqual(
        [...Object.entries(single), ["many", ["a"]], ["many", ["a", "b"]]].sort(),
      );
      await expectShown(page, EMPTY);
    },
  );

  test("a form hears of each control, and dom.resetForm and dom.setValue reach them", async () => {
    const defaults = { text: 'value="s"', one: 'value="a"', radio: 'value="a"', toggle: "checked" };
    const controls = everyControl(prefix, (name) => `name="${name}" ${defaults[name] ?? ""}`);
    const put = (values) => Object.entries(values).map(([id, value]) => dom.setValue({ target: dom.id(id), value }));
    const methods = [
      defineMethod("reset", () => [{}, [dom.resetForm({ target: dom.id("f") })]]),
      defineMethod("put", (_state, req) => [{}, put(req.value)]),
    ];
    const { page, call, notes, drain } = await open(
      `<form id="f" wb-on-input="note">${controls}</form>`,
      {},
      { methods },
    );
    await call("put", EMPTY);
    await expectShown(page, EMPTY);
    await chooseAll(page, prefix);
    await drain();
    await eventually(() =>
      expect(notes.at(-1).value).toEqual({ ...CHOSEN, box: "on", toggle: "on", count: "4", level: "1" }),
    );
    expect(notes.slice(0, 3).map(({ value }) => value.text + value.area)).toEqual(["h", "hi", "hiy"]);
    await call("reset");
    await expectShown(page, { ...EMPTY, text: "s", one: "a", radio: "a", toggle: true });
    await call("reset");
    await eventually(async () => expect(await page.getAttribute("#radio [value=a]", "aria-checked")).toBe("true"));
  });

  test("a choice keeps the kind of the state, boxes share a list, and a failed call puts a switch back", async () => {
    const body = `<kit-select id="one" wb-model="one">${choices("option", "12")}</kit-select>
      <kit-checkbox id="x" value="x" wb-model="tags"></kit-checkbox><kit-checkbox id="y" value="y" wb-model="tags"></kit-checkbox>
      <kit-switch id="on" wb-value="on" wb-on-change="note"></kit-switch><kit-switch id="no" wb-model="locked.on"></kit-switch>`;
    const state = { one: 1, tags: ["x"], on: false, locked: { on: false } };
    const refuse = defineMethod("refuse", () => [], { schema: z.never() });
    const { page, expectState } = await open(body.replace('"note"', '"refuse"'), state, { methods: [refuse] });
    await expectShown(page, { one: 1, x: true, y: false });
    await page.dispatchEvent("#one [value='2']", "mouseup");
    for (const id of ["on", "y", "x"]) await page.press(`#${id} input`, "Space");
    await expectState({ one: 2, tags: ["y"] });
    await expectShown(page, { on: false, x: false, y: true });
  });

  test.each([
    'wb-model="a"',
    ...["wb-value", "wb-attr-value"].map((by) => `${by}="a" wb-on-input="update" wb-key="a"`),
  ])("replies that arrive while typing take no letter and leave the caret: %s", async (binding) => {
    const { page, relay, expectState, news, call } = await open(`<kit-input ${binding}></kit-input>`, { a: "[]" });
    const caret = () => page.$eval("input", (input) => [input.value, input.selectionStart]);
    relay.delay(30);
    await page.press("input", "End");
    await page.keyboard.press("ArrowLeft");
    await page.keyboard.type("quick fox", { delay: 15 });
    await expectState({ a: "[quick fox]" });
    expect(await caret()).toEqual(["[quick fox]", 10]);
    await call("set", { a: "[QUICK FOX]" });
    await eventually(async () => expect(await caret()).toEqual(["[QUICK FOX]", 10]));

    const ime = await startIme(page);
    await ime.compose("か");
    await expectState({ a: "[QUICK FOXか]" });
    news({ a: "news" });
    await expectState({ a: "news" });
    expect(await page.inputValue("input")).toBe("[QUICK FOXか]");
  });

  test.each([
    ["wb-model", 'wb-model="a"', [{ a: "" }]],
    ["a debounced wb-model", 'wb-model="a" wb-debounce="60000"', [{ a: "" }]],
    ["dom.resetForm", "", [{}, [dom.resetForm({ target: dom.id("f") })]]],
  ])("Enter sends the last key, and clears the field unless the user typed since: %s", async (_, binding, result) => {
    const sent = [];
    const send = defineMethod("send", (state, req) => sent.push(binding ? state.a : req.value.a) && result);
    const body = `<form id="f" wb-on-submit="send"><kit-input name="a" ${binding}></kit-input></form>`;
    const { page, relay, drain } = await open(body, { a: "" }, { methods: [send] });
    await page.type("[name=a] input", "one\n");
    await expectValue(page, "[name=a] input", "");
    relay.hold("down");
    await page.keyboard.type("two\n");
    await until(() => sent.length === 2);
    await page.keyboard.type("!");
    relay.release();
    await drain();
    expect([sent, await page.inputValue("[name=a] input")]).toEqual([["one", "two"], "two!"]);
  });

  test("a debounce keeps the text, a declined question puts a switch back, and a reset button is heard", async () => {
    const body = `<form><kit-input id="a" wb-value="a" wb-on-input="note" wb-debounce="60000"></kit-input>
      <kit-switch id="on" wb-value="on" wb-on-change="note" wb-confirm="Sure?"></kit-switch></form>
      <form><kit-checkbox id="box" wb-model="box"></kit-checkbox><button id="reset" type="reset">Reset</button></form>`;
    const { page, news, expectState, serverState } = await open(body, { a: "", on: false, box: true, n: 0 });
    const question = page.waitForEvent("dialog").then((dialog) => dialog.dismiss());
    await page.type("#a input", "ab");
    await page.press("#on input", "Space");
    await question;
    news({ a: "news" });
    await page.click("#reset");
    await until(() => serverState().box === false);
    await expectShown(page, { a: "ab", on: false, box: false });
    await expectState({ a: "news" });
  });

  test("morphed markup leaves typed text, and moves a control whose value it changes", async () => {
    const markup = (text, checked) =>
      `<${prefix}-input id="a" value="${text}"></${prefix}-input><${prefix}-switch id="on" ${checked}></${prefix}-switch>`;
    const { page, news, call } = await open('<div wb-html="markup"></div>', { markup: markup("", "") });
    await page.type("#a input", "mine");
    news({ markup: markup("news", "checked") });
    await expectShown(page, { a: "mine", on: true });
    await call("set", { markup: markup("answer", "") });
    await expectShown(page, { a: "answer", on: false });
  });

  test("a slider shows its bound value again when its limit allows, and a select's choice may come late", async () => {
    const { slider } = KITS[prefix];
    const body = `<kit-${slider} id="n" wb-model="n" wb-attr-max="max"></kit-${slider}><kit-select id="one" wb-model="one">
      <template wb-each="id in ids"><kit-option wb-attr-value="id" wb-text="id"></kit-option></template></kit-select>`;
    const { page, call } = await open(body, { n: 80, max: 100, one: "b", ids: ["a"] });
    await call("set", { max: 50 });
    await call("set", { max: 100, ids: ["a", "b"] });
    await expectShown(page, { n: 80, one: "b" });
    await expectValue(page, "#one input[role=combobox]", "b");
  });

  test("text that is typed before the client has started stays, and is sent", async () => {
    const before = (tab) =>
      tab.route("**/_wb/client*", async (route) => {
        await tab.waitForFunction(() => document.readyState !== "loading" && document.querySelector("#a")?.hasUpdated);
        await tab.evaluate(() => document.querySelector("#a").focus());
        await tab.keyboard.type("early");
        await route.continue();
      });
    const { page, expectState } = await open(
      '<kit-input id="a" wb-model="a"></kit-input>',
      { a: "" },
      { open: { before } },
    );
    await expectState({ a: "early" });
    expect(await page.inputValue("#a input")).toBe("early");
  });

  test("a required control keeps its form from being submitted", async () => {
    const body =
      '<form wb-on-submit="note"><kit-input name="a" required></kit-input><button id="go">Go</button></form>';
    const { page, notes, drain } = await open(body, {});
    await page.click("#go");
    await page.type("[name=a] input", "x");
    await page.click("#go");
    await drain();
    expect(notes.map(({ value }) => value)).toEqual([{ a: "x" }]);
  });

  test("a schema's error marks the control, gives it the focus, and goes when it is edited", async () => {
    const schema = z.object({ a: z.string().min(1, "Short."), ok: z.string("Agree."), far: z.string().min(1, "Far.") });
    const body = `<form id="f" wb-on-submit="save"><kit-input id="a" name="a"></kit-input>
      <kit-checkbox id="ok" name="ok"></kit-checkbox><p wb-text="$form.errors.a"></p><button>Save</button></form>
      <kit-input id="far" name="far" form="f"></kit-input>`;
    const { page } = await open(body, {}, { methods: [defineMethod("save", () => [], { schema })] });
    const marked = () => page.evaluate(() => [...document.querySelectorAll("[aria-invalid=true]")].map(({ id }) => id));
    await page.click("form > button");
    await expectText(page, "form > p", "Short.");
    expect([await marked(), await page.evaluate(() => document.activeElement.id)]).toEqual([["a", "ok", "far"], "a"]);
    await page.keyboard.type("x");
    await expectText(page, "form > p", "");
    await page.press("#ok input", "Space");
    await eventually(async () => expect(await marked()).toEqual(["far"]));
  });
});

test.each(Object.keys(KITS))("a %s text field filters in a wb-link form, and follows Back", async (prefix) => {
  const index = definePage({
    initialState: { q: "" },
    onQuery: (_state, { q = "" }) => [{ q }],
    render: () => raw(`<form wb-link><${prefix}-input name="q"></${prefix}-input></form><p wb-text="q"></p>`),
  });
  const { page } = await openSite(browser, { pages: { index } });
  await page.evaluate(`${await kitScript(prefix)};0`);
  await page.type("input", "ab");
  await expectText(page, "body > p", "ab");
  await page.goBack();
  await expectText(page, "body > p", "");
  await idle(page);
  await expectValue(page, "input", "");
});

test("wb-reset gives back a refused checkbox that has no value", async () => {
  const methods = [defineMethod("save", () => [], { schema: z.object({ missing: z.string("No.") }) })];
  const body = '<form wb-on-submit="save" wb-reset><kit-checkbox name="c">c</kit-checkbox><button>Go</button></form>';
  const { page } = await openWithKit(browser, "sl", body, {}, { methods });
  await page.click("sl-checkbox");
  await page.click("form > button");
  await expectText(page, "wb-errors", "No.");
  expect(await page.$eval("sl-checkbox", ({ checked }) => checked)).toBe(true);
});
