// It also runs with each page turned into a view.
import { expect, test } from "@jest/globals";
import { defineMethod, definePage, dom, html, invalid, raw, redirect } from "wirebind";
import { z } from "zod";
import { expectAccessible } from "../examples/axe.js";
import { defineEitherWay } from "../support/as-view.js";
import { eventually, expectText, expectValue, until, useBrowser } from "../support/browser.js";
import { gate } from "../support/methods.js";
import { idle, KEPT, openSite, REFUSAL } from "./impatience.js";

const browser = useBrowser();

/** `answer` gives the result of "save", and may refuse. `saved` has the text of each call that it did not refuse. */
async function open(body, answer = () => [], { initialState = {}, methods = [], page: more, ...site } = {}) {
  const saved = [];
  const done = { ...gate(), mounts: 0 };
  const save = defineMethod("save", async (state, { value }, ctx) => {
    const text = value?.text ?? state.draft;
    const result = await answer(text, state, ctx);
    saved.push(text);
    return result;
  });
  const live = { initialState, writable: Object.keys(initialState), methods: [save, ...methods], ...more };
  const pages = {
    index: defineEitherWay({ ...live, render: () => raw(`${body}`) }),
    done: definePage({ mount: () => ++done.mounts && done.opened, render: () => html`<h1>Done</h1>` }),
    other: definePage({ render: () => html`<h1>Other</h1>` }),
  };
  return { ...(await openSite(browser, { pages, ...site })), saved, done };
}

const form = (more = "", field = '<input name="text">') =>
  `<form id="f" wb-on-submit="save" ${more}>${field}<button>Go</button></form>`;
const toDone = () => redirect("/done");
const refuseBangs = (text) => {
  if (text.startsWith("!")) throw invalid({ text: "No bangs." });
  return [];
};

test("until a redirect's page shows, the old one is as it was while the call waited, and a press is the same submit", async () => {
  const guess = dom.setText({ target: dom.id("note"), value: "Ordering" });
  const body = html`<form id="f" wb-on-submit="save" wb-optimistic="${guess}"><input name="text"><button>Go</button></form>
    <p id="note">Ready</p><output wb-text="n"></output>`;
  const { page, saved, done, app } = await open(body, toDone, { initialState: { n: 1 } });
  await page.fill("input", "one");
  await page.click("button");
  await until(() => done.mounts);
  app().broadcast("clients", [{ n: 2 }]);
  await page.click("button");
  await page.press("input[name=text]", "Enter");
  await expectText(page, "form[aria-busy] ~ :is(#note, output)", ["Ordering", "1"]);
  await expectValue(page, "[name=text]", "one");
  done.open();
  await expectText(page, "h1", "Done");
  expect([saved, done.mounts, await page.locator("wb-notice").count()]).toEqual([["one"], 1, 0]);
  await page.goBack();
  await idle(page);
  await expectValue(page, "[name=text]", "");
});

test("a button that redirects runs once, whether it is pressed again before its answer or after", async () => {
  const { page, relay, saved, done } = await open('<button wb-on-click="save">Buy</button>', toDone);
  relay.hold();
  await page.dblclick("button");
  relay.release();
  await until(() => done.mounts);
  await page.click("button");
  done.open();
  await expectText(page, "h1", "Done");
  expect(saved).toHaveLength(1);
});

test.each(["/", "/?a=1", "/#f"])(
  "a submit that redirects to %s gets a fresh page, as without the script",
  async (url) => {
    const { page, saved } = await open(form(), () => redirect(url), { page: { onQuery: () => [] } });
    const first = await page.$("form");
    await page.fill("input", "one");
    await page.keyboard.press("Enter");
    await eventually(() => first.evaluate((form) => !form.isConnected));
    expect([saved, await page.inputValue("[name=text]"), page.url().replace(/.*:\d+/, "")]).toEqual([["one"], "", url]);
  },
);

test.each([
  { "content-type": "text/html", "content-disposition": "attachment" },
  { "content-type": "application/zip" },
])("a redirect to a download with %j leaves the page live", async (headers) => {
  const file = definePage({ mount: () => new Response("a", { headers }), render: () => html`` });
  const save = defineMethod("save", () => redirect("/file"));
  const index = defineEitherWay({ initialState: {}, methods: [save], render: () => raw(form()) });
  const { page } = await openSite(browser, { pages: { index, file } });
  for (const _ of [1, 2]) {
    await Promise.all([page.waitForEvent("download"), page.press("input", "Enter")]);
    await idle(page);
  }
  expect(await page.locator("form").count()).toBe(1);
});

