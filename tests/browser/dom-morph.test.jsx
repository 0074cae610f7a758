import { readFileSync } from "node:fs";
import { expect, test } from "@jest/globals";
import { defineMethod, definePage, dom, html, invalid, raw } from "wirebind";
import { eventually, expectText, useBrowser } from "../support/browser.js";
import { startSite } from "../support/inline-site.js";
import { gate } from "../support/methods.js";
import { openBound } from "./bound-page.js";

const browser = useBrowser();
const open = (...rest) => openBound(browser, ...rest);
const morph = (markup, id = "box") => dom.morph({ target: dom.id(id), value: raw(markup) });
const box = (markup) => `<div id="box">${markup}</div>`;
const PART = "**/morphdom.js*";

test("the value is the content, as markup, JSX or text, or else the target itself", async () => {
  const { run, markup, track, errors } = await open(`<main>${box('<p class="a">1</p><hr>')}</main>`);
  const origins = await track("#box, p");
  const target = dom.id("box");
  await run(dom.morph({ target, value: <p title="t">{"<2>"}</p> }));
  expect(await markup("main")).toBe(box('<p title="t">&lt;2&gt;</p>'));
  await run(morph('\n<div id="box" class="b"><p>3</p></div>\n'));
  expect([await markup("main"), await origins()]).toEqual(['<div id="box" class="b"><p>3</p></div>', [0, 1]]);
  await run(dom.morph({ target, value: "<b>&" }));
  expect(await markup("main")).toBe('<div id="box" class="b">&lt;b&gt;&amp;</div>');
  await run(morph('<form id="box">4</form>'));
  expect(await markup("main")).toBe('<form id="box">4</form>');
  await run(dom.morph({ target, value: "" }));
  expect([await markup("main"), await errors()]).toEqual(['<form id="box"></form>', []]);
});

test("tables, selects and SVG can be the target, and scripts do not run", async () => {
  const { page, run, markup, track } = await open(`<table><tbody id="t"><tr id="r"><td>1</td></tr></tbody></table>
    <svg id="g"><circle r="1"/></svg><select id="s"><option>a</option></select>${box('<script type="x">0</script>')}`);
  const origins = await track("tr, circle");
  await run(
    morph('<tr><td>0</td></tr><tr id="r"><td>1</td></tr>', "t"),
    morph('<tr id="r" class="on"><td>2</td></tr>', "r"),
    morph('<svg id="g" viewBox="0 0 9 9"><circle r="4"/></svg>', "g"),
    morph('<circle r="5"/><rect width="2"/>', "g"),
    morph("<option>a</option><option selected>b</option>", "s"),
    morph("<script>window.ran = true</script>"),
  );
  expect(await markup("#t")).toBe('<tr><td>0</td></tr><tr id="r" class="on"><td>2</td></tr>');
  expect([await origins(), await page.inputValue("#s")]).toEqual([[-1, 0, 1], "b"]);
  const read = () => [
    g.viewBox.baseVal.width,
    g.firstChild.r.baseVal.value,
    g.lastChild.width.baseVal.value,
    window.ran,
  ];
  expect(await page.evaluate(read)).toEqual([9, 5, 2, undefined]);
});

const FIELD = '<label>Name <input name="name"></label>';

test.each([
  ["with", () => {}],
  ["without", () => delete Element.prototype.moveBefore],
])(
  "a field keeps its text, focus and caret while things come and go around it, %s moveBefore",
  async (how, prepare) => {
    const { page, run, markup } = await open(box(FIELD), {}, { before: (tab) => tab.addInitScript(prepare) });
    await page.fill("input", "hello");
    await page.$eval("input", (input) => {
      input.setSelectionRange(1, 3);
      window.blurs = 0;
      input.addEventListener("blur", () => blurs++);
    });
    const read = () => {
      const { value, selectionStart, selectionEnd } = document.activeElement;
      return [value, selectionStart, selectionEnd];
    };
    const other = '<label>Other <input name="other"></label>';
    for (const next of [
      `<p>Wrong</p> ${FIELD}`,
      FIELD,
      other + FIELD,
      FIELD + other,
      `<fieldset>${FIELD}</fieldset>`,
    ]) {
      if (how === "with") expect(await page.evaluate(() => blurs)).toBe(0);
      await run(morph(next));
      expect([await markup("#box"), await page.evaluate(read)]).toEqual([next, ["hello", 1, 3]]);
    }
  },
);

