import { expect, test } from "@jest/globals";
import { dom, html } from "wirebind";
import { useBrowser } from "../support/browser.js";
import { openBound } from "./bound-page.js";

const browser = useBrowser();
const open = (...rest) => openBound(browser, ...rest);
const LIST = '<ul id="list"> <li id="a">a</li> <li id="b">b</li> <li id="c">c</li> </ul>';
const list = dom.id("list");
const here = dom.placeholder();
const item = (text) => dom.fromString(html`<li>${text}</li>`);
const forEach = (target, callback) => dom.forEach({ target, callback });

test("every node finds its element", async () => {
  const { run, texts } = await open(`${LIST}<p></p><p></p>`);
  const targets = [
    dom.first(dom.children(list)),
    dom.id("b"),
    dom.last(dom.query("li")),
    dom.xpath("//p"),
    dom.last(dom.xpathAll("//p")),
  ];
  await run(...targets.map((target, value) => dom.setText({ target, value })));
  expect(await texts("li, p")).toEqual([..."01234"]);
});

test("addChild counts elements for its position, and clamps it", async () => {
  const { run, texts } = await open(LIST);
  const cases = [
    [undefined, "abcx"],
    ["end", "abcx"],
    ["start", "xabc"],
    [0, "xabc"],
    [2, "abxc"],
    [9, "abcx"],
    [-1, "abxc"],
    [-9, "xabc"],
  ];
  for (const [position, order] of cases) {
    await run(dom.addChild({ parent: list, child: item("x"), position }));
    expect([position, (await texts("li")).join("")]).toEqual([position, order]);
    await run(dom.removeNode({ target: dom.xpath("//li[.='x']") }));
  }
});

test("addChild and replaceNode move a node that exists, and take several new ones", async () => {
  const { run, texts, track } = await open(LIST);
  const origins = await track("li");
  await run(dom.addChild({ parent: list, child: dom.id("a"), position: 1 }));
  expect(await origins()).toEqual([1, 0, 2]);
  await run(
    dom.replaceNode({ target: dom.id("b"), replacement: dom.id("c") }),
    dom.replaceNode({ target: dom.id("a"), replacement: dom.fromString(html`<li>${"<x>"}</li><li>y</li>`) }),
  );
  expect(await texts("li")).toEqual(["c", "<x>", "y"]);
});

test("a lone table row, cell, option or shape is parsed as its parent would parse it", async () => {
  const { page, run, markup } = await open(
    '<table><tbody id="t"></tbody></table><select id="s"></select><svg id="g"></svg>',
  );
  const add = (id, child) => dom.addChild({ parent: dom.id(id), child: dom.fromString(child) });
  await run(
    add("t", html`<tr><td id="cell">1</td></tr>`),
    dom.replaceNode({ target: dom.id("cell"), replacement: dom.fromString(html`<th>2</th>`) }),
    add("s", html`<option>o</option>`),
    add("g", html`<circle r="4"/>`),
  );
  expect([await markup("#t"), await page.inputValue("#s")]).toEqual(["<tr><th>2</th></tr>", "o"]);
  expect(await page.$eval("circle", (circle) => circle.r.baseVal.value)).toBe(4);
});

test("attributes, classes, text and markup", async () => {
  const { run, markup } = await open('<div><p id="p" title="t" class="old"></p></div>');
  const target = dom.id("p");
  await run(
    dom.setAttribute({ target, attribute: "data-n", value: 0 }),
    dom.removeAttribute({ target, attribute: "title" }),
    dom.toggleAttribute({ target, attribute: "hidden" }),
    dom.toggleAttribute({ target, attribute: "hidden", forceTo: true }),
    dom.toggleAttribute({ target, attribute: "inert", forceTo: false }),
    dom.toggleClass({ target, className: "newName" }),
    dom.toggleClass({ target, className: "newName", forceTo: true }),
    dom.toggleClass({ target, className: "old" }),
    dom.setText({ target, value: "<b>" }),
  );
  expect(await markup("div")).toBe('<p id="p" class="newName" data-n="0" hidden="">&lt;b&gt;</p>');
  await run(
    dom.toggleAttribute({ target, attribute: "hidden" }),
    dom.setInnerHTML({ target, value: html`<b>${"&"}</b>` }),
  );
  expect(await markup("div")).toBe('<p id="p" class="newName" data-n="0"><b>&amp;</b></p>');
});

test("setValue and resetForm reach every kind of control", async () => {
  const { page, run } =
    await open(`<form id="f"><input id="a" name="a" value="start"><textarea id="b" name="b"></textarea>
    <input id="c" name="c" type="checkbox"><select id="d" name="d" multiple><option>x<option selected>y<option>z</select>
    <input type="radio" name="e" value="1" checked><input id="e" type="radio" name="e" value="2"></form>`);
  const fields = () => page.$eval("form", (form) => `${new URLSearchParams(new FormData(form))}`);
  const values = { a: 5, b: "text", c: true, d: ["x", "z"], e: true };
  await run(...Object.entries(values).map(([id, value]) => dom.setValue({ target: dom.id(id), value })));
  expect(await fields()).toBe("a=5&b=text&c=on&d=x&d=z&e=2");
  await run(dom.resetForm({ target: dom.id("f") }));
  expect(await fields()).toBe("a=start&b=&d=y&e=1");
});

