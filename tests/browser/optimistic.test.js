// These run on bindings and on views. The mix of guesses, refusals and a failing link is in optimistic-mix.test.js.
import { expect, test } from "@jest/globals";
import { defineMethod, dom, html, invalid } from "wirebind";
import { ON_VIEWS } from "../support/as-view.js";
import { eventually, expectText, expectValue, until, useBrowser } from "../support/browser.js";
import { focusOf, openBehindRelay } from "./slow-link.js";

const browser = useBrowser();

const refuse = defineMethod("refuse", () => {
  throw invalid({ "": "No." });
});
const remove = defineMethod("remove", ({ rows }, { key }) => [{ rows: rows.filter(({ id }) => id !== key) }]);
const add = defineMethod("add", ({ rows }, { value: { text } }) => {
  if (text.startsWith("bad")) throw invalid({ text: "No." });
  return [{ rows: [...rows, { id: text }] }, [dom.resetForm({ target: dom.id("form") })]];
});
const shut = defineMethod("shut", () => [{}, [dom.close({ target: dom.id("dialog") })]]);
const attach = defineMethod("attach", () => {}, { uploads: { maxBytes: 10 } });

const rowsOf = (...ids) => ids.map((id) => ({ id }));
async function open(body, state = {}, options = {}) {
  const methods = [refuse, remove, add, shut, attach];
  const { rows } = state;
  const first = rows?.length ? { ...state, rows: rows.slice(1) } : state;
  const opened = await openBehindRelay(browser, `${body}`, first, { methods, ...options });
  // A view fetches a part for its first change of a list, which it could not do while the link is held.
  if (rows?.length) await opened.call("set", { rows });
  return opened;
}
const list = (row) =>
  html`<ul id="list"><template wb-each="row in rows" wb-by="id"><li wb-attr-id="row.id"><b wb-text="row.id"></b>${row}</li></template></ul>`;
const caller = (id, method, guess) =>
  html`<button id="${id}" wb-on-click="${method}" wb-optimistic="${guess}">go</button>`;
const GUESSED_ROW = [
  dom.addChild({
    parent: dom.id("list"),
    child: dom.fromString(html`<li class="guess"><b wb-text="$form.value.text"></b><input id="inner"></li>`),
  }),
  dom.resetForm({ target: dom.self() }),
];
const FORM = html`<form id="form" wb-on-submit="add" wb-on-input="note" wb-optimistic="${GUESSED_ROW}"><input id="text" name="text"></form>`;

const answered = (page) => until(() => page.evaluate(() => !document.querySelector("[aria-busy],html>[hidden]")));
const markup = (page) => page.evaluate(() => document.querySelector("main").innerHTML);
async function submit(page, text) {
  await page.fill("#text", text);
  await page.keyboard.press("Enter");
}

test("every action that changes the page is undone, after a success and after a failure, through an update", async () => {
  const [a, b, c] = ["a", "b", "c"].map(dom.id);
  const all = [
    dom.addChild({ parent: a, child: dom.fromString(html`<i>new</i> text`), position: "start" }),
    dom.addChild({ parent: dom.id("list"), child: dom.id("x"), position: -1 }),
    dom.removeNode({ target: dom.id("y") }),
    dom.replaceNode({ target: dom.id("old"), replacement: dom.fromString(html`<em>young</em>`) }),
    dom.setText({ target: b, value: "<guess>" }),
    dom.setInnerHTML({ target: c, value: html`<u>inner</u>` }),
    dom.setAttribute({ target: a, attribute: "title", value: "guess" }),
    dom.removeAttribute({ target: b, attribute: "lang" }),
    dom.toggleAttribute({ target: dom.self(), attribute: "data-on" }),
    dom.forEach({ target: dom.query("p"), callback: dom.toggleClass({ target: dom.placeholder(), className: "on" }) }),
    dom.setValue({ target: dom.id("two"), value: true }),
    dom.morph({ target: dom.id("w"), value: html`<b>w</b>` }),
    dom.dispatch({ event: "guessed" }),
  ];
  const { page, relay, news } = await open(
    html`<main><p id="a" wb-attr-title="word">a</p><p id="b" wb-text="word" lang="en"></p><p id="c">c<s id="gone"></s></p>
      <q id="old"></q>${list("")}<input type="radio" name="r" id="one" checked><input type="radio" name="r" id="two">
      ${caller("yes", "note", all)}${caller("no", "refuse", all)}</main><output wb-text="word"></output>`,
    { word: "first", rows: rowsOf("x", "y", "z", "w") },
  );
  await page.evaluate(() => {
    window.fired = 0;
    document.addEventListener("guessed", () => fired++);
  });
  const before = await markup(page);
  for (const id of ["#yes", "#no"]) {
    relay.hold("up");
    await page.click(id);
    await expectText(page, "p.on", ["new texta", "<guess>", "inner"]);
    await expectText(page, "li", ["z", "x", "w"]);
    const guessed = await markup(page);
    news({ word: "second" });
    await expectText(page, "output", "second");
    expect(await markup(page)).toBe(guessed);
    expect(await page.isChecked("#two")).toBe(true);
    relay.release("up");
    await answered(page);
    expect(await markup(page)).toBe(before.replaceAll("first", "second"));
    expect(await page.isChecked("#one")).toBe(true);
    news({ word: "first" });
    await expectText(page, "output", "first");
  }
  expect(await page.evaluate("fired")).toBe(2);
});

