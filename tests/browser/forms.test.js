import { expect, test } from "@jest/globals";
import { defineMethod, dom, html, invalid } from "wirebind";
import { z } from "zod";
import { defineEitherWay } from "../support/as-view.js";
import { eventually, expectText, useBrowser } from "../support/browser.js";
import { startSite } from "../support/inline-site.js";
import { openBehindRelay } from "./slow-link.js";

const browser = useBrowser();
const open = (...rest) => openBehindRelay(browser, ...rest);

const schema = z.object({
  user: z.object({ name: z.string().min(2, "Short"), city: z.string().min(1, "Where?") }),
  tags: z.array(z.enum(["a"], "Not that")).optional(),
});
const check = defineMethod("check", () => {}, { schema });
const save = defineMethod(
  "save",
  (_state, { value }) => {
    if (value.user.name === "root") throw invalid({ "user[name]": "Taken", "": "Not saved" });
    return [{}, [dom.resetForm({ target: dom.id("f") })]];
  },
  { schema },
);
const FIELDS = html`<fieldset name="user"><input id="name" name="user[name]"><input id="city" name="user.city"></fieldset>
  <input id="tag" type="checkbox" name="tags[]" value="b"><input type="hidden" name="elements"><button>Save</button>
  <p wb-text="$form.errors.user.name"></p><p wb-text="$form.errors.user.city"></p><p wb-text="$form.errors.tags"></p>
  <template wb-if="$form.error"><p wb-text="$form.error"></p></template>`;

async function expectErrors(page, messages, ids) {
  await expectText(page, "p", messages);
  expect(await page.$$eval("[aria-invalid=true]", (all) => all.map(({ id }) => id))).toEqual(ids);
}

test("on a rendered page, errors show for touched fields, for all after a submit, and for none after success", async () => {
  const index = defineEitherWay({
    initialState: {},
    methods: [check, save],
    render: () => html`<form id="f" wb-on-input="${check}" wb-on-submit="${save}">${FIELDS}</form>`,
  });
  const { url, logs } = await startSite({ pages: { index } });
  const page = await browser.open(url);
  await page.fill("#name", "r");
  await expectErrors(page, ["Short", "", ""], ["name"]);
  await page.check("#tag");
  await expectErrors(page, ["Short", "", "Not that"], ["name", "tag"]);
  await page.uncheck("#tag");
  await page.fill("#name", "root");
  await page.click("button");
  await expectErrors(page, ["", "Where?", ""], ["city"]);
  await page.keyboard.type("Oslo\n");
  await expectErrors(page, ["Taken", "", "", "Not saved"], ["name"]);
  await page.keyboard.type("s\n");
  await eventually(async () => expect(await page.inputValue("#city")).toBe(""));
  await page.fill("#name", "r");
  await expectErrors(page, ["Short", "", ""], ["name"]);
  expect(logs.filter(({ level }) => level !== "info")).toEqual([]);
});

test("a refused submit keeps every choice, and an error goes when its field is edited, even in flight", async () => {
  const body = `<form id="f" wb-on-submit="save">${FIELDS}<select name="s" wb-value="s"><option>1<option>2</select></form>`;
  const { page, relay, drain } = await open(body, { s: "1" }, { methods: [save] });
  await page.selectOption("select", "2");
  relay.hold();
  await page.click("button");
  await page.fill("#city", "Oslo");
  relay.release();
  await expectErrors(page, ["Short", "", ""], ["name"]);
  await drain();
  expect([await page.inputValue("select"), await page.evaluate(() => document.activeElement.id)]).toEqual([
    "2",
    "city",
  ]);
  await page.fill("#name", "r");
  await expectErrors(page, ["", "", ""], []);
});

test("Enter twice is one call; then controls show what the server holds, unless changed since", async () => {
  let calls = 0;
  const keep = defineMethod("keep", (_state, { value }) => {
    calls++;
    return [{ a: value.a.trim(), b: "server" }];
  });
  const body = `<form wb-on-submit="keep"><input name="a" wb-value="a"><input name="b" wb-value="b">
    <input type="checkbox" name="c" wb-value="c"><select name="s" wb-value="s"><option>1<option>2</select><button>x</button></form>`;
  const { page, relay, drain } = await open(body, { a: "x", b: "", c: false, s: "1" }, { methods: [keep] });
  await page.check("[name=c]");
  await page.selectOption("select", "2");
  await page.fill("[name=a]", " x ");
  relay.hold();
  await page.keyboard.type("\n\n");
  await page.fill("[name=b]", "mine");
  relay.release();
  await page.waitForSelector("form:not([aria-busy])");
  expect(
    await page.$eval("form", (form) =>
      [...new FormData(form)].flatMap(([name, value]) => (name === "_page" ? [] : value)),
    ),
  ).toEqual(["x", "mine", "1"]);
  await drain();
  expect(calls).toBe(1);
});

