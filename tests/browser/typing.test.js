import { expect, test } from "@jest/globals";
import { defineMethod, dom } from "wirebind";
import { ON_VIEWS } from "../support/as-view.js";
import { expectStatus, expectText, expectValue, until, useBrowser } from "../support/browser.js";
import { gate } from "../support/methods.js";
import { focusOf, openBehindRelay, startIme } from "./slow-link.js";

const browser = useBrowser();
const open = (...rest) => openBehindRelay(browser, ...rest);

const BOUND = ['wb-model="a"', 'wb-value="a" wb-on-input="update" wb-key="a"'];

test.each(BOUND)("fast typing over a slow link keeps every letter and the caret: %s", async (binding) => {
  const { page, relay, expectState } = await open(`<input id="a" ${binding}>`, { a: "[]" });
  relay.delay(150);
  await page.press("#a", "End");
  await page.keyboard.press("ArrowLeft");
  await page.keyboard.type("the quick brown fox", { delay: 25 });
  await expectState({ a: "[the quick brown fox]" });
  expect(await focusOf(page)).toEqual(["a", "[the quick brown fox]", 20]);
});

test("the reply to one field does not revert another, focused or not", async () => {
  const body = '<input id="a" wb-model="a"><input id="b" wb-value="b"><input id="c" wb-value="c">';
  const { page, relay, expectState } = await open(
    `${body}<button wb-on-click="wipe">x</button>`,
    { a: "", b: "", c: "" },
    {
      methods: [defineMethod("wipe", () => [{ b: "old", c: "old" }])],
    },
  );
  relay.hold("down");
  await page.fill("#a", "1");
  await page.click("button");
  await page.fill("#b", "2");
  await page.fill("#c", "3");
  relay.release();
  await expectState({ a: "1", b: "old" });
  expect([await page.inputValue("#b"), await page.inputValue("#c")]).toEqual(["2", "3"]);
});

test.each([
  ["wb-model", 'wb-model="a"', [{ a: "" }]],
  ["a debounced wb-model", 'wb-model="a" wb-debounce="60000"', [{ a: "" }]],
  ["wb-value", 'wb-value="a"', [{ a: "" }]],
  ["dom.setValue", "", [{}, [dom.setValue({ target: dom.id("a"), value: "" })]]],
  ["dom.resetForm", "", [{}, [dom.resetForm({ target: dom.id("f") })]]],
])("Enter clears the focused field unless the user typed since: %s", async (_name, binding, result) => {
  const body = `<form id="f" wb-on-submit="send"><input id="a" name="a" ${binding}></form>`;
  const { page, relay } = await open(body, { a: "" }, { methods: [defineMethod("send", () => result)] });
  await page.type("#a", "one\n");
  await expectValue(page, "#a", "");
  relay.hold("down");
  await page.keyboard.type("two\n!");
  relay.release();
  await page.waitForSelector("form:not([aria-busy])");
  expect(await focusOf(page)).toEqual(["a", "two!", 4]);
});

test.each(BOUND)("a composing field is not written to: %s", async (binding) => {
  const { page, call, expectState } = await open(`<input id="a" ${binding}>`, { a: "" });
  const ime = await startIme(page);
  await page.focus("#a");
  await ime.compose("にほ");
  await call("set", { a: "other" });
  expect(await page.inputValue("#a")).toBe("にほ");
  await ime.commit("日本");
  await expectState({ a: "日本" });
  expect(await page.inputValue("#a")).toBe("日本");
});

// Only static HTML comes before its state. views.test.jsx has the early edits of a view.
(ON_VIEWS ? test.skip : test).each(["script", "socket"])(
  "edits made before the %s is there reach the server, in the state's kinds",
  async (late) => {
    const { opened, open: letIn } = gate();
    const body = `<input id="a" wb-model="a"><input id="same" wb-model="same">
    <select wb-model="n"><option>1<option>2</select><input type="checkbox" value="x" wb-model="tags">
    <p contenteditable wb-model="e"></p>`;
    const initialState = async () => {
      if (late === "socket") await opened;
      return { a: "old", same: "kept", n: 1, tags: ["y"], e: "" };
    };
    const before = (page) => late === "script" && page.route("**/client.js", (route) => route.abort(), { times: 1 });
    const { page, expectState } = await open(
      body,
      { a: 0, n: 0, tags: 0, e: 0 },
      { initialState, open: { connected: false, before } },
    );
    await page.type("#a", "early");
    await page.focus("select");
    await page.keyboard.press("ArrowDown");
    await page.check("[type=checkbox]");
    await page.type("p", "rich");
    if (late === "script") await page.addScriptTag({ url: "/_wb/client.js" });
    letIn();
    await expectStatus(page, "connected");
    await expectState({ a: "early", same: "kept", n: 2, tags: ["y", "x"], e: "rich" });
    expect([await page.inputValue("#a"), await page.inputValue("#same")]).toEqual(["early", "kept"]);
  },
);

test("a row that moves while its edit is in flight keeps node, focus and caret, and gets the edit", async () => {
  const [x, y, z] = ["x", "y", "z"].map((id) => ({ id, text: id }));
  const body =
    '<template wb-each="row in rows" wb-by="id"><p><input wb-attr-id="row.id" wb-model="row.text"></p></template>';
  const { page, relay, news, expectState } = await open(body, { rows: [x, y] });
  const node = await page.$("#x");
  relay.hold("up");
  await page.press("#x", "Home");
  await page.keyboard.type("ab");
  news({ rows: [z, y, x] });
  await page.waitForSelector("#z");
  expect(await focusOf(page)).toEqual(["x", "abx", 2]);
  relay.release();
  await expectState({ rows: [z, y, { id: "x", text: "abx" }] });
  expect(await node.evaluate((input) => input === document.activeElement)).toBe(true);
});

test("a lone table row is parsed as its parent would parse it", async () => {
  const { page, call } = await open('<table><tbody wb-html="rows"></tbody></table>', { rows: "" });
  await call("set", { rows: "<tr><td>cell</td></tr>" });
  await expectText(page, "tbody > tr > td", "cell");
});

test("a form's reset wins over an edit in flight", async () => {
  const body = '<form id="f"><button type="reset">x</button></form><input form="f" wb-model="a">';
  const { page, relay, serverState, expectState } = await open(body, { a: "start" });
  relay.hold("down");
  await page.fill("input", "typed");
  await page.click("button");
  // A reset goes back to the markup, where a view has written the value.
  const a = ON_VIEWS ? "start" : "";
  await until(() => serverState().a === a);
  relay.release();
  await expectState({ a });
  expect(await page.inputValue("input")).toBe(a);
});
