// What JSX alone can say about attributes: React's spellings, defaults, and properties in markup that is written once.
import { expect, test } from "@jest/globals";
import { defineMethod, definePage, dom, html } from "wirebind";
import { jsx } from "wirebind/jsx-runtime";
import { eventually, expectText, useBrowser } from "../support/browser.js";
import { startSite } from "../support/inline-site.js";
import { open as openInKit } from "../views/open.jsx";

import { kitScript } from "./kits.js";

const browser = useBrowser();

const put = defineMethod("set", (_state, req) => [req.value]);
const reset = defineMethod("reset", () => [{}, [dom.resetForm({ target: dom.id("f") })]]);
const count = defineMethod("count", ({ n }) => [{ n: n + 1 }]);
const methods = [put, reset, count];

async function open(view, initialState, { before, ...options } = {}) {
  const { url } = await startSite({ pages: { index: definePage({ initialState, view, methods }) }, ...options });
  const page = await browser.open(url, { before });
  const call = (name, value) => page.evaluate(([name, value]) => Wirebind.call(name, { value }), [name, value]);
  return { page, call };
}

const Pasted = ({ url }) => (
  <form acceptCharset="utf-8" translate={false} autoComplete={false} style={{ width: 100, top: 0, flex: 2, "--n": 3 }}>
    <meta httpEquiv="x-test" />
    <iframe srcDoc={html`<b>a</b>`} />
    <svg tabIndex={0} focusable={false} xmlSpace="preserve" viewBox="0 0 1 1" strokeWidth={2} fillRule="evenodd">
      <use xlinkHref="#a" />
      <image crossOrigin="anonymous" />
      <a xlinkHref={url} />
    </svg>
    <x-icon strokeWidth={2} autocomplete={false} />
  </form>
);

const UNDERSTOOD = [
  '<form accept-charset="utf-8" translate="no" autocomplete="off" style="width: 100px; top: 0; flex: 2; --n: 3;">',
  '<meta http-equiv="x-test"><iframe srcdoc="<b>a</b>"></iframe>',
  '<svg tabindex="0" focusable="false" xml:space="preserve" viewBox="0 0 1 1" stroke-width="2" fill-rule="evenodd">',
  '<use xlink:href="#a"></use><image crossorigin="anonymous"></image><a xlink:href="about:invalid"></a></svg>',
  '<x-icon strokewidth="2"></x-icon></form>',
].join("");

test("React's spellings are understood in the first response, in an update and in the test kit", async () => {
  const view = ({ n }) => (
    <main>
      <p onDoubleClick={count}>{n}</p>
      <Pasted url="javascript:go()" />
      {n > 0 && <Pasted url="javascript:go()" />}
    </main>
  );
  const { page } = await open(view, { n: 0 });
  await page.dblclick("p");
  await expectText(page, "p", "1");
  const [expected, ...shown] = await page.evaluate((markup) => {
    const describe = (element) =>
      [...element.attributes].map((it) => [
        it.namespaceURI,
        it.name,
        it.name === "style" ? element.style.cssText : it.value,
      ]);
    const model = new DOMParser().parseFromString(markup, "text/html").forms[0];
    return [model, ...document.forms].map((form) => [form, ...form.querySelectorAll("*")].map(describe));
  }, UNDERSTOOD);
  expect(shown).toEqual([expected, expected]);
  expect((await openInKit({ view, methods }, { n: 0 })).find("form").html).toBe(UNDERSTOOD);
});

test("a number is in pixels for exactly the properties that take a length and no number", async () => {
  const page = await browser.newPage();
  const [bare, lengths] = await page.evaluate(() => {
    const names = [];
    for (const name in document.body.style) names.push(name.replace(/^webkit/, "Webkit"));
    const takes = (value) => (name) => CSS.supports(name.replace(/[A-Z]/g, "-$&"), value);
    return [names.filter(takes("2")), names.filter((name) => takes("2px")(name) && !takes("2")(name))];
  });
  const getsPixels = (name) => `${jsx("p", { style: { [name]: 2 } })}`.includes("2px");
  expect([bare, lengths]).toEqual([expect.arrayContaining(["zIndex"]), expect.arrayContaining(["width"])]);
  expect([bare.filter(getsPixels), lengths.filter((name) => !getsPixels(name))]).toEqual([[], []]);
});

test("development names the props of React that do nothing here, also in an update", async () => {
  const warnings = [];
  const before = (tab) => tab.on("console", (message) => warnings.push(message.text()));
  const view = ({ n }) => (
    <main suppressHydrationWarning onGotPointerCapture={count}>
      {n > 0 && <b ref={{ current: null }} onClickCapture={count} />}
    </main>
  );
  const { call } = await open(view, { n: 0 }, { before, dev: true });
  await call("count");
  const hints = [/"suppressHydrationWarning".*Remove it/, /"ref".*wb-hook/, /"click" event.*without "Capture"/];
  await eventually(() =>
    expect(warnings.filter((text) => text.includes("React"))).toEqual(hints.map((hint) => expect.stringMatching(hint))),
  );
});

