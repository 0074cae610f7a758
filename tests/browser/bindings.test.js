import { describe, expect, test } from "@jest/globals";
import { eventually, useBrowser } from "../support/browser.js";
import { openBound } from "./bound-page.js";

const browser = useBrowser();
const open = (...rest) => openBound(browser, ...rest);

describe("wb-text", () => {
  test("shows every kind of value as text", async () => {
    const { set, texts, page } = await open('<p wb-text="v">old <b>markup</b></p>', { v: "first" });
    expect(await texts("p")).toEqual(["first"]);
    const cases = [
      [0, "0"],
      [false, "false"],
      [null, ""],
      [{ a: [1] }, '{"a":[1]}'],
      ["<b>é😀</b>", "<b>é😀</b>"],
    ];
    for (const [v, text] of cases) {
      await set({ v });
      expect(await texts("p")).toEqual([text]);
    }
    expect(await page.locator("b").count()).toBe(0);
  });

  test("follows nested paths, indexes, lengths and negation, and never a prototype", async () => {
    const paths = ["user.name", "list.1", "list.length", "!list.length", " größe ", "list.constructor"];
    const body = paths.map((path) => `<p wb-text="${path}"></p>`).join("");
    const { set, texts, errors } = await open(body, { user: null, list: [], größe: 1 });
    expect(await texts("p")).toEqual(["", "", "0", "true", "1", ""]);
    await set({ user: { name: "Ada" }, list: ["a", "b"] });
    expect(await texts("p")).toEqual(["Ada", "b", "2", "false", "1", ""]);
    await set({ user: null });
    expect((await texts("p"))[0]).toBe("");
    expect(await errors()).toEqual([]);
  });

  test("an update visits only the bindings on changed paths", async () => {
    const body = `<p wb-text="user.a"></p><p wb-text="user.b"></p><p wb-text="other"></p>
      <template wb-each="row in rows" wb-by="id"><p wb-text="row.n"></p></template>`;
    const state = (n) => ({
      user: { a: n, b: 1 },
      other: 1,
      rows: [
        { id: 1, n: 1 },
        { id: 2, n },
      ],
    });
    const { page, set, texts } = await open(body, state(1));
    // A binding that is visited puts its value back.
    await page.$$eval("p", (all) => all.map((p) => Object.assign(p, { textContent: "unvisited" })));
    await set(state(2));
    expect(await texts("p")).toEqual(["2", "unvisited", "unvisited", "unvisited", "2"]);
  });
});

describe("wb-attr", () => {
  test("false and null remove it, except that aria-* says false", async () => {
    const { set, attribute } = await open('<p wb-attr-title="v" wb-attr-aria-expanded="v"></p>', { v: "" });
    const cases = [
      [true, "", "true"],
      [false, null, "false"],
      [0, "0", "0"],
      [null, null, null],
      ['"<', '"<', '"<'],
    ];
    for (const [v, ...expected] of cases) {
      await set({ v });
      expect([await attribute("p", "title"), await attribute("p", "aria-expanded")]).toEqual(expected);
    }
  });

  test("SVG names get their case back", async () => {
    const body = '<svg wb-attr-viewBox="box"><path wb-attr-pathLength="n" wb-attr-stroke-width="n"/></svg>';
    const { page, set, attribute } = await open(body, { box: "0 0 5 5", n: 2 });
    await set({ box: "0 0 9 9" });
    expect(await page.$eval("svg", (svg) => svg.viewBox.baseVal.width)).toBe(9);
    expect([await attribute("path", "pathLength"), await attribute("path", "stroke-width")]).toEqual(["2", "2"]);
  });

  test("a script URL removes the attribute", async () => {
    const { set, attribute } = await open('<a wb-attr-href="url" wb-attr-title="url"></a>', { url: "/" });
    for (const url of ["javascript:void 0", " JaVa\tScript:void 0", "data:text/html,x", "data:image/svg+xml,x"]) {
      await set({ url });
      expect([await attribute("a", "href"), await attribute("a", "title")]).toEqual([null, url]);
    }
    for (const url of ["/a?javascript:", "data:image/png;base64,AA"]) {
      await set({ url });
      expect(await attribute("a", "href")).toBe(url);
    }
  });

  test("places where state would run as code are refused", async () => {
    const names = ["onclick", "srcdoc", "hx-on:click", "wb-html"];
    const body = `<p ${names.map((name) => `wb-attr-${name}="v"`).join(" ")}></p>
      <script wb-text="v"></script><style wb-text="v"></style>`;
    const { attribute, errors, texts } = await open(body, { v: "void 0" });
    for (const name of names) expect(await attribute("p", name)).toBe(null);
    expect(await texts("body script, body style")).toEqual(["", ""]);
    expect((await errors()).map((error) => error.message)).toEqual(Array(6).fill(expect.stringMatching(/run as code/)));
  });
});

