import { expect, test } from "@jest/globals";
import { defineComponent, defineMethod, definePage, dom, html, invalid, raw } from "wirebind";
import { defineAsView } from "../support/as-view.js";
import { expectText, expectValue, until, useBrowser } from "../support/browser.js";
import { idle, KEPT, openSite, REFUSAL } from "./impatience.js";

const browser = useBrowser();
const NOTICE = "wb-notice span";
const RESTARTED = "This page had to start afresh, and lost what was not saved.";
const UNSENT = "This was not sent, because the page changed first.";
const UNSURE = "This may not have been saved. Please check before you send it again.";
const KINDS = [
  ["bindings", definePage],
  ["a view", defineAsView],
];

function editor({ closes }) {
  const saved = [];
  const edit = defineMethod("edit", () => [{ editing: 5 }]);
  const save = defineMethod("save", ({ editing }, { value }) => void saved.push([editing, value.title]));
  const view = ({ editing }) => (
    <main>
      <button id="edit" type="button" onClick={edit} />
      <h1>{editing ?? "New"}</h1>
      {(editing || !closes) && (
        <form onSubmit={save}>
          <input name="title" />
        </form>
      )}
    </main>
  );
  return { saved, index: definePage({ initialState: { editing: null }, methods: [edit, save], view }) };
}

test.each([false, true])(
  "a submit for a state that is lost is refused, and its text stays (the form closes: %s)",
  async (closes) => {
    const { saved, index } = editor({ closes });
    const { page, goOffline, restart } = await openSite(browser, { pages: { index }, notice: true });
    await page.click("#edit");
    await expectText(page, "h1", "5");
    await goOffline();
    await page.type("[name=title]", "Mended\n");
    await restart();
    await expectText(page, NOTICE, RESTARTED);
    await expectText(page, closes ? "wb-notice label" : REFUSAL, UNSENT + (closes ? "Mended" : ""));
    await expectValue(page, closes ? KEPT : "[name=title]", "Mended");
    expect(saved).toEqual([]);
    if (closes) return;
    await page.press("[name=title]", "Enter");
    await idle(page);
    expect([saved, await page.locator(REFUSAL).count()]).toEqual([[[null, "Mended"]], 0]);
  },
);

test("it is still refused after a second restart, which came before the tab had joined the first", async () => {
  const { saved, index } = editor({ closes: false });
  const { page, relay, goOffline, restart } = await openSite(browser, { pages: { index } });
  await page.click("#edit");
  await expectText(page, "h1", "5");
  await goOffline();
  await page.type("[name=title]", "Mended\n");
  await page.evaluate(() => {
    window.Real = WebSocket;
    class Stalled {
      close() {}
    }
    document.addEventListener("wb:update", () => Object.assign(window, { WebSocket: Stalled }), { once: true });
  });
  await restart();
  await expectText(page, "h1", "New");
  relay.refuse();
  await page.evaluate(() => Object.assign(window, { WebSocket: window.Real }) && 0);
  await restart();
  await expectText(page, REFUSAL, UNSENT);
  expect(saved).toEqual([]);
});

test("the same submit runs where the state outlives the restart, and where no method had changed it", async () => {
  for (const lasts of [true, false]) {
    const { saved, index } = editor({ closes: false });
    const { page, goOffline, restart } = await openSite(browser, { pages: { index }, notice: true }, { lasts });
    if (lasts) await page.click("#edit");
    await idle(page);
    await goOffline();
    await page.type("[name=title]", "Mended\n");
    await restart();
    await idle(page);
    expect([saved, await page.locator("wb-notice, wb-errors").count()]).toEqual([[[lasts ? 5 : null, "Mended"]], 0]);
  }
});