test("showModal, focus, close and scrollIntoView", async () => {
  const { page, run } = await open(
    '<dialog id="d"><input><input id="i"></dialog><p id="far" style="margin-top:5000px">far</p>',
  );
  await run(dom.showModal({ target: dom.id("d") }), dom.focus({ target: dom.id("i") }));
  expect(await page.locator(":modal #i:focus").count()).toBe(1);
  await run(dom.close({ target: dom.id("d") }), dom.scrollIntoView({ target: dom.id("far") }));
  expect(await page.evaluate(() => [document.querySelector("dialog").open, scrollY > 4000])).toEqual([false, true]);
});

test("dispatch fires a bubbling event, and navigate leaves the page", async () => {
  const { page, run } = await open(LIST, {}, { files: { "next.html": "<h1>next</h1>" } });
  await page.evaluate(() => {
    window.heard = [];
    addEventListener("saved", ({ target, detail }) => heard.push([target.nodeName, detail]));
  });
  await run(dom.dispatch({ target: dom.id("a"), event: "saved", detail: { n: 1 } }), dom.dispatch({ event: "saved" }));
  expect(await page.evaluate(() => heard)).toEqual([
    ["LI", { n: 1 }],
    ["#document", null],
  ]);
  await run(dom.navigate({ url: "/next.html" }));
  expect(await page.textContent("h1")).toBe("next");
});

test("forEach works on a snapshot, and makes new markup for each node", async () => {
  const { run, texts, errors } = await open(LIST);
  await run(forEach(dom.children(list), dom.addChild({ parent: list, child: here, position: "start" })));
  await run(forEach(dom.query("li"), dom.addChild({ parent: list, child: item("x") })));
  expect(await texts("li")).toEqual([..."cbaxxx"]);
  await run(
    forEach(dom.xpathAll("//li"), dom.removeNode({ target: here })),
    forEach(dom.query("li"), dom.focus({ target: here })),
  );
  expect([await texts("li"), await errors()]).toEqual([[], []]);
});

test("loops nest, the innermost wins, and the placeholder works at any depth", async () => {
  const { run, texts } = await open(
    "<div><p><i>a</i><i>b</i></p><p><i>c</i></p></div><div><p><i>d</i><i>e</i></p></div>",
  );
  const markLast = dom.setText({ target: dom.last(dom.children(here)), value: "*" });
  await run(forEach(dom.query("div"), forEach(dom.children(here), markLast)));
  expect(await texts("p")).toEqual(["a*", "*", "d*"]);
});

test("actions run after the diffs, and each sees earlier markup bound", async () => {
  const body = '<ul id="list"><template wb-each="n in rows"><li wb-text="n"></li></template></ul><div id="box"></div>';
  const { set, texts } = await open(body, { rows: [] });
  const rows = html`<template wb-each="n in rows"><b wb-text="n"></b></template>`;
  await set({ rows: [1, 2] }, [
    dom.toggleClass({ target: dom.last(dom.query("li")), className: "last" }),
    dom.setInnerHTML({ target: dom.id("box"), value: rows }),
    dom.toggleClass({ target: dom.last(dom.query("b")), className: "last" }),
  ]);
  expect(await texts(".last")).toEqual(["2", "2"]);
});

test("a missing target or a failing action is reported, and the rest still run", async () => {
  const { run, texts, errors } = await open(`${LIST}<ul><li><b></b></li></ul>`);
  await run(
    dom.removeNode({ target: dom.id("nope") }),
    dom.replaceNode({ target: dom.id("a"), replacement: dom.first(dom.query(".none")) }),
    dom.removeNode({ target: dom.first(dom.query("li[")) }),
    forEach(dom.query("#c, li:has(b)"), dom.setText({ target: dom.first(dom.children(here)), value: "d" })),
  );
  expect(await texts("li")).toEqual([..."abcd"]);
  expect((await errors()).map(({ code, message }) => `${code} ${message}`)).toEqual([
    expect.stringMatching(/^missing_target dom.removeNode.*nope/),
    expect.stringMatching(/^missing_target dom.replaceNode.*\.none/),
    expect.stringMatching(/^bad_action dom.removeNode.*li\[/),
    expect.stringMatching(/^missing_target dom.setText/),
  ]);
});

test("a form's fields may have the names of DOM members", async () => {
  const names = ["children", "remove", "elements", "prepend"];
  const { page, run, errors } = await open(
    `<form id="f">${names.map((name) => `<input name="${name}">`).join("")}</form>`,
  );
  const form = dom.id("f");
  await run(
    dom.setValue({ target: dom.first(dom.children(form)), value: "2" }),
    dom.addChild({ parent: form, child: dom.fromString(html`<hr>`), position: 1 }),
    dom.addChild({ parent: form, child: dom.fromString(html`<br>`), position: "start" }),
  );
  expect(await page.inputValue("br + input:has(+ hr)")).toBe("2");
  await run(dom.resetForm({ target: form }));
  expect(await page.inputValue("[name=children]")).toBe("");
  await run(dom.removeNode({ target: form }));
  expect([await page.locator("form").count(), await errors()]).toEqual([0, []]);
});