describe("wb-class", () => {
  test("turns one class on and off", async () => {
    const { set, attribute } = await open('<p class="card" wb-class-is-on="v" wb-class-off="!v"></p>', { v: 0 });
    expect(await attribute("p", "class")).toBe("card off");
    await set({ v: "yes" });
    expect(await attribute("p", "class")).toBe("card is-on");
  });

  test("survives wb-attr-class on the same element", async () => {
    const { set, attribute } = await open('<p wb-class-on="on" wb-attr-class="kind"></p>', { on: true, kind: "a" });
    expect(await attribute("p", "class")).toBe("a on");
    await set({ kind: null });
    expect(await attribute("p", "class")).toBe("on");
    await set({ kind: "b c", on: false });
    expect(await attribute("p", "class")).toBe("b c");
  });
});

describe("wb-if", () => {
  test("adds and removes its nodes in place, and keeps them while the value stays truthy", async () => {
    const body = `<div>[<template wb-if="user">Hi <b wb-text="user.name"></b></template><template wb-if="!user">nobody</template>]</div>`;
    const { set, texts, mutations, errors } = await open(body, { user: null });
    expect(await texts("div")).toEqual(["[nobody]"]);
    await set({ user: { name: "a" } });
    expect(await texts("div")).toEqual(["[Hi a]"]);
    expect(await mutations({ user: { name: "b" } })).toEqual(["~b"]);
    await set({ user: null });
    expect(await texts("div")).toEqual(["[nobody]"]);
    expect(await errors()).toEqual([]);
  });

  test("what it removed is no longer updated", async () => {
    const { page, set } = await open('<template wb-if="on"><p wb-text="n"></p></template>', { on: true, n: 1 });
    const removed = await page.$("p");
    await set({ on: false });
    await set({ n: 2 });
    expect(await removed.textContent()).toBe("1");
  });
});

describe("mistakes", () => {
  const state = { count: 1, user: { name: "a" }, rows: [{ id: 1 }, { id: 1 }] };
  test.each([
    ['<p id="x" wb-text="cuont"></p>', "unknown_path", /wb-text="cuont": there is no "cuont".*count, user/],
    ['<p id="x" wb-text="user.nmae"></p>', "unknown_path", /no "nmae".*\[name\]/],
    ['<template wb-each="r in rows"><p id="x" wb-text="r.di"></p></template>', "unknown_path", /no "di"/],
    ['<p id="x" wb-text="count + 1"></p>', "bad_binding", /not a path.*derived/],
    ['<p id="x" wb-if="count"></p>', "bad_binding", /belongs on a <template>/],
    ['<template id="x" wb-each="rows"></template>', "bad_binding", /item in items/],
    ['<template id="x" wb-each="r in user"></template>', "bad_binding", /not a list/],
    ['<template id="x" wb-each="r in rows" wb-by="id"></template>', "bad_binding", /"id" of its own/],
    ['<template id="x" wb-if="count" wb-each="r in rows"><i></i></template>', "bad_binding", /nest two templates/],
  ])("%s is reported once, and other bindings work", async (body, code, message) => {
    const { errors, texts } = await open(`${body}<output wb-text="count"></output>`, state);
    // A path that leads nowhere is explained by a part, which may come after the page has connected.
    await eventually(async () =>
      expect(await errors()).toEqual([{ code, message: expect.stringMatching(message), element: "x" }]),
    );
    expect(await texts("output")).toEqual(["1"]);
  });
});