test.each([
  ["mends a typo and publishes again", true, "This was not sent, because the page changed first."],
  ["writes on", false, "This text was not saved. You can copy it from here."],
])("offline, a user publishes and %s: one article, and the newer text is kept", async (_how, pressesAgain, reason) => {
  const { page, saved, done, goOffline, goOnline } = await open(form("", '<textarea name="text"></textarea>'), toDone);
  done.open();
  await goOffline();
  await page.fill("textarea", "Helo");
  await page.click("button");
  await expectText(
    page,
    "form wb-errors[role=status]",
    "Waiting for the connection. This will be sent when it is back.",
  );
  await page.fill("textarea", "Hello <b>");
  if (pressesAgain) await page.click("button");
  await goOnline();
  await expectText(page, "h1", "Done");
  await expectText(page, "wb-notice label", `${reason}Hello <b>`);
  expect([saved, await page.inputValue(KEPT)]).toEqual([["Helo"], "Hello <b>"]);
  await page.reload();
  await expectValue(page, KEPT, "Hello <b>");
  await page.click("wb-notice button");
  await page.reload();
  expect(await page.locator("wb-notice").count()).toBe(0);
});

test("text that a debounce held back until the submit does not count as unsaved", async () => {
  const { page, saved } = await open(
    form("", '<input wb-model="draft" wb-debounce="60000">'),
    () => redirect("/other"),
    {
      initialState: { draft: "" },
    },
  );
  await page.type("input", "one\n");
  await expectText(page, "h1", "Other");
  expect([saved, await page.locator("wb-notice").count()]).toEqual([["one"], 0]);
});

test("a revision is not sent if the first answer takes its form away", async () => {
  const body = `<template wb-if="isOpen">${form()}</template>`;
  const { page, relay, saved } = await open(body, () => [{ isOpen: false }], { initialState: { isOpen: true } });
  relay.hold();
  await page.type("input", "one\n more\n");
  relay.release();
  await expectValue(page, KEPT, "one more");
  expect(saved).toEqual(["one"]);
});

test.each([
  ["in the form", form("", '<input wb-model="draft">')],
  ["beside it", `<input wb-model="draft">${form("", "")}`],
])("another text in a wb-model field with no name, %s, is another submit", async (_where, body) => {
  const { page, relay, saved } = await open(body, () => [], { initialState: { draft: "" } });
  relay.hold();
  for (const text of ["apples", "bread", "bread", "cheese"]) {
    await page.fill("input", text);
    await page.press("button", "Enter");
  }
  relay.release();
  await idle(page);
  expect(saved).toEqual(["apples", "bread", "cheese"]);
});

const FIELDS = [
  '<input name="text">',
  '<input wb-model="draft">',
  '<input wb-model="draft" wb-debounce="60000">',
  '<input name="text" wb-value="draft">',
];

test.each(FIELDS)("wb-reset empties %s at once, so each line is one message", async (field) => {
  const clear = () => [{ draft: "" }, [dom.resetForm({ target: dom.id("f") })]];
  const { page, relay, saved } = await open(form("wb-reset", field), clear, { initialState: { draft: "" } });
  relay.hold();
  await page.type("input", "one\n\ntwo\ntwo\nthr");
  relay.release();
  await idle(page);
  await page.keyboard.type("ee\n");
  await idle(page);
  expect([saved, await page.inputValue("input")]).toEqual([["one", "two", "two", "three"], ""]);
});

test.each(FIELDS)("wb-reset brings a refused text back to %s, or shows it if there is a newer one", async (field) => {
  const { page, relay, saved } = await open(form("wb-reset", field), refuseBangs, { initialState: { draft: "" } });
  await page.type("input", "!one\n");
  await expectText(page, REFUSAL, "No bangs.");
  await expectValue(page, "input >> nth=0", "!one");
  await page.keyboard.press("Home");
  await page.keyboard.press("Delete");
  await page.keyboard.press("Enter");
  await expectText(page, REFUSAL, []);
  await idle(page);

  relay.hold();
  await page.keyboard.type("!two\nthree");
  relay.release();
  await expectText(page, "wb-notice label", "No bangs.!two");
  await page.keyboard.press("Enter");
  await idle(page);
  expect(saved).toEqual(["one", "three"]);
});