test("a guessed row shows the form's text as text; a refusal gives the text back, unless there is newer", async () => {
  const { page, relay } = await open(html`${list("")}${FORM}`, { rows: [] });
  relay.hold("up");
  for (const text of ["bad one", "<img src=x>", "bad two"]) await submit(page, text);
  await expectText(page, ".guess", ["bad one", "<img src=x>", "bad two"]);
  await expectValue(page, "#text", "");
  relay.release("up");
  await answered(page);
  await expectText(page, "li", ["<img src=x>"]);
  await expectValue(page, "#text", "bad two");

  relay.hold("up");
  await submit(page, "bad three");
  await page.keyboard.type("next");
  relay.release("up");
  await answered(page);
  expect(await focusOf(page)).toEqual(["text", "next", 4]);
});

test("updates under a guess cost no focus, text, scroll position or hook, with moveBefore or without", async () => {
  const move = dom.addChild({ parent: dom.id("list"), child: dom.closest("li") });
  const { page, relay, news } = await open(
    html`<style>ul{height:100px;overflow:auto;margin:0} li{height:60px} div{height:20px;overflow:auto}</style>
      ${list(html`<div wb-hook="count"><br><br><br></div><button class="move" wb-on-click="refuse" wb-optimistic="${move}"></button>
        <button class="drop" wb-on-click="refuse" wb-optimistic="${dom.removeNode({ target: dom.closest("li") })}"></button>`)}
      ${FORM}<output wb-hook="measure" wb-text="n"></output>`,
    { n: 0, rows: rowsOf("a", "b", "c", "d") },
  );
  await page.evaluate(() => {
    window.lives = [];
    Wirebind.hook("count", { mounted: () => lives.push("+"), destroyed: () => lives.push("-") });
    Wirebind.hook("measure", { updated: (element) => element.offsetTop });
  });
  await until(() => page.evaluate(() => lives.length === 4));
  relay.hold("up");
  await page.$eval("#b div", (box) => box.scrollTo(0, 7));
  await page.click("#a .move");
  await page.click("#b .drop");
  await submit(page, "e");
  await page.fill("#inner", "typed");
  await page.keyboard.press("ArrowLeft");
  const scrolls = () => page.$$eval("#list,#a div", (all) => all.map((each) => each.scrollTop));
  await page.$$eval("#list,#a div", (all) => all.map((each) => each.scrollTo(0, 1000)));
  const before = await scrolls();
  for (const n of [1, 2]) {
    news({ n });
    await expectText(page, "output", `${n}`);
    await expectText(page, "li b", ["c", "d", "a", "e"]);
    expect([await focusOf(page), await scrolls()]).toEqual([["inner", "typed", 4], before]);
    await page.evaluate(() => {
      for (const type of [Element, DocumentFragment]) delete type.prototype.moveBefore;
    });
  }
  relay.release("up");
  await answered(page);
  await expectText(page, "li b", ["a", "b", "c", "d", "e"]);
  expect(await page.evaluate("lives.join('')")).toBe("+++++");
  expect(await page.$eval("#b div", (box) => box.scrollTop)).toBe(7);
});

test("a row may move or go under its guess, and a refused one gets its focus back", async () => {
  const last = dom.addChild({ parent: dom.id("list"), child: dom.closest("li") });
  const hide = dom.setAttribute({ target: dom.closest("li"), attribute: "hidden", value: "" });
  const { page, relay, news } = await open(
    list(html`<button class="last" wb-on-click="remove" wb-optimistic="${last}"></button>
      <button class="hide" wb-on-click="refuse" wb-optimistic="${hide}"></button>`),
    { rows: rowsOf("a", "b", "c", "d") },
  );
  const errors = [];
  page.on("console", (message) => errors.push(message.text()));
  relay.hold("up");
  await page.click("#a .last");
  await page.click("#b .hide");
  news({ rows: rowsOf("d", "a", "c", "b") });
  await expectText(page, "li:not([hidden]) b", ["d", "c", "a"]);
  news({ rows: rowsOf("b", "c") });
  await expectText(page, "li:not([hidden]) b", ["c"]);
  await until(() => page.evaluate(() => document.activeElement === document.body));
  relay.release("up");
  await answered(page);
  await expectText(page, "li:not([hidden]) b", ["b", "c"]);
  await expectText(page, "li:has(.hide:focus) b", "b");
  expect(errors).toEqual([expect.stringContaining("invalid")]);
});