test("a control follows the markup only where its value there has changed", async () => {
  const form = (text, on) => `<form id="f"><input name="a" value="${text}"><textarea name="b">${text}</textarea>
    <input type="checkbox" name="c" ${on ? "checked" : ""}><input type="checkbox" name="d">
    <select name="e"><option>x</option><option>y</option><option ${on ? "selected" : ""}>z</option></select></form>
    <p contenteditable>${text}</p>`;
  const { page, run, texts } = await open(box(form("1")));
  const fields = () => page.$eval("form", (element) => `${new URLSearchParams(new FormData(element))}`);
  for (const selector of ["[name=a]", "textarea", "p"]) await page.fill(selector, "mine");
  await page.check("[name=d]");
  await page.selectOption("select", "y");
  await run(morph(`<h2>Title</h2>${form("1")}`));
  expect([await fields(), await texts("p")]).toEqual(["a=mine&b=mine&d=on&e=y", ["mine"]]);
  await run(morph(form("2", true)));
  expect(await fields()).toBe("a=2&b=2&c=on&d=on&e=z");
});

test("a new value does not overwrite what was typed after the call", async () => {
  const held = gate();
  const slow = defineMethod("slow", () => held.opened.then(() => [{}, [morph('<input value="theirs"><p>done</p>')]]));
  const { page } = await open(box("<input>"), {}, { methods: [slow] });
  await page.evaluate(() => void Wirebind.call("slow"));
  await page.fill("input", "mine");
  held.open();
  await expectText(page, "p", "done");
  expect(await page.inputValue("input")).toBe("mine");
});

test("a focused button, selected text, an open dialog and a schema's marks stay", async () => {
  const inside = (more) =>
    `<dialog id="d">${more}<p>some text</p><form wb-on-submit="save"><input name="a">${more}<button>Go</button></form></dialog>`;
  const save = defineMethod("save", () => {
    throw invalid({ a: "Wrong." });
  });
  const { page, run } = await open(box(inside("")), {}, { methods: [save] });
  await run(dom.showModal({ target: dom.id("d") }));
  await page.click("button");
  await page.waitForSelector("[aria-invalid]");
  await page.focus("button");
  await run(morph(inside("<hr>")));
  expect(await page.locator(":modal [aria-invalid] ~ button:focus").count()).toBe(1);
  await page.$eval("p", ({ firstChild }) => getSelection().setBaseAndExtent(firstChild, 0, firstChild, 4));
  await run(morph(inside("<hr><h2>More</h2>").replace("some text", "some more text")));
  expect(await page.evaluate(() => `${getSelection()}`)).toBe("some");
});

test("bindings, rows, handlers and hooks stay, come and go with the markup", async () => {
  const list = '<template wb-each="r in rows">(<i wb-text="r"></i>)</template>';
  const kept = `<b wb-text="n" wb-class-on="n" wb-attr-title="n"></b>${list}<u wb-ignore></u>`;
  const add = defineMethod("add", ({ n }) => [{ n: n + 1 }]);
  const { page, run, set, texts, track, errors } = await open(
    box(`${kept}<s id="old" wb-hook="log" wb-text="n"></s>`),
    { n: 1, rows: [1, 2] },
    { methods: [add] },
  );
  await page.evaluate(() => {
    window.log = [];
    const note = (stage) => (element) => log.push(`${stage} ${element.id}`);
    Wirebind.hook("log", { mounted: note("mounted"), destroyed: note("destroyed") });
    document.querySelector("u").append("widget");
  });
  const [origins, old] = [await track("b, i"), await page.$("s")];
  await run(morph(`a<hr>b${kept}c<button id="new" wb-hook="log" wb-on-click="add" wb-text="n"></button>`));
  expect([await texts("#box"), await origins()]).toEqual([["ab1(1)(2)widgetc1"], [0, 1, 2]]);
  expect(await page.locator('b.on[title="1"]').count()).toBe(1);
  await page.click("button");
  await set({ rows: [3] });
  expect([await texts("#box"), await old.textContent()]).toEqual([["ab2(3)widgetc2"], "1"]);
  expect(await page.evaluate(() => log.sort())).toEqual(["destroyed old", "mounted new", "mounted old"]);
  await run(morph("(none)"));
  await set({ rows: [4, 5] });
  expect([await texts("#box"), await errors()]).toEqual([["(none)"], []]);
});

