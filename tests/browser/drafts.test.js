// It also runs with each page turned into a view.
import { expect, test } from "@jest/globals";
import { defineMethod, definePage, html, redirect } from "wirebind";
import { defineEitherWay } from "../support/as-view.js";
import { expectStatus, expectText, expectValue, useBrowser } from "../support/browser.js";
import { idle, KEPT, openSite } from "./impatience.js";

const browser = useBrowser();
const BODY = html`<h1>Editor</h1><a id="on" wb-link href="/other">on</a><a id="full" href="/other">in full</a>
  <form wb-on-submit="save"><input name="title"><textarea name="body"></textarea><input name="pin" type="password">
    <input name="code" autocomplete="off"><input name="ok" type="checkbox"><select name="s"><option>1<option>2</select>
    <button>Save</button></form>
  <input id="model" wb-model="note"><output wb-text="note"></output>
  <template wb-each="row in rows" wb-by="id"><input name="reply" wb-attr-title="row.id"></template>`;
const EMPTY = ["", "", "", "", false, "1", ""];

async function open() {
  const world = { user: "ann", rows: ["a", "b"] };
  const pages = {
    index: defineEitherWay({
      initialState: () => ({ note: "", rows: world.rows.map((id) => ({ id })) }),
      writable: ["note"],
      methods: [defineMethod("save", () => [])],
      mount: (_params, ctx) => {
        // The browser would otherwise keep the page, or its fields, by itself.
        ctx.responseHeaders.set("cache-control", "no-store");
        return ctx.identity === "guest" ? redirect("/sign-in") : undefined;
      },
      render: () => BODY,
    }),
    other: definePage({ render: () => html`<h1>Other</h1><a wb-link href="/">editor</a>` }),
    "sign-in": definePage({ render: () => html`<h1>Sign in</h1><a href="/">done</a>` }),
  };
  const site = await openSite(browser, { pages, notice: true, authenticate: () => world.user });
  const { page } = site;
  await page.fill("[name=title]", "Title");
  await page.fill("[name=body]", "Line 1\nLine 2");
  await page.fill("[name=pin]", "secret");
  await page.fill("[name=code]", "code");
  await page.check("[name=ok]");
  await page.selectOption("select", "2");
  await page.fill("#model", "Note");
  const read = () =>
    page.$eval("form", ({ title, body, pin, code, ok, s }) => [
      ...[title.value, body.value, pin.value, code.value, ok.checked, s.value],
      document.querySelector("#model").value,
    ]);
  async function follow(selector, title) {
    await page.click(selector);
    await expectText(page, "h1", title);
  }
  async function travel(steps, title) {
    await page.evaluate((by) => void setTimeout(() => history.go(by)), steps);
    await expectText(page, "h1", title);
  }
  return { ...site, world, read, follow, travel };
}

test("Back and Forward bring the text back to its own entry and row, but no password", async () => {
  const { page, world, read, follow, travel } = await open();
  await page.fill("[title=b]", "To b");
  await follow("#on", "Other");
  await follow("a", "Editor");
  await idle(page);
  expect(await read()).toEqual(EMPTY);
  await page.fill("[name=title]", "Second");
  world.rows = ["b", "c"];

  await travel(-1, "Other");
  await travel(-1, "Editor");
  await expectText(page, "output", "Note");
  expect(await read()).toEqual(["Title", "Line 1\nLine 2", "", "", true, "2", "Note"]);
  expect(await page.$$eval("[name=reply]", (all) => all.map(({ value }) => value))).toEqual(["To b", ""]);
  expect(await page.evaluate(() => JSON.stringify(sessionStorage))).not.toContain("secret");
  await travel(1, "Other");
  await travel(1, "Editor");
  await expectValue(page, "[name=title]", "Second");
});

test("the text is back before the socket is, and also after a full load in between", async () => {
  const { page, follow, travel } = await open();
  await follow("#on", "Other");
  await page.reload();
  await page.evaluate(() =>
    Object.assign(window, {
      WebSocket: class {
        close() {}
      },
    }),
  );
  await travel(-1, "Editor");
  await expectValue(page, "[name=body]", "Line 1\nLine 2");
});

test("a text whose row has gone is shown, and one that was saved does not come back", async () => {
  const { page, world, read, follow, travel } = await open();
  await page.click("button");
  await idle(page);
  await page.fill("[title=a]", "To a");
  await follow("#on", "Other");
  world.rows = ["b"];
  await travel(-1, "Editor");
  await expectValue(page, KEPT, "To a");
  expect(await read()).toEqual([...EMPTY.slice(0, -1), "Note"]);
});

test("a text that was saved as its field was left does not come back over a newer one", async () => {
  let name = "First";
  const save = defineMethod("save", (_state, { value }) => [{ name: value }]);
  const index = defineEitherWay({
    initialState: () => ({ name }),
    methods: [save],
    render: () =>
      html`<input wb-value="name" wb-on-blur="save"><output wb-text="name"></output><a wb-link href="/other">on</a>`,
  });
  const other = definePage({ render: () => html`<h1>Other</h1>` });
  const { page } = await openSite(browser, { pages: { index, other } });
  await page.fill("input", "Second");
  await page.keyboard.press("Tab");
  await expectText(page, "output", "Second");
  await page.click("a");
  await expectText(page, "h1", "Other");
  name = "Third";
  await page.goBack();
  await idle(page);
  await expectValue(page, "input", "Third");
});

test("another person gets none of it, and a refresh starts afresh", async () => {
  const { page, world, read, follow, travel } = await open();
  await follow("#on", "Other");
  world.user = "bob";
  await travel(-1, "Editor");
  await idle(page);
  expect(await read()).toEqual(EMPTY);
  expect(await page.evaluate(() => JSON.stringify(sessionStorage))).not.toContain("Line 1");
  await page.fill("[name=title]", "Bob's");
  await page.reload();
  await idle(page);
  expect(await read()).toEqual(EMPTY);
});

test.each([
  ["at once", false],
  ["after a sign-in", true],
])("the notice's Reload brings the text back %s", async (_when, signsIn) => {
  const { page, app, world, read, follow } = await open();
  await app().disconnect(() => true);
  await expectStatus(page, "closed");
  if (signsIn) world.user = "guest";
  await Promise.all([page.waitForEvent("load"), page.click("wb-notice >> text=Reload")]);
  if (signsIn) {
    await expectText(page, "h1", "Sign in");
    world.user = "ann";
    await follow("a", "Editor");
  }
  await expectText(page, "output", "Note");
  expect(await read()).toEqual(["Title", "Line 1\nLine 2", "", "code", true, "2", "Note"]);
});

test("two history entries of one address each keep their own text, when the one between is skipped", async () => {
  const { page } = await open();
  await page.click("#on");
  await expectText(page, "h1", "Other");
  await page.click("a");
  await expectValue(page, "[name=title]", "");
  await page.fill("[name=title]", "Second");
  await page.evaluate(() => history.go(-2));
  await expectValue(page, "[name=title]", "Title");
  await page.evaluate(() => history.go(2));
  await expectValue(page, "[name=title]", "Second");
});
