import { expect, test } from "@jest/globals";
import { defineMethod, dom } from "wirebind";
import { expectText, useBrowser } from "../support/browser.js";
import { seededRandom } from "../support/random.js";
import { openBound } from "./bound-page.js";

const browser = useBrowser();
const open = (...rest) => openBound(browser, ...rest);
const list = (ids) => ({ rows: [...ids].map((id) => ({ id, text: id })) });
const each = (content) => `<template wb-each="row in rows" wb-by="id">${content}</template>`;
const LIST = `<ul>${each('<li wb-text="row.text"></li>')}</ul>`;

test("only changed rows are touched", async () => {
  const { mutations, texts } = await open(LIST, list("abcde"));
  expect(await mutations(list("zabcde"))).toEqual(["+z"]);
  expect(await mutations(list("zabde"))).toEqual(["-c"]);
  expect(await mutations(list("abdez"))).toEqual(["-z", "+z"]);
  expect(await mutations(list("eabdz"))).toEqual(["-e", "+e"]);
  expect(await mutations(list("eabdz"))).toEqual([]);
  expect(await mutations({ rows: list("eabdz").rows.with(2, { id: "b", text: "B" }) })).toEqual(["~B"]);
  expect(await texts("li")).toEqual([..."eaBdz"]);
});

test("a row keeps its node and its focus through a reversal", async () => {
  const { page, set, track } = await open(each('<button wb-text="row.id"></button>'), list("abcd"));
  const origins = await track("button");
  await page.focus("text=b");
  await set(list("dcba"));
  expect(await origins()).toEqual([3, 2, 1, 0]);
  expect(await page.evaluate(() => document.activeElement.textContent)).toBe("b");
});

test("without wb-by rows go by position, and null is an empty list", async () => {
  const body = '<template wb-each="n in rows"><p wb-text="n"></p></template>';
  const { set, texts, track, errors } = await open(body, { rows: [1, 1, 0] });
  const origins = await track("p");
  await set({ rows: [0, null, 1, 1] });
  expect(await texts("p")).toEqual(["0", "", "1", "1"]);
  expect(await origins()).toEqual([0, 1, 2, -1]);
  await set({ rows: null });
  expect([await texts("p"), await errors()]).toEqual([[], []]);
});

test("rows work in tables, selects and SVG, between static siblings", async () => {
  const body = `<table><tbody><tr><td>[</td></tr>${each('<tr><td wb-text="row.id"></td></tr>')}<tr><td>]</td></tr></tbody></table>
    <select><option>-</option>${each('<option wb-text="row.id"></option>')}</select>
    <svg>${each('<g><template wb-if="row.id"><text wb-text="row.id"></text></template></g>')}</svg>`;
  const { page, set, texts } = await open(body, list("ab"));
  await set(list("bca"));
  expect(await texts("tbody > tr")).toEqual([..."[bca]"]);
  expect(await page.$eval("select", (select) => [...select.options].map((o) => o.value))).toEqual([..."-bca"]);
  expect(await texts("svg > g > text")).toEqual([..."bca"]);
  expect(await page.$$eval("text", (all) => all.every((text) => text.getBBox().width > 0))).toBe(true);
});

test("an inner row sees outer rows and the state, and the innermost name wins", async () => {
  const body = `<template wb-each="a in rows"><template wb-each="b in a.kids"><template wb-each="b in b">
    <p><i wb-text="a.id"></i><i wb-text="b"></i><i wb-text="unit"></i></p></template></template></template>`;
  const { set, texts } = await open(body, { b: "hidden", unit: "m", rows: [{ id: "x", kids: [[1, 2], [3]] }] });
  expect(await texts("p")).toEqual(["x1m", "x2m", "x3m"]);
  await set({ unit: "k", rows: [{ id: "y", kids: [[1], [3, 4]] }] });
  expect(await texts("p")).toEqual(["y1k", "y3k", "y4k"]);
});