test("only the component whose state is lost has its call refused, and the notice says so", async () => {
  const saved = [];
  const tag = defineMethod("tag", ({ tags }) => [{ tags: [...tags, "a"] }]);
  const save = defineMethod("save", ({ tags }, _req, ctx) => void saved.push([ctx.props.id, tags]));
  const Tags = defineComponent({
    name: "Tags",
    initialState: { tags: [] },
    methods: [tag, save],
    view: ({ tags }, { props }) => (
      <p id={props.id}>
        <b onClick={tag}>+{tags.join()}</b> <i onClick={save}>Save</i>
      </p>
    ),
  });
  const index = definePage({ view: () => ["x", "y"].map((id) => <Tags key={id} id={id} />) });
  const { page, goOffline, restart } = await openSite(browser, { pages: { index }, notice: true });
  await page.click("#x b");
  await expectText(page, "#x b", "+a");
  await goOffline();
  await page.click("#x i");
  await page.click("#y i");
  await restart();
  await expectText(page, NOTICE, UNSENT);
  await idle(page);
  expect(saved).toEqual([["y", []]]);
});

test.each(KINDS)(
  "with %s, a submit whose answer is lost with its instance says so, and keeps its text",
  async (_kind, define) => {
    const saved = [];
    const save = defineMethod("save", (_state, { value }) => void saved.push(value.text));
    const index = define({
      initialState: {},
      methods: [save],
      render: () => html`<form wb-on-submit="save" wb-reset><input name="text"></form>`,
    });
    const { page, relay, goOffline, restart } = await openSite(browser, { pages: { index } });
    relay.hold("down");
    await page.type("input", "one\n");
    await until(() => saved.length);
    await goOffline();
    await restart();
    await expectText(page, REFUSAL, UNSURE);
    expect([saved, await page.inputValue("[name=text]")]).toEqual([["one"], "one"]);
  },
);

test.each(KINDS)(
  "with %s, submits that wait through a restart save what was on screen, and are emptied",
  async (_kind, define) => {
    const saved = [];
    const comment = defineMethod("comment", (_state, { value }) => {
      saved.push(value.text);
      return [{}, [dom.resetForm({ target: dom.id("f") })]];
    });
    const add = defineMethod("add", ({ draft }) => {
      saved.push(draft);
      return [{ draft: "" }];
    });
    const render = () => html`<form id="f" wb-on-submit="comment"><input name="text"></form>
    <form wb-on-submit="add" wb-reset><input id="draft" wb-model="draft"></form><output wb-text="draft"></output>`;
    const index = define({ initialState: { draft: "" }, writable: ["draft"], methods: [comment, add], render });
    const { page, goOffline, restart } = await openSite(browser, { pages: { index }, notice: true });
    await page.fill("#draft", "apples");
    await expectText(page, "output", "apples");
    await goOffline();
    await page.type("[name=text]", "Nice\n");
    await page.focus("#draft");
    await page.keyboard.type("\nbread\nche");
    await restart();
    await expectText(page, "output", "che");
    await idle(page);
    expect([saved, await page.inputValue("[name=text]"), await page.inputValue("#draft")]).toEqual([
      ["Nice", "apples", "bread"],
      "",
      "che",
    ]);
    expect(await page.locator("wb-notice").count()).toBe(0);
  },
);

test.each(KINDS)(
  "with %s, a choice follows the fresh state and can be made again, and the loss is told",
  async (_kind, define) => {
    const value = define === definePage ? 'wb-value="choice"' : 'wb-value="picked"';
    const choose = defineMethod("choose", (_state, req) => [{ choice: req.value, picked: true }]);
    const render = () =>
      raw(`<input type="radio" name="r" value="a" ${value} wb-on-change="choose"><output wb-text="choice"></output>`);
    const index = define({ initialState: { choice: null, picked: null }, methods: [choose], render });
    const { page, goOffline, restart } = await openSite(browser, { pages: { index }, notice: true });
    await page.check("input");
    await expectText(page, "output", "a");
    await goOffline();
    await restart();
    await expectText(page, NOTICE, RESTARTED);
    expect(await page.isChecked("input")).toBe(false);
    await page.check("input");
    await expectText(page, "output", "a");
  },
);

