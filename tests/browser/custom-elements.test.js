// Custom elements that are no kit's. The first two tests have the ground that Custom Elements Everywhere covers.
import { expect, test } from "@jest/globals";
import { eventually, expectText, expectValue, until, useBrowser } from "../support/browser.js";
import { openBehindRelay } from "./slow-link.js";

const browser = useBrowser();

/** Runs in the page. */
function defineElements() {
  const define = (name, Element) => customElements.define(name, Element);
  const attach = (host, markup) => Object.assign(host.attachShadow({ mode: "open" }), { innerHTML: markup });
  define("x-bare", class extends HTMLElement {});
  define(
    "x-card",
    class extends HTMLElement {
      root = attach(this, "<h1>Own</h1><slot></slot>");
    },
  );
  class Data extends HTMLElement {
    got = {};
  }
  for (const name of ["list", "map", "camelCaseMap", "data"]) {
    Object.defineProperty(Data.prototype, name, {
      get() {
        return this.got[name];
      },
      set(value) {
        this.got[name] = value;
      },
    });
  }
  define("x-data", Data);
  define(
    "x-light",
    class extends HTMLElement {
      #value = "";
      connectedCallback() {
        this.addEventListener("input", ({ target }) => {
          this.#value = target.value;
        });
      }
      get value() {
        return this.#value;
      }
      set value(text) {
        this.#value = this.querySelector("input").value = text;
      }
    },
  );
  define(
    "x-slow",
    class extends HTMLElement {
      static formAssociated = true;
      #internals = this.attachInternals();
      root = attach(this, "<input>");
      connectedCallback() {
        const input = this.root.firstChild;
        input.oninput = () => queueMicrotask(() => this.#internals.setFormValue(input.value));
      }
    },
  );
  define(
    "x-stars",
    class extends HTMLElement {
      value = 0;
      pick(value, ...types) {
        this.value = value;
        for (const type of types) this.dispatchEvent(new CustomEvent(type, { bubbles: true, detail: {} }));
      }
    },
  );
}

async function open(body, state = {}, isLate = false) {
  const before = (tab) => isLate || tab.addInitScript(defineElements);
  return openBehindRelay(browser, body, state, { open: { before } });
}

test("an element keeps its shadow tree while its children change, and while it comes and goes", async () => {
  const body = `<x-bare></x-bare><x-card id="plain"></x-card>
    <template wb-if="shown"><x-card id="card"><b wb-text="count"></b></x-card></template>`;
  const { page, call } = await open(body, { shown: true, count: 1 });
  expect(await page.$eval("x-bare", (bare) => bare.matches(":defined"))).toBe(true);
  await expectText(page, "#plain h1", "Own");
  await call("set", { count: 2 });
  await expectText(page, "#card :is(h1,b)", ["2", "Own"]);
  await call("set", { shown: false });
  await expectText(page, "#card", []);
  await call("set", { shown: true });
  await expectText(page, "#card :is(h1,b)", ["2", "Own"]);
});

test("events are heard in any case, by attribute and by a script's own listener", async () => {
  const types = ["lowercaseevent", "kebab-event", "camelEvent", "CAPSevent", "PascalEvent"];
  const { page, notes, drain } = await open(
    `<x-bare ${types.map((type) => `wb-on-${type}="note"`).join(" ")}></x-bare>`,
  );
  const heard = await page.$eval(
    "x-bare",
    (bare, types) => {
      const heard = [];
      bare.addEventListener("camelEvent", ({ type }) => heard.push(type));
      for (const type of [...types, "otherEvent"]) bare.dispatchEvent(new CustomEvent(type, { detail: type }));
      return heard;
    },
    types,
  );
  await drain();
  expect([notes.map(({ value }) => value), heard]).toEqual([types, ["camelEvent"]]);
});

test("a page that names only standard events keeps the browser's dispatchEvent", async () => {
  const { page } = await open('<x-bare wb-on-click="note" wb-on-focusin="note" wb-on-touchstart="note"></x-bare>');
  expect(await page.evaluate(() => `${EventTarget.prototype.dispatchEvent}`)).toContain("[native code]");
});

test.each([false, true])(
  "lists and objects are properties, and the rest attributes (defined late: %s)",
  async (isLate) => {
    const names = ["list", "map", "camelCaseMap", "data", "flag", "count", "text", "data-map"];
    const bound = names.map((name) => `wb-attr-${name}="${name.replace("data-", "")}"`).join(" ");
    const body = `<x-data ${bound}></x-data><template wb-if="more"><x-data ${bound}></x-data></template>`;
    const data = (n) => ({ list: ["a", n], map: { n }, camelCaseMap: { deep: [n] }, data: [{ n }, { n }] });
    const { page, call } = await open(body, { ...data(1), flag: true, count: 42, text: "a\nb", more: false }, isLate);
    const got = () => page.$$eval("x-data", (all) => all.map((each) => each.got));
    if (isLate) await page.evaluate(defineElements);
    expect(await got()).toEqual([data(1)]);
    await call("set", { ...data(2), more: true });
    expect(await got()).toEqual([data(2), data(2)]);
    const read = (element, names) => names.map((name) => element.getAttribute(name));
    expect(await page.$eval("x-data", read, names.slice(4))).toEqual(["", "42", "a\nb", '{"n":2}']);

    // Text stays text, whatever it looks like.
    await call("set", { list: '["list",[1]]\nx', map: null, more: false });
    expect(await got()).toEqual([{ ...data(2), list: '["list",[1]]\nx', map: null }]);
  },
);

test("a list cannot set a built-in property, or bring a script URL", async () => {
  const body = '<x-data wb-attr-innerHTML="markup" wb-attr-data="url"></x-data>';
  const { page } = await open(body, { markup: ["<b>x</b>"], url: ["javascript:go()"] });
  expect(await page.$eval("x-data", ({ innerHTML, got }) => [innerHTML, got])).toEqual(["", {}]);
});

test.each(['wb-model="a"', 'wb-value="a" wb-on-input="update" wb-key="a"'])(
  "a wrapper around a native input keeps what is typed: %s",
  async (binding) => {
    const body = `<x-light ${binding} ><input wb-keys="Enter" wb-on-keydown="note"></x-light>`;
    const { page, relay, notes, call, expectState } = await open(body, { a: "" });
    relay.delay(20);
    await page.type("input", "typed\n", { delay: 10 });
    await expectState({ a: "typed" });
    await until(() => notes.length > 0);
    expect([notes[0].state.a, await page.inputValue("input")]).toEqual(["typed", "typed"]);
    await call("set", { a: "" });
    await expectValue(page, "input", "");
  },
);

test("an editable element needs no definition", async () => {
  const { page, call } = await open('<x-none contenteditable wb-model="a"></x-none>', { a: "one" });
  await call("set", { a: "two" });
  await expectText(page, "x-none", "two");
});

test("a call in the same task as an edit comes after it", async () => {
  const { page, notes } = await open('<x-stars wb-model="n"></x-stars>', { n: 1 });
  await page.$eval("x-stars", (stars) => stars.pick(4, "input") ?? Wirebind.call("note"));
  expect(notes[0].state).toEqual({ n: 4 });
});

test("a form has the value that its element sets in a microtask", async () => {
  const { page, notes } = await open('<form wb-on-input="note"><x-slow name="a"></x-slow></form>');
  await page.type("input", "ab");
  await eventually(() => expect(notes.map(({ value }) => value.a)).toEqual(["a", "ab"]));
});

test("an element's own events count as its input and change, and no edit calls twice", async () => {
  const body = `<x-stars id="named" wb-model="n" wb-changes-on="starsPicked" wb-on-change="note"></x-stars>
    <x-stars id="both" wb-on-change="note" wb-on-x-change="note"></x-stars><x-stars id="own" wb-on-x-change="note"></x-stars>`;
  const { page, notes, drain } = await open(body, { n: 1 });
  await page.evaluate(() => {
    named.pick(2, "starsPicked");
    both.pick(3, "change", "x-change");
    own.pick(4, "x-change");
  });
  await drain();
  expect(notes.map(({ value, state }) => [value, state.n])).toEqual([
    [2, 2],
    [3, 2],
    [4, 2],
  ]);
});