test("the part loads at first need, and later actions and frames wait for it", async () => {
  const routes = [];
  const before = (tab) => tab.route(PART, (route) => routes.push(route));
  const { page, app, run, texts } = await open(`${box("")}<b wb-text="n"></b>`, { n: 1 }, { before });
  await run(dom.setText({ target: dom.id("box"), value: "morph" }));
  expect(routes).toEqual([]);
  const mark = (value) => dom.addChild({ parent: dom.id("p"), child: dom.fromString(html`${value}`) });
  app.broadcast("clients", [{}, [morph('<p id="p">a</p>'), mark("b")]]);
  app.broadcast("clients", [{ n: 2 }, [mark("c")]]);
  await eventually(() => expect(routes).toHaveLength(1));
  expect(await texts("#box, b")).toEqual(["morph", "1"]);
  await routes[0].continue();
  await expectText(page, "#box, b", ["abc", "2"]);
});

test("wb-do fetches the part ahead, and a list that comes too early waits for it", async () => {
  const routes = [];
  const before = (tab) => tab.route(PART, (route) => routes.push(route));
  const actions = [
    dom.morph({ target: dom.xpath("following-sibling::div"), value: html`<p>a</p><input>` }),
    dom.focus({ target: dom.xpath("//input") }),
  ];
  const { url } = await startSite({
    pages: {
      index: definePage({
        initialState: {},
        render: () => html`<button wb-do-click="${actions}"></button><div></div>`,
      }),
    },
  });
  const page = await browser.open(url, { before, connected: false });
  await eventually(() => expect(routes).toHaveLength(1));
  await page.click("button");
  await routes[0].continue();
  await page.waitForSelector("p + input:focus");
  expect(await page.innerHTML("div")).toBe("<p>a</p><input>");
});

test("without the part the content is replaced, and the part carries morphdom's licence", async () => {
  const before = (tab) => tab.route(PART, (route) => route.abort());
  const { page, run, texts, errors } = await open(box("<p>1</p>"), {}, { before });
  await run(morph("<p>2</p>"));
  expect([await texts("p"), (await errors()).map(({ code }) => code)]).toEqual([["2"], ["load_failed"]]);
  await page.unrouteAll();
  const [response] = await Promise.all([page.waitForResponse(PART), run(morph("<p>3</p>"))]);
  const licence = readFileSync(new URL("../../node_modules/morphdom/LICENSE", import.meta.url), "utf8");
  expect(await response.text()).toContain(licence.trim());
});

test("inside wb-html and a row, the result lasts until the server changes the same thing", async () => {
  const view = (a, b) => `<p id="p">${a}</p><p>${b}</p>`;
  const body = '<main wb-html="view"></main><template wb-each="r in rows"><p id="row"></p></template>';
  const { run, set, texts } = await open(body, { view: view(1, 1), rows: ["x"] });
  await run(morph("mine", "p"), morph('<b wb-text="r"></b>', "row"));
  await set({ view: view(1, 2), rows: ["y"] });
  expect(await texts("p")).toEqual(["mine", "2", "y"]);
  await set({ view: view(3, 2) });
  expect(await texts("p")).toEqual(["3", "2", "y"]);
});

test("a view leaves alone what was morphed into an element that it keeps empty", async () => {
  const step = defineMethod("step", ({ n }) => [{ n: n + 1 }]);
  const view = ({ n }) => (
    <main>
      <button type="button" onClick={[step, dom.morph({ target: dom.id("box"), value: <p>was {n}</p> })]}>
        {n}
      </button>
      <div id="box" title={n} />
    </main>
  );
  const { url } = await startSite({ pages: { index: definePage({ initialState: { n: 0 }, methods: [step], view }) } });
  const page = await browser.open(url);
  for (const n of [0, 1]) {
    await page.click("button");
    await expectText(page, "button, p", [`${n + 1}`, `was ${n}`]);
  }
});