const Part = defineComponent({
  name: "Part",
  initialState: {},
  view: (_state, { domId }) => <input id={`${domId}-city`} class="city" />,
});

const FIRST = () => (
  <main>
    <form>
      <input name="email" />
      <input name="password" type="password" />
      <textarea placeholder="About you" />
      <input name="fax" />
    </form>
    <Part />
  </main>
);
const LATER_FORM = (
  <form>
    <input name="name" />
    <input name="email" />
    <textarea placeholder="Motto" />
    <input name="password" type="password" />
    <textarea placeholder="About you" />
  </form>
);
const RELEASES = {
  "adds and removes fields": () => (
    <main>
      {LATER_FORM}
      <Part />
    </main>
  ),
  "also adds a paragraph above": () => (
    <main>
      <p>New</p>
      {LATER_FORM}
      <Part />
    </main>
  ),
};
const siteOf = (view) => ({ pages: { index: definePage({ view }) } });

test.each(Object.keys(RELEASES).flatMap((release) => [false, true].map((lasts) => [release, lasts])))(
  "a deploy that %s leaves each text in its own field (the instance goes on: %s)",
  async (release, lasts) => {
    const before = (tab) =>
      tab.addInitScript(() => {
        const look = () => {
          const fields = [...document.querySelectorAll("main :is(input, textarea)")];
          const strays = fields.filter(
            (each) => each.value && each.value !== `my ${each.name || each.placeholder || each.className}`,
          );
          if (strays.length > 0) sessionStorage.stray = strays.map((each) => each.value);
        };
        document.addEventListener("wb:update", look);
      });
    const { page, goOffline, restart } = await openSite(browser, siteOf(FIRST), { lasts, before });
    const typed = { "[name=email]": "my email", "[placeholder='About you']": "my About you", ".city": "my city" };
    for (const [selector, text] of Object.entries({
      ...typed,
      "[name=password]": "my password",
      "[name=fax]": "my fax",
    })) {
      await page.fill(selector, text);
    }
    await goOffline();
    await restart(siteOf(RELEASES[release]));
    await expectValue(page, KEPT, "my fax");
    for (const [selector, text] of Object.entries({ ...typed, "[name=name]": "", "[placeholder=Motto]": "" })) {
      await expectValue(page, selector, text);
    }
    // It is never stored, so it lasts only where the tab need not reload.
    await expectValue(page, "[name=password]", lasts ? "" : "my password");
    expect(await page.evaluate(() => JSON.stringify(sessionStorage))).not.toMatch(/stray|my password/);
  },
);

test("a deploy that changes no page's own file keeps the text too", async () => {
  let view = FIRST;
  const { page, goOffline, restart } = await openSite(
    browser,
    siteOf(() => view()),
    { lasts: true },
  );
  await page.fill("[name=email]", "my email");
  await page.fill("[name=password]", "my password");
  await goOffline();
  view = RELEASES["also adds a paragraph above"];
  await restart();
  await expectText(page, "p", "New");
  await page.keyboard.type("!");
  const values = await page.$$eval("form input", (all) => all.map(({ value }) => value));
  expect(values).toEqual(["", "my email", "my password!"]);
});

test("a refusal outlasts the reload for a deploy", async () => {
  const save = defineMethod("save", () => Promise.reject(invalid({ title: "Taken." })));
  const index = definePage({
    methods: [save],
    render: () => html`<form wb-on-submit="save"><input name="title"></form>`,
  });
  const { page, goOffline, restart } = await openSite(browser, { pages: { index } }, { lasts: true });
  await goOffline();
  await page.type("[name=title]", "Mended\n");
  await Promise.all([page.waitForEvent("load"), restart({ pages: { index }, version: "2" })]);
  await expectText(page, "wb-notice label", "Taken.");
  await expectValue(page, "[name=title]", "Mended");
});
