// What the browser, its extensions and the DOM's own rules do to a bound page.
import { createServer } from "node:http";
import { expect, test } from "@jest/globals";
import { createApp, defineMethod, dom, html, raw } from "wirebind";
import { afterTest, listenOn } from "../support/app.js";
import { eventually, expectText, useBrowser } from "../support/browser.js";
import { openBound, recordEvents } from "./bound-page.js";

const browser = useBrowser();
const open = (...rest) => openBound(browser, ...rest);

/** Runs in the page. Puts <font> elements in the place of each text in <main>, as Chromium's translation does. */
function translate(how) {
  const walker = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT);
  const texts = [];
  while (walker.nextNode()) texts.push(walker.currentNode);
  window.swaps = texts.map((text) => {
    const font = document.createElement("font");
    font.appendChild(document.createElement("font")).textContent = text.data.toUpperCase();
    text[how](font);
    text.remove();
    return [font, text];
  });
}

const STATUS = '<main>a <template wb-if="!on">saving</template><template wb-if="on">saved</template> z</main>';

test.each(["replaceWith", "before", "after"])("translated bare text goes and moves with its row: %s", async (how) => {
  const list = '<template wb-each="r in rows" wb-by="id">(<b wb-text="r.id"></b>)</template>';
  const [x, y, z] = [..."xyz"].map((id) => ({ id }));
  const { page, set, texts } = await open(STATUS.replace(" z", `${list} z`), { on: false, rows: [x, y] });
  await page.evaluate(translate, how);
  await set({ on: true, rows: [y, x, z] });
  expect(await texts("main")).toEqual(["A saved(Y)(X)(z) Z"]);
  await set({ on: false, rows: [x] });
  expect(await texts("main")).toEqual(["A saving(X) Z"]);
});

test("text that a translation has given back still goes with its row", async () => {
  const { page, set, texts } = await open(STATUS, { on: false });
  await page.evaluate(translate, "replaceWith");
  await page.evaluate(() => {
    for (const [font, text] of swaps) font.replaceWith(text);
  });
  await set({ on: true });
  expect(await texts("main")).toEqual(["a saved z"]);
});

test("rows that were translated before the client started are adopted", async () => {
  const body = '<main><template wb-if="on" wb-rows="1">saving</template><font>SAVING</font></main>';
  const { set, texts, errors } = await open(body, { on: true });
  await set({ on: false });
  expect([await texts("main"), await errors()]).toEqual([[""], []]);
});

test("a modal dialog closes whichever way it loses `open`", async () => {
  const body = '<dialog id="a" wb-attr-open="on"></dialog><dialog id="b"></dialog><main wb-html="view"></main>';
  const { page, set, run } = await open(body, { on: false, view: '<dialog id="c"></dialog>' });
  const modals = () => page.locator(":modal").count();
  const target = dom.id("b");
  for (const [id, opened, close] of [
    ["a", { on: true }, () => set({ on: false })],
    ["b", {}, () => run(dom.removeAttribute({ target, attribute: "open" }))],
    ["b", {}, () => run(dom.toggleAttribute({ target, attribute: "open" }))],
    ["c", { view: '<dialog id="c" open></dialog>' }, () => set({ view: '<dialog id="c"></dialog>' })],
  ]) {
    await run(dom.showModal({ target: dom.id(id) }));
    await set(opened);
    expect(await modals()).toBe(1);
    await close();
    expect([id, await modals()]).toEqual([id, 0]);
  }
});

test("wb-attr-selected and wb-attr-muted take effect after the user has chosen", async () => {
  const body = '<select><option>a<option wb-attr-selected="on">b</select><video wb-attr-muted="on"></video>';
  const { page, set } = await open(body, { on: false });
  await page.selectOption("select", "b");
  await page.selectOption("select", "a");
  await set({ on: true });
  expect([await page.inputValue("select"), await page.$eval("video", (video) => video.muted)]).toEqual(["b", true]);
});

test("a declined wb-confirm stops the event for all that is around the element", async () => {
  const calls = [];
  const methods = ["row", "remove"].map((name) => defineMethod(name, () => void calls.push(name)));
  const mark = dom.toggleClass({ target: dom.xpath("."), className: "seen" });
  const body = html`<p wb-on-click="row" wb-do-click="${mark}" onclick="this.title = 'heard'">
    <button wb-on-click="remove" wb-confirm="Sure?">x</button></p>`;
  const { page, set, attribute } = await open(`${body}`, {}, { methods });
  await page.click("button");
  await set({});
  expect([calls, await attribute("p", "class"), await attribute("p", "title")]).toEqual([[], null, null]);
  page.once("dialog", (dialog) => dialog.accept());
  await page.click("button");
  await set({});
  expect(calls).toEqual(["remove", "row"]);
});