test("wb-do runs offline, from its element, nested, and after the call has taken its value", async () => {
  const next = dom.xpath("following-sibling::*[1]");
  const body = html`<button id="go" wb-do-click="${[dom.focus({ target: next }), dom.setValue({ target: next, value: "hi" })]}">x</button>
    <input id="i" wb-model="a" wb-do-focus="${dom.toggleClass({ target: dom.xpath("."), className: "on" })}">
    <form wb-on-submit="note" wb-do-submit="${dom.resetForm({ target: dom.xpath(".") })}"><input name="t"></form>`;
  const { page, relay, notes, drain } = await open(body, { a: "" });
  relay.hold();
  await page.click("#go");
  await page.type("[name=t]", "text\n");
  expect(await page.$$eval("input:not([name=_page])", (all) => all.map((e) => e.className + e.value))).toEqual([
    "onhi",
    "",
  ]);
  relay.release();
  await drain();
  expect(notes).toMatchObject([{ value: { t: "text" }, state: { a: "hi" } }]);
});

test("wb-confirm holds back the call and the actions, and puts a control back", async () => {
  const body = html`<button id="b" wb-confirm="Button?" wb-on-click="note" wb-do-click="${dom.removeNode({ target: dom.id("b") })}">x</button>
    <select wb-confirm="Select?" wb-value="s" wb-on-change="note"><option>1<option>2</select>
    <form wb-confirm="Form?" wb-on-change="set" wb-on-submit="note"><input type="checkbox" name="c"><button id="s">x</button></form>`;
  const { page, notes, drain } = await open(body, { s: "1" });
  const asked = [];
  let agrees = false;
  page.on("dialog", (dialog) => {
    asked.push(dialog.message());
    return agrees ? dialog.accept() : dialog.dismiss();
  });
  await page.click("#b");
  await page.selectOption("select", "2");
  await page.check("input");
  await page.click("#s");
  await drain();
  expect([asked, notes, await page.inputValue("select")]).toEqual([["Button?", "Select?", "Form?"], [], "1"]);
  agrees = true;
  await page.click("#b");
  await drain();
  expect([notes.length, await page.locator("#b").count()]).toEqual([1, 0]);
});

test("a hook calls with its row's key, and hears events until it is destroyed", async () => {
  const ping = defineMethod("ping", (_state, { value }) => [
    {},
    [dom.dispatch({ event: "ping", detail: "all" }), dom.dispatch({ event: "ping", target: dom.id(value), detail: 1 })],
  ]);
  const body = '<template wb-each="r in rows" wb-by="id"><p wb-hook="h" wb-attr-id="r.id"></p></template>';
  const { page, call, notes } = await open(body, { rows: [{ id: "a" }, { id: "b" }] }, { methods: [ping] });
  await page.evaluate(() => {
    window.heard = [];
    Wirebind.hook("h", {
      mounted({ id }) {
        this.call("note", { value: 1 });
        this.on("ping", (detail) => heard.push(id + detail));
      },
    });
  });
  await call("ping", "a");
  await call("set", { rows: [{ id: "b" }] });
  await call("ping", "b");
  expect(notes.map(({ key }) => key)).toEqual(["a", "b"]);
  expect(await page.evaluate(() => heard)).toEqual(["aall", "ball", "a1", "ball", "b1"]);
});

test("each item of a repeated field has its own error, and the list has one too", async () => {
  const options = z.array(z.string().min(1, "Fill in")).refine(([a, b]) => a !== b, "Same twice");
  const create = defineMethod("create", () => {}, { schema: z.object({ options }) });
  const errors = ["options.0", "options.1", "options"].map((path) => html`<p wb-text="$form.errors.${path}"></p>`);
  const inputs = html`<input id="a" name="options[]"><input id="b" name="options[]">`;
  const index = defineEitherWay({
    methods: [create],
    render: () => html`<form wb-on-submit="create">${inputs}<button></button>${errors}</form>`,
  });
  const page = await browser.open((await startSite({ pages: { index } })).url);
  await page.fill("#a", "x");
  await page.keyboard.press("Enter");
  await expectErrors(page, ["", "Fill in", "Fill in"], ["b"]);
  await page.keyboard.type("x");
  await page.keyboard.press("Enter");
  await expectErrors(page, ["", "", "Same twice"], ["a", "b"]);
});