test("a function as a ref is an error that names the cure", () => {
  expect(() => `${<b ref={() => {}} />}`).toThrow(/<b> has a function as its "ref".*wb-hook/);
});

const Fields = ({ id, start, picks }) => {
  const options = [..."abc"].map((each) => <option key={each}>{each}</option>);
  return (
    <form id={id}>
      <input name="text" defaultValue={start} />
      <textarea name="area" defaultValue={start} />
      <input name="box" type="checkbox" defaultChecked={start === "c"} />
      <select name="one" defaultValue={start}>
        {options}
      </select>
      <select name="many" multiple defaultValue={picks}>
        {options}
      </select>
      <button type="reset">Reset</button>
    </form>
  );
};

const B = { start: "b", picks: ["a", "b"] };
const C = { start: "c", picks: ["c"] };
const [SHOWS_B, SHOWS_C] = ["text=b&area=b&one=b&many=a&many=b", "text=c&area=c&box=on&one=c&many=c"];

test("a field follows its default until it is touched, and again after a reset", async () => {
  const view = (state) => (
    <main>
      <Fields id="f" {...state} />
      {state.more && <Fields id="made" {...state} />}
    </main>
  );
  const { page, call } = await open(view, B);
  const shown = (id = "#f") => page.$eval(id, (form) => `${new URLSearchParams(new FormData(form))}`);
  expect(await shown()).toBe(SHOWS_B);
  await call("set", { ...C, more: true });
  expect([await shown(), await shown("#made")]).toEqual([SHOWS_C, SHOWS_C]);

  for (const resetForm of [() => call("reset"), () => page.click("#f button")]) {
    for (const name of ["text", "area"]) await page.fill(`#f [name=${name}]`, "mine");
    await page.uncheck("#f [name=box]");
    for (const name of ["one", "many"]) await page.selectOption(`#f [name=${name}]`, "a");
    for (const defaults of [B, C, B]) {
      await call("set", defaults);
      expect(await shown()).toBe("text=mine&area=mine&one=a&many=a");
    }
    await resetForm();
    expect(await shown()).toBe(SHOWS_B);
    await call("set", C);
    expect(await shown()).toBe(SHOWS_C);
  }
});

test("a select's default is in the HTML, and in the test kit", async () => {
  expect(`${<Fields {...B} />}`).toContain("<option>a</option><option selected>b</option><option>c</option>");
  const page = await openInKit((state) => <Fields {...state} />, B);
  const values = () => page.findAll("select").map(({ value }) => value);
  expect(values()).toEqual(["b", ["a", "b"]]);
  await page.put(C);
  expect(values()).toEqual(["c", ["c"]]);
});

test.each(["wa", "sl"])(
  "a kit's multiple select starts with a list, and a reset goes back to it: %s",
  async (prefix) => {
    const [Select, Option] = [`${prefix}-select`, `${prefix}-option`];
    const view = () => (
      <form id="f">
        <Select name="many" multiple defaultValue={["a", "c"]}>
          {[..."abc"].map((each) => (
            <Option key={each} value={each}>
              {each}
            </Option>
          ))}
        </Select>
      </form>
    );
    const { page, call } = await open(view, {});
    await page.evaluate(`${await kitScript(prefix)};0`);
    const expectChosen = (values) =>
      eventually(async () =>
        expect(await page.$eval("#f", (form) => new FormData(form).getAll("many").sort())).toEqual(values),
      );
    await expectChosen(["a", "c"]);
    await page.dispatchEvent("[value=b]", "mouseup");
    await expectChosen(["a", "b", "c"]);
    await call("reset");
    await expectChosen(["a", "c"]);
  },
);

test("JSX that is written once gives properties too, and keeps the attributes", async () => {
  class Account {
    secret = "hidden";
    toString = () => "shown";
  }
  const element = <x-any rowItems={[{ id: 1n }]} words={["a", "b"]} part={["c", "d"]} accounts={[new Account()]} />;
  const { url } = await startSite({ pages: { index: definePage({ initialState: {}, render: () => element }) } });
  const page = await browser.open(url);
  const read = (it) => [it.rowItems, it.words, ...["words", "part", "accounts"].map((name) => it.getAttribute(name))];
  expect(await page.$eval("x-any", read)).toEqual([[{ id: "1" }], ["a", "b"], "a b", "c d", "shown"]);
  expect(`${element}`).not.toContain("hidden");
  expect((await openInKit(() => element)).find("x-any").html).toBe(await page.$eval("x-any", (it) => it.outerHTML));
});