test("a dialog that a guess closed comes back on a refusal, and closes only once when the answer agrees", async () => {
  const close = dom.close({ target: dom.closest("dialog") });
  const { page, relay } = await open(
    html`<dialog id="dialog">${caller("no", "refuse", close)}${caller("yes", "shut", close)}</dialog>`,
  );
  await page.$eval("dialog", (dialog) => {
    window.opened = 0;
    dialog.addEventListener("beforetoggle", ({ newState }) => newState === "open" && opened++);
    dialog.showModal();
  });
  for (const [id, isOpen] of [
    ["#no", true],
    ["#yes", false],
  ]) {
    relay.hold("up");
    await page.click(id);
    expect(await page.isVisible("dialog")).toBe(false);
    relay.release("up");
    await answered(page);
    expect(await page.$eval("dialog", (dialog) => [dialog.matches(":modal"), opened])).toEqual([isOpen, 2]);
  }
});

test("debounced events make one guess at once, and an upload's guess lasts until it is refused", async () => {
  const flip = dom.toggleClass({ target: dom.self(), className: "on" });
  const { page, relay, notes, drain } = await open(
    html`<button wb-on-click="note" wb-debounce="60000" wb-optimistic="${flip}">go</button>
      <form><input type="file" name="file" wb-on-change="attach" wb-optimistic="${flip}"></form>`,
  );
  for (let times = 0; times < 2; times++) {
    await page.click("button");
    await expectText(page, "button.on", "go");
  }
  await drain();
  expect([notes.length, await page.locator(".on").count()]).toEqual([1, 0]);

  for (const size of [5, 50]) {
    relay.hold("down");
    await page.setInputFiles("input", { name: "a.txt", mimeType: "text/plain", buffer: Buffer.alloc(size) });
    await page.waitForSelector("input.on");
    relay.release("down");
    await page.waitForSelector("input:not(.on,[aria-busy])");
  }
});

test("a click before the part has loaded is sent, and its guess follows", async () => {
  let letThrough;
  const held = new Promise((resolve) => {
    letThrough = resolve;
  });
  const before = (tab) => tab.route("**/optimistic.js*", (route) => held.then(() => route.continue()));
  const { page, relay } = await open(html`${list("")}${FORM}`, { rows: [] }, { open: { before, connected: false } });
  await until(() => page.evaluate(() => window.Wirebind?.state !== undefined || document.querySelector("[wb-status]")));
  await submit(page, "early");
  const session = await page.evaluateHandle(() => {
    const seen = [];
    new MutationObserver(() => seen.push(document.querySelector("li")?.className)).observe(list, { childList: true });
    return seen;
  });
  letThrough();
  relay.delay(20);
  await expectText(page, "li:not(.guess)", "early");
  expect(await session.jsonValue()).toContain("guess");
  await expectText(page, "li", "early");
});

test("a hook's call carries a guess, in which elements stand for nodes", async () => {
  const { page, relay, news } = await open(html`<div wb-hook="sorter">${list("")}</div>`, {
    rows: rowsOf("a", "b", "c"),
  });
  await page.evaluate(() =>
    Wirebind.hook("sorter", {
      mounted() {
        window.sorter = this;
      },
    }),
  );
  await until(() => page.evaluate("window.sorter"));
  // The first one loads the part.
  await page.evaluate(() => sorter.call("note", {}, { optimistic: () => [] }));
  relay.hold("up");
  await page.evaluate(() => {
    // As a widget for dragging would.
    list.append(a);
    sorter.call("refuse", {}, { optimistic: () => [{ do: "addChild", parent: list, child: a }] }).catch(() => {});
  });
  news({ rows: rowsOf("a", "b", "c", "d") });
  await expectText(page, "li", ["b", "c", "d", "a"]);
  relay.release("up");
  await expectText(page, "li", ["a", "b", "c", "d"]);
});

test("dom.self and dom.closest work without a call, and a guess that is wrong is reported and costs no call", async () => {
  const local = [
    dom.setText({ target: dom.self(), value: "hit" }),
    dom.toggleClass({ target: dom.closest("p"), className: "on" }),
  ];
  const { page, notes } = await open(
    html`<p><button id="local" wb-do-click="${local}">go</button></p>
      ${caller("lost", "note", dom.removeNode({ target: dom.closest("table") }))}`,
  );
  const errors = [];
  page.on("console", (message) => errors.push(message.text()));
  await page.click("#local");
  await expectText(page, "p.on", "hit");
  await page.click("#lost");
  await page.$eval("#lost", (button) => button.setAttribute("wb-optimistic", "{}"));
  await page.click("#lost");
  await eventually(() =>
    expect([notes.length, ...errors]).toEqual([
      2,
      expect.stringContaining("missing_target"),
      expect.stringContaining("a list of DOM actions"),
    ]),
  );
});

if (!ON_VIEWS) {
  test("users' text is no guess, and a method has no element to start from", async () => {
    expect(() => html`<a wb-optimistic="${"[]"}"></a>`).toThrow(/wb-optimistic: actions.0 is/);
    expect(() => dom.setAttribute({ target: dom.self(), attribute: "wb-optimistic", value: "[]" })).toThrow(/run code/);
    const { encodeActions } = await import("../../dist/server/values/dom/trees.js");
    expect(() => encodeActions([dom.focus({ target: dom.first(dom.children(dom.closest("p"))) })])).toThrow(
      /dom.closest\(\), which start from an element/,
    );
  });
}