async function openUnderPolicy(policy, body, initialState, result) {
  const server = createServer((_request, response) => {
    response.writeHead(200, { "content-type": "text/html", "content-security-policy": policy });
    response.end(`<script src="/_wb/client.js" defer></script>${body}`);
  });
  const methods = [defineMethod("next", () => result), defineMethod("set", (_state, req) => [req.value])];
  const attachment = createApp({ initialState, methods }).attach(server);
  afterTest(() => attachment.close());
  const page = await browser.open((await listenOn(server)).url, { before: (tab) => tab.addInitScript(recordEvents) });
  await page.evaluate(() => Wirebind.call("next"));
  expect(await page.evaluate(() => events.filter(([name]) => name === "error"))).toEqual([]);
  return page;
}

test("styles are set where the policy forbids the attribute", async () => {
  const body = '<p wb-attr-style="a" style="top: 1px"></p><p wb-attr-style="b"></p><p id="c"></p>';
  const result = [
    { b: "top: 2px" },
    [dom.setAttribute({ target: dom.id("c"), attribute: "style", value: "top: 3px" })],
  ];
  const page = await openUnderPolicy("default-src 'self'", body, { a: "top: 1px", b: "top: 9px" }, result);
  const tops = () => page.$$eval("p", (all) => all.map((each) => getComputedStyle(each).top));
  expect(await tops()).toEqual(["1px", "2px", "3px"]);
  await page.evaluate(() => Wirebind.call("set", { value: { b: null } }));
  expect([await tops(), await page.locator("[style]").count()]).toEqual([["1px", "auto", "3px"], 2]);
});

test("markup gets through where Trusted Types are required", async () => {
  const body = '<main wb-html="view"></main><div id="a"></div><svg wb-attr-viewBox="box"></svg>';
  const view = (text) => `<p>${text}</p><iframe srcdoc="${text}"></iframe>`;
  const actions = [
    dom.setInnerHTML({ target: dom.id("a"), value: html`<p>set</p>` }),
    dom.addChild({ parent: dom.id("a"), child: dom.fromString(html`<p>added</p>`) }),
  ];
  const policy = "require-trusted-types-for 'script'; trusted-types wirebind";
  const page = await openUnderPolicy(policy, body, { view: view(1), box: "0 0 1 1" }, [{ view: view(2) }, actions]);
  await expectText(page, "p", ["2", "set", "added"]);
  expect([await page.getAttribute("iframe", "srcdoc"), await page.getAttribute("svg", "viewBox")]).toEqual([
    "2",
    "0 0 1 1",
  ]);
});

test("dom.morph works where only the page's own scripts and Trusted Types are allowed", async () => {
  const policy = "script-src 'self'; require-trusted-types-for 'script'; trusted-types wirebind";
  const morph = dom.morph({ target: dom.id("a"), value: raw('<p>2</p><iframe id="f" srcdoc="2"></iframe>') });
  const body = '<div id="a"><p>1</p><iframe id="f" srcdoc="1"></iframe><hr></div>';
  const page = await openUnderPolicy(policy, body, {}, [{}, [morph]]);
  expect(await page.innerHTML("#a")).toBe('<p>2</p><iframe id="f" srcdoc="2"></iframe>');
});

test("!!path follows truthiness", async () => {
  const body = '<button wb-attr-hidden="!!error" wb-attr-disabled="!!items.length" wb-text="!!error"></button>';
  const { page, set } = await open(body, { error: "", items: [] });
  const read = () => page.$eval("button", (button) => [button.hidden, button.disabled, button.textContent]);
  expect(await read()).toEqual([false, false, "false"]);
  await set({ error: "No.", items: [1] });
  expect(await read()).toEqual([true, true, "true"]);
});

test("development mode points to !!path, and from a property to the action that sets it", async () => {
  const hints = [];
  const before = (page) => page.on("console", (entry) => entry.type() === "warning" && hints.push(entry.text()));
  const body = `<p id="p" wb-attr-hidden="error" wb-attr-title="error" wb-attr-inert="!!error"></p>
    <template wb-each="row in rows"><input wb-attr-disabled="row.length"></template>`;
  const { set, run } = await open(body, { error: "", rows: [] }, { dev: true, before });
  await eventually(() => expect(hints).toHaveLength(1));
  await set({ rows: [[], []] });
  for (const attribute of ["textContent", "innerHTML", "title"]) {
    await run(dom.setAttribute({ target: dom.id("p"), attribute, value: "x" }));
  }
  const expected = ['"!!error"', '"!!row.length"', "dom.setText", "dom.setInnerHTML"];
  await eventually(() => expect(hints).toEqual(expected.map((text) => expect.stringContaining(text))));
});