test("wb-reset gives back choices, a password and files too", async () => {
  const fields = `<input id="t" name="text"><input id="p" name="p" type="password"><input id="c" name="c" type="checkbox">
    <select name="s"><option>1<option>2</select><input id="u" name="u" type="file">`;
  const { page, relay } = await open(form("wb-reset", fields));
  const read = () =>
    page.$eval("form", ({ text, p, c, s, u }) => [text.value, p.value, c.checked, s.value, u.files[0]?.name]);
  await page.fill("#t", "one");
  await page.fill("#p", "secret");
  await page.check("#c");
  await page.selectOption("select", "2");
  await page.setInputFiles("#u", { name: "a.txt", mimeType: "text/plain", buffer: Buffer.from("a") });
  relay.hold();
  await page.click("button");
  expect(await read()).toEqual(["", "", false, "1", undefined]);
  // The method takes no files.
  relay.release();
  await page.waitForSelector(REFUSAL);
  expect(await read()).toEqual(["one", "secret", true, "2", "a.txt"]);
});

test("a submit that uploads finds the wb-model text of its press, and the next one comes after it", async () => {
  const sent = [];
  const send = defineMethod("send", ({ draft }, { files = [] }) => void sent.push([draft, files.length]), {
    uploads: {},
  });
  const body = `<form wb-on-submit="send" wb-reset><input id="t" wb-model="draft"><input id="u" name="u" type="file">
    <button>Go</button></form><output wb-text="draft"></output>`;
  const { page, relay } = await open(body, undefined, { initialState: { draft: "" }, methods: [send] });
  await page.setInputFiles("#u", { name: "a.txt", mimeType: "text/plain", buffer: Buffer.from("a") });
  relay.hold();
  await page.type("#t", "one\n\ntwo\nthr");
  relay.release();
  await expectText(page, "output", "thr");
  await idle(page);
  expect([sent.join(" "), await page.inputValue("#t")]).toEqual(["one,1 two,0", "thr"]);
});

test("a refusal is not hidden with a dialog that closed at the press", async () => {
  const { page, relay } = await open(`<dialog open>${form()}</dialog>`, refuseBangs);
  relay.hold();
  await page.type("input", "!one\n");
  await page.$eval("dialog", (dialog) => dialog.close());
  relay.release();
  await expectText(page, "wb-notice label", "No bangs.!one");
  await expectText(page, REFUSAL, "No bangs.");
});

test("a submit that is refused after the user has moved on shows its text on the new page", async () => {
  const { opened, open: answer } = gate();
  const body = `${form("", '<input name="text"><input name="p" type="password">')}<a wb-link href="/other">on</a>`;
  const { page } = await open(body, (text) => opened.then(() => refuseBangs(text)));
  await page.fill("[name=p]", "secret");
  await page.type("[name=text]", "!one\n");
  await page.click("a");
  await expectText(page, "h1", "Other");
  answer();
  await expectText(page, "wb-notice label", "No bangs.!one");
  await page.evaluate(() => {
    document.documentElement.lang = "en";
    document.title = "Other";
    document.body.innerHTML = "<main><h1>Other</h1></main>";
  });
  await expectAccessible(page);
});

test("a submit that is unanswered when the document goes is shown in the next one", async () => {
  const { page, relay, saved, goOffline } = await open(form("wb-reset"));
  await goOffline();
  await page.type("input", "one\n");
  await page.evaluate(() =>
    Object.assign(window, {
      WebSocket: class {
        close() {}
      },
    }),
  );
  relay.accept();
  await page.goto(`${relay.url}/other`);
  await expectText(page, "wb-notice label", "This may not have been saved. Please check before you send it again.one");
  expect(saved).toEqual([]);
});

test("no refusal is silent: what nothing shows goes to the top of the form, until it is mended", async () => {
  const strict = defineMethod("strict", () => [], {
    schema: z.object({ a: z.string().min(1, "Give a."), b: z.string("<b> is missing.") }),
  });
  const picture = defineMethod(
    "picture",
    (_state, { files }) => {
      if (files[0].name !== "good.png") throw invalid({ photo: "Too dark." });
    },
    { uploads: {} },
  );
  const body = `<form wb-on-submit="strict"><input name="a"><output wb-text="$form.errors.a"></output>
    <input type="file" name="photo" wb-on-change="picture"></form>${form()}`;
  const throws = () => Promise.reject(new Error("Down."));
  const { page } = await open(body, throws, { methods: [strict, picture] });
  const choose = (name) => page.setInputFiles("[type=file]", { name, mimeType: "image/png", buffer: Buffer.from("a") });
  await choose("bad.png");
  await expectText(page, `form > ${REFUSAL}:first-child`, "Too dark.");
  await choose("good.png");
  await idle(page);
  await expectText(page, REFUSAL, []);

  await page.$eval("form", (form) => form.requestSubmit());
  await expectText(page, `output, ${REFUSAL}`, ["<b> is missing.", "Give a."]);
  await page.type("[name=text]", "one\n");
  await expectText(page, `#f ${REFUSAL}`, "Something went wrong. Please try again.");
  await expectValue(page, "[name=text]", "one");
});