test("a moved row still gives its own key, which wb-by may find at a path", async () => {
  const pick = defineMethod("pick", (_state, req) => [{ picked: req.key }]);
  const body = `<template wb-each="row in rows" wb-by="user.id"><template wb-if="row.user">
    <button wb-on-click="pick">pick</button></template></template><output wb-text="picked"></output>`;
  const rows = [{ user: { id: 7 } }, { user: { id: 8 } }];
  const { page, set } = await open(body, { rows, picked: null }, { methods: [pick] });
  await set({ rows: rows.toReversed() });
  await page.click("button");
  await expectText(page, "output", "8");
});

test("repeated keys still show every item", async () => {
  const { set, texts } = await open(LIST, list("aab"));
  for (const ids of ["baaa", "ab"]) {
    await set(list(ids));
    expect(await texts("li")).toEqual([...ids]);
  }
});

test("the list goes on after other code removed a row", async () => {
  const { run, set, texts } = await open(LIST, list("abc"));
  await run(dom.removeNode({ target: dom.last(dom.query("li")) }));
  await set(list("abcd"));
  await set(list("dab"));
  expect(await texts("li")).toEqual([..."dab"]);
});

test("a row may be a form whose fields hide DOM methods", async () => {
  const body = each(
    '<form><b wb-text="row.id"></b><input name="after"><input name="remove"><input name="contains"></form>',
  );
  const { set, texts, errors } = await open(body, list("ab"));
  for (const ids of ["abc", "cba", "b"]) {
    await set(list(ids));
    expect(await texts("b")).toEqual([...ids]);
  }
  expect(await errors()).toEqual([]);
});

test("a copy of the markup, as a history cache makes, is adopted and not doubled", async () => {
  const body = `<div>${each(' <template wb-if="row.id"><p wb-text="row.text"></p></template> ')} </div>`;
  const { page, set, markup, texts, errors } = await open(body, list("abc"));
  const saved = await markup("div");
  await set(list("ca"));
  await page.$eval("div", (div, innerHTML) => Object.assign(div, { innerHTML }), saved);
  expect(await texts("p")).toEqual([..."ca"]);
  await set(list("xac"));
  expect([await texts("p"), await errors()]).toEqual([[..."xac"], []]);
});

test.each([1, 2, 3])("random edits of nested rows of several nodes match a model (seed %i)", async (seed) => {
  const below = seededRandom(seed);
  let nextId = 0;
  const newRow = () => ({ id: nextId++, n: below(9), open: below(3) > 0, kids: [] });
  function change(rows, depth) {
    const at = below(rows.length + 1);
    const row = rows[at];
    const choice = below(12);
    if (!row || choice < 2) rows.splice(at, 0, newRow());
    else if (choice === 2) rows.splice(at, 1);
    else if (choice === 3) rows.splice(below(rows.length), 0, ...rows.splice(at, 2));
    else if (choice === 4) rows.reverse();
    else if (choice === 5) row.open = !row.open;
    else if (choice === 6 || depth > 0) row.n++;
    else change(row.kids, 1);
  }
  const kids =
    '<template wb-each="kid in row.kids" wb-by="id">(<i wb-text="kid.id"></i>:<i wb-text="row.n"></i>)</template>';
  const body = `<div>[${each(`<b wb-text="row.id"></b>=<template wb-if="row.open">${kids}</template>`)}]</div>`;
  const show = (row) => `${row.id}=${row.open ? row.kids.map((kid) => `(${kid.id}:${row.n})`).join("") : ""}`;

  const rows = [];
  const { page, set, errors } = await open(body, { rows: [] });
  for (let step = 0; step < 60; step++) {
    for (let count = 1 + below(6); count > 0; count--) change(rows, 0);
    await set({ rows: structuredClone(rows) });
    const shown = await page.evaluate(() => {
      window.nodes ??= {};
      const remade = [...document.querySelectorAll("b")].filter((b) => {
        nodes[b.textContent] ??= b;
        return nodes[b.textContent] !== b;
      });
      return { text: document.querySelector("div").textContent, remade: remade.length };
    });
    expect(shown).toEqual({ text: `[${rows.map(show).join("")}]`, remade: 0 });
  }
  expect(await errors()).toEqual([]);
});