test("an error goes with its row, also if the row goes or moves before the answer", async () => {
  const schema = z.object({ items: z.array(z.object({ qty: z.string().regex(/^\d+$/, "A number.") })) });
  const methods = [defineMethod("order", () => [], { schema }), defineMethod("set", (_state, { value }) => [value])];
  const rowsOf = (ids) => [...ids].map((id, at) => ({ id, name: `items[${at}][qty]` }));
  const body = `<form wb-on-submit="order"><template wb-each="row in rows" wb-by="id">
    <input wb-attr-name="row.name" wb-attr-title="row.id"></template><button>Go</button></form>`;
  const { page, relay, app } = await open(body, undefined, { initialState: { rows: rowsOf("abc") }, methods });
  const set = (ids) => page.evaluate((rows) => Wirebind.call("set", { value: { rows } }), rowsOf(ids));
  const marked = () => page.$$eval("[aria-invalid]", (all) => all.map(({ title }) => title).join(""));
  await page.fill("[title=b]", "2");
  await page.click("button");
  await eventually(async () => expect(await marked()).toBe("ac"));
  await set("bc");
  expect([await marked(), await page.inputValue("[title=b]")]).toEqual(["c", "2"]);
  await page.fill("[title=b]", "3");
  expect(await marked()).toBe("c");
  await set("b");
  await expectText(page, REFUSAL, []);

  await set("de");
  await page.fill("[title=e]", "1");
  relay.hold("up");
  await page.click("button");
  app().broadcast("clients", [{ rows: rowsOf("ed") }]);
  await page.waitForSelector("[title=e] ~ [title=d]");
  relay.release();
  await eventually(async () => expect(await marked()).toBe("d"));
});

test("a revision that is pressed twice while the redirect loads is refused both times", async () => {
  const { page, saved, done } = await open(form(), toDone);
  await page.type("input", "one\n");
  await until(() => done.mounts);
  await page.keyboard.type(" more\n");
  await expectValue(page, KEPT, "one more");
  await page.keyboard.press("Enter");
  done.open();
  await expectText(page, "h1", "Done");
  expect([saved, done.mounts]).toEqual([["one"], 1]);
});

test("a revision is not sent if the first submit may or may not have been saved", async () => {
  const { page, relay, saved, goOffline, restart } = await open(form());
  relay.hold("down");
  await page.type("input", "one\n more\n");
  await until(() => saved.length);
  await goOffline();
  await restart();
  await idle(page);
  await expectText(page, REFUSAL, "This may not have been saved. Please check before you send it again.");
  expect([saved, await page.inputValue("[name=text]")]).toEqual([["one"], "one more"]);
  await page.keyboard.press("Enter");
  await eventually(() => expect(saved).toEqual(["one", "one more"]));
});

test("a refusal is told even if the user has typed on in the field that it is about", async () => {
  const { page, relay, saved } = await open(form(), refuseBangs);
  relay.hold();
  await page.type("input", "!one\n more");
  relay.release();
  await expectText(page, REFUSAL, "No bangs.");
  await page.fill("[name=text]", "one more");
  await page.keyboard.press("Enter");
  await expectText(page, REFUSAL, []);
  expect(saved).toEqual(["one more"]);
});

test("when a submit and its revision are both refused, the text of each is back after a link and Back", async () => {
  const body = `${form("", '<input name="text"><input name="more">')}<a wb-link href="/other">on</a>`;
  const { page, relay } = await open(body, refuseBangs);
  relay.hold();
  await page.type("[name=text]", "!one\n");
  await page.type("[name=more]", "two\n");
  relay.release();
  await idle(page);
  await page.click("a");
  await expectText(page, "h1", "Other");
  await page.goBack();
  await expectValue(page, "[name=more]", "two");
  await expectValue(page, "[name=text]", "!one");
});
