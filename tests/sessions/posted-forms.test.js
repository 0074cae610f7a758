import { readFileSync } from "node:fs";
import { expect, test } from "@jest/globals";
import { decodeHTML } from "entities/decode";
import {
  defineComponent,
  defineGuard,
  defineMethod,
  definePage,
  dom,
  html,
  invalid,
  redirect,
  stateless,
} from "wirebind";
import { jsx, jsxs } from "wirebind/jsx-runtime";
import { z } from "zod";
import { expectStatus, expectText, expectValue, useBrowser } from "../support/browser.js";
import { pageIdOf } from "../support/http.js";
import { startSite } from "../support/inline-site.js";
import { SECRET, visitor } from "./visitor.js";

const browser = useBrowser();
const AS_FORM = { accept: "text/html", "content-type": "application/x-www-form-urlencoded" };
const NASTY = `"><b>é&amp;</textarea>`;
const h = (tag, { key, ...props }, ...children) => jsxs(tag, { ...props, children }, key);

/** The forms of a page, each with its URL and its hidden fields. */
const formsIn = ({ text }) =>
  [...text.replace(/<template.*?<\/template>/gs, "").matchAll(/<form.*?<\/form>/gs)].map(([markup]) => ({
    action: decodeHTML(/ action="(.*?)"/.exec(markup)?.[1] ?? ""),
    hidden: [...markup.matchAll(/type="hidden" name="(.*?)" value="(.*?)"/g)].map(([, name, value]) => [name, value]),
  }));
const send = (user, { action, hidden }, fields = {}, headers = {}) =>
  user.post(action, { ...AS_FORM, ...headers }, String(new URLSearchParams([...Object.entries(fields), ...hidden])));

async function start(options) {
  const calls = [];
  const effects = [];
  const signIn = defineMethod(
    "signIn",
    (_state, { value }, ctx) => {
      calls.push(value);
      if (value.name === "crash") throw new Error("a secret");
      if (value.password !== "right") throw invalid({ password: "Wrong password." });
      ctx.session.put("user", value.name);
      ctx.flash.put("info", "Welcome.");
      return redirect("/");
    },
    { schema: z.looseObject({ name: z.string().min(2, "Too short."), password: z.string() }) },
  );
  const add = defineMethod("add", ({ items }, req) => {
    calls.push(req);
    return [{ items: [...items, { id: items.length + 7, text: req.value.text }] }];
  });
  const note = defineMethod("note", (_state, req) => void calls.push(req), { args: z.object({ n: z.number() }) });
  const go = defineMethod("go", () => [{}, [dom.navigate({ url: "/elsewhere?é" })]]);
  const hidden = defineMethod("hidden", () => void calls.push("internal"), { internal: true });
  const attach = defineMethod(
    "attach",
    (_state, { files, value }) =>
      void calls.push([value, files.map((file) => [file.name, `${readFileSync(file.path)}`])]),
    { uploads: { maxBytes: 5 } },
  );
  const say = defineMethod("say", (_state, { value, key }) => [{ said: `${key} says ${value.text}` }]);
  const Box = defineComponent({
    name: "Box",
    initialState: { said: "" },
    methods: [say],
    view: ({ said }) => h("form", { onSubmit: say }, jsx("input", { name: "text" }), h("output", {}, said)),
  });
  const action = ({ title }, ctx) => {
    ctx.store.put("lost", true);
    if (!title.startsWith("ok")) throw invalid({ title: "No good.", "": "Look again." });
    calls.push([title, ctx.store.get("kept", null)]);
    return redirect("/");
  };
  const pages = {
    index: definePage({
      render: (_data, _$, ctx) => html`<h1>${ctx.flash.get("info")} ${ctx.session.get("user")}</h1>`,
    }),
    login: definePage({
      initialState: { bio: "first" },
      methods: [signIn],
      render: () => html`<form wb-on-submit="signIn">
        <input name="name"><p id="name" wb-text="$form.errors.name"></p>
        <input name="password" type="password">
        <template wb-if="$form.errors.password"><p id="password" wb-text="$form.errors.password"></p></template>
        <textarea name="bio" wb-value="bio"></textarea><input type="checkbox" name="keep" checked>
        <select name="size"><option>S<option>L</select><button name="via" value="button">Go</button></form>`,
    }),
    "view-login": definePage({
      methods: [signIn],
      initialState: { bio: "first" },
      view: ({ bio }) =>
        h(
          "form",
          { onSubmit: signIn },
          jsx("input", { name: "name" }),
          jsx("input", { name: "password", type: "password" }),
          jsx("p", { id: "password", "wb-text": "$form.errors.password" }),
          jsx("textarea", { name: "bio", value: bio }),
          jsx("input", { name: "keep", type: "checkbox", checked: true }),
          h("select", { name: "size" }, h("option", {}, "S"), h("option", {}, "L")),
          h("button", { name: "via", value: "button" }, "Go"),
        ),
    }),
    "list/_guard": defineGuard((ctx) => (ctx.cookies.get("banned") ? redirect("/") : undefined)),
    "list/index": definePage({
      mount: (_params, ctx) => void ctx.trigger("mounted"),
      initialState: { items: [] },
      methods: [add, note, go, hidden, attach, defineMethod("mounted", () => void effects.push("mounted"))],
      render: () => html`<form id="add" wb-on-submit="add"><input name="text"><button>Add</button></form>
        <form wb-on-submit="go"></form><form wb-on-submit="attach"><input name="a"><input type="file" name="f"></form>
        <template wb-each="item in items" wb-by="id"><form wb-on-submit="note" wb-args-submit='{"n":1}'>
        <b wb-text="item.text"></b></form></template>`,
    }),
    rows: definePage({
      methods: [note],
      view: () =>
        h(
          "main",
          {},
          [3, "x"].map((key) => h("div", { key }, h("form", { onSubmit: note.with({ n: 2 }) }), jsx(Box, {}))),
        ),
    }),
    own: definePage({
      methods: [go],
      render: () => html`<form wb-on-submit="go" action="/find"></form><form wb-on-submit="go" method="dialog"></form>
        <div wb-ignore><form wb-on-submit="go" method="get" action="/find"><input type="password" name="p"></form></div>`,
    }),
    still: definePage({ render: () => html`<form wb-on-submit="go"><input type="password" name="p"></form>` }),
    step: definePage({
      methods: [go],
      actions: { next: () => html`<form wb-on-submit="go"></form>` },
      render: () => html``,
    }),
    plain: definePage({
      mount: (_params, ctx) => void ctx.store.put("kept", crypto.randomUUID()),
      actions: { save: action, free: stateless(action) },
      render: () =>
        html`${["save", "save", "free"].map(
          (name, row) => html`<form method="post" action="${`/${name}`}"><input type="hidden" name="row" value="${row}">
          <input name="title"><input name="p" type="password"><i wb-text="$form.errors.title"></i></form>`,
        )}`,
    }),
  };
  const authenticate = (_request, { session }) => ({ user: session.get("user") ?? null });
  const logger = { error() {}, warn() {}, info() {}, debug() {} };
  const site = await startSite({ pages, session: { secret: SECRET }, authenticate, logger, ...options });
  return { site, calls, effects, ann: visitor(site) };
}

const expire = ({ action, hidden }) => ({
  action,
  hidden: hidden.map(([name, value]) => [name, name === "_page" ? value.replace(/^[\w-]+/, "A".repeat(22)) : value]),
});

test.each(["/login", "/view-login"])("%s signs in with JavaScript off, after a mistake", async (path) => {
  const { site, calls } = await start();
  const page = await browser.newPage({ javaScriptEnabled: false });
  await page.goto(site.url + path);
  await page.fill("[name=name]", NASTY);
  await page.fill("[name=password]", "wrong-one");
  await page.fill("[name=bio]", `\n${NASTY}\nb`);
  await page.uncheck("[name=keep]");
  await page.selectOption("select", "L");
  await page.click("button");
  expect(await page.textContent("#password")).toBe("Wrong password.");
  expect(await page.getAttribute("[name=password]", "aria-invalid")).toBe("true");
  expect(page.url() + (await page.content())).not.toContain("wrong-one");
  await page.fill("[name=password]", "right");
  await page.click("button");
  expect(await page.textContent("h1")).toBe(`Welcome. ${NASTY}`);
  const value = { name: NASTY, bio: `\n${NASTY}\nb`, size: "L", via: "button" };
  expect(calls).toEqual(["wrong-one", "right"].map((password) => ({ ...value, password })));
});

test.each(["/login", "/view-login"])("%s goes live with its errors and text, and then posts no more", async (path) => {
  const { site, calls } = await start();
  const page = await browser.newPage();
  await page.route("**/client.js*", (route) => route.abort(), { times: 1 });
  await page.goto(`${site.url + path}?next=1`);
  await page.fill("[name=name]", "Ann");
  await page.fill("[name=bio]", "typed");
  await page.uncheck("[name=keep]");
  await page.click("button");
  await expectStatus(page, "connected");
  await page.waitForSelector("form:not([wb-returned])");
  await expectText(page, "#password", "Wrong password.");
  await expectValue(page, "[name=bio]", "typed");
  expect(page.url()).toBe(`${site.url + path}?next=1`);
  expect(
    await page.evaluate(() =>
      [...document.querySelectorAll("input,textarea")].slice(0, 3).map((each) => each.defaultValue),
    ),
  ).toEqual(["", "", "first"]);

  const posts = [];
  page.on("request", (request) => request.url().includes("_wb=form") && posts.push(request));
  await page.fill("[name=password]", "right");
  expect(await page.getAttribute("[name=password]", "aria-invalid")).toBe(null);
  await page.click("button");
  await expectText(page, "h1", "Welcome. Ann");
  expect(calls).toEqual(
    ["", "right"].map((password) => ({ name: "Ann", password, bio: "typed", size: "S", via: "button" })),
  );
  expect(posts).toEqual([]);
});

test.each([
  ["render", false],
  ["view", false],
  ["render", true],
  ["view", true],
])("$form.messages lists each message once, in a %s page that goes live: %s", async (kind, goesLive) => {
  const refuse = defineMethod("refuse", () => {
    throw invalid({ a: NASTY, b: "Twice.", c: "Twice.", "": "Whole." });
  });
  const list = h("template", { "wb-each": "message in $form.messages" }, jsx("li", { "wb-text": "message" }));
  const form = () => h("form", { onSubmit: refuse }, h("ul", {}, list), jsx("input", { name: "a" }));
  const site = await startSite({ pages: { index: definePage({ methods: [refuse], [kind]: form }) } });
  const page = await browser.newPage({ javaScriptEnabled: goesLive });
  await page.goto(site.url);
  expect(await page.locator("li").count()).toBe(0);
  await page.addInitScript(() => {
    window.removed = [];
    new MutationObserver((records) => {
      for (const { removedNodes } of records)
        removed.push(...[...removedNodes].filter((node) => node.localName === "li"));
    }).observe(document, { childList: true, subtree: true });
  });
  // Unlike a click, this passes the client by.
  await Promise.all([page.waitForEvent("load"), page.evaluate(() => document.forms[0].submit())]);
  if (goesLive) {
    await page.waitForSelector("[wb-status=connected] form:not([wb-returned])");
    expect(await page.evaluate(() => removed.length)).toBe(0);
  }
  expect(await page.locator("li, wb-errors").allTextContents()).toEqual([NASTY, "Twice.", "Whole."]);
  if (!goesLive) return;
  await page.fill("input", "mended");
  await expectText(page, "li", ["Twice.", "Whole."]);
  await page.press("input", "Enter");
  await expectText(page, "li", [NASTY, "Twice.", "Whole."]);
});

test("a page that comes back with new state goes on from it, and a reload posts nothing", async () => {
  const { site, calls } = await start();
  const page = await browser.newPage();
  await page.route("**/client.js*", (route) => route.abort(), { times: 1 });
  await page.goto(`${site.url}/list`);
  for (const text of ["one", "two"]) {
    await page.fill("[name=text]", text);
    await page.click("#add button");
    await page.waitForSelector(`b:text("${text}")`);
    await expectStatus(page, "connected");
  }
  expect(await page.locator("b").allTextContents()).toEqual(["one", "two"]);
  await page.reload();
  expect([await page.locator("b").count(), calls.length]).toEqual([0, 2]);
});

test("state adds up over posts, mount has its effects once, and a repeat runs nothing", async () => {
  const { ann, calls, effects } = await start();
  const first = await ann.get("/list?q=1");
  const [one] = await Promise.all([1, 2].map(() => send(ann, formsIn(first)[0], { text: "one" })));
  const two = await send(ann, formsIn(one)[0], { text: NASTY });
  const reloaded = await send(ann, formsIn(one)[0], { text: NASTY });
  for (const { status, text } of [two, reloaded]) {
    expect([status, pageIdOf(text)]).toEqual([200, pageIdOf(first.text)]);
    expect([...text.matchAll(/item.text">(.+?)</g)].map(([, each]) => decodeHTML(each))).toContain(NASTY);
  }
  await send(ann, formsIn(two)[4], { "a[b]": "c" });
  expect(calls.map(({ element, ...req }) => req)).toEqual([
    { value: { text: "one" } },
    { value: { text: NASTY } },
    { value: { a: { b: "c" } }, key: 8, args: { n: 1 } },
  ]);
  expect(calls[0].element).toBe('<form id="add" wb-on-submit="add"></form>');
  expect(effects).toEqual(["mounted"]);
  expect((await send(ann, formsIn(two)[1])).headers.location).toBe("/elsewhere?%C3%A9");
  expect((await ann.get(formsIn(two)[0].action)).headers.location).toBe("/list?q=1");
});

test("rows and components of a view get their keys and args, also when the instance has gone", async () => {
  const { ann, calls } = await start({ basePath: "/app" });
  const forms = formsIn(await ann.get("/app/rows"));
  await send(ann, forms[0]);
  await send(ann, expire(forms[2]));
  expect(calls.map(({ key, args }) => [key, args.n])).toEqual([
    [3, 2],
    ["x", 2],
  ]);
  for (const form of [forms[3], expire(forms[3])]) {
    const { text } = await send(ann, form, { text: "hi" });
    expect(text.match(/(?<=<output>).*?(?=<)/g)).toEqual(["", "x says hi"]);
  }
});

test("a sign-in works after a restart, and the second of two clicks gets its cookies", async () => {
  const [form] = formsIn(await (await start()).ann.get("/login"));
  const { site, ann, calls } = await start();
  const refused = await send(ann, form, { name: "A", password: "right" });
  expect([refused.status, refused.text]).toEqual([422, expect.stringContaining(">Too short.</p>")]);
  for (const user of [visitor(site), ann]) {
    expect((await send(user, form, { name: "Ann", password: "right" })).status).toBe(303);
    expect((await user.get("/")).text).toContain("Welcome. Ann");
  }
  expect(calls).toHaveLength(1);
});

test("guards, the origin check and limits hold, and internal methods stay out of reach", async () => {
  const { ann, calls } = await start({ limits: { maxMessageBytes: 2000 } });
  const [form] = formsIn(await ann.get("/list"));
  const naming = (tag) => {
    const note = Buffer.from(JSON.stringify([tag, null, []])).toString("base64url");
    return { ...form, hidden: [["_page", form.hidden[0][1].replace(/[^.]*$/, note)]] };
  };
  const replies = [
    await send(ann, form, { text: "a" }, { origin: "https://other.example" }),
    await send(ann, form, { text: "a".repeat(2000) }),
    await send(ann, form, { text: "a" }, { "hx-request": "true" }),
    await send(ann, { ...form, hidden: [] }),
    await send(ann, naming('<form wb-on-submit="add" wb-args-submit="{">')),
    await send(ann, naming('<form wb-on-submit="hidden">'), { text: NASTY, password: "mine" }),
  ];
  expect(replies.map(({ status }) => status)).toEqual([403, 413, 204, 400, 400, 404]);
  expect(decodeHTML(/<textarea.*?>(.*?)<\/textarea>/.exec(replies[5].text)[1])).toBe(NASTY);
  expect(replies[5].text).not.toContain("mine");
  ann.cookies.set("banned", "1");
  for (const each of [form, expire(form)]) expect((await send(ann, each, { text: "a" })).headers.location).toBe("/");
  expect(calls).toEqual([]);
});

test("a method that throws gives the form back, and keeps its cause to the log", async () => {
  const { ann } = await start();
  const { status, text } = await send(ann, formsIn(await ann.get("/login"))[0], { name: "crash", password: "" });
  expect(status).toBe(500);
  expect(text).toMatch(/<wb-errors role="alert"><p>The form failed.*value="crash"/s);
  expect(text).not.toContain("a secret");
});

test("files are posted within the method's rules", async () => {
  const { site, ann, calls } = await start();
  const page = await ann.get("/list");
  expect(page.text).toMatch(/wb-on-submit="attach"[^>]* enctype="multipart\/form-data"/);
  const { action, hidden } = formsIn(page)[2];
  const post = (content) => {
    const body = new FormData();
    for (const entry of [...hidden, ["a", "b"], ["f", new File([content], "é.txt")]]) body.append(...entry);
    return fetch(site.url + action, { method: "POST", body });
  };
  expect((await post("12345")).status).toBe(200);
  expect(await (await post("123456")).text()).toMatch(/is larger than 5 bytes.*value="b".*aria-invalid/s);
  expect(calls).toEqual([[{ a: "b" }, [["é.txt", "12345"]]]]);
});

test("a form keeps its own way, unless that puts a password into the URL", async () => {
  const { ann } = await start();
  expect(formsIn(await ann.get("/own")).map(({ action }) => action)).toEqual(["/find", "", "/own?_wb=form"]);
});

test("a form also posts from a page without methods, and from what a page action returned", async () => {
  const { ann } = await start();
  const refused = await send(ann, formsIn(await ann.get("/still"))[0], { p: "mine" });
  expect([refused.status, refused.text]).toEqual([404, expect.stringContaining("This page has no methods.")]);
  const [form] = formsIn(await send(ann, { action: "/step/next", hidden: [] }));
  expect((await send(ann, form)).status).toBe(303);
});

test("invalid() gives a plain form its page again, and others what they had", async () => {
  const { ann, calls } = await start();
  const first = await ann.get("/plain");
  const forms = formsIn(first);
  await send(ann, forms[1], { title: "ok" });
  const again = await send(ann, forms[1], { title: NASTY, p: "mine" });
  expect([again.status, pageIdOf(again.text)]).toEqual([422, pageIdOf(first.text)]);
  const markup = again.text.match(/<form.*?<\/form>/gs);
  expect(markup.map((form) => form.includes(">No good.</i>"))).toEqual([false, true, false]);
  expect(markup[1]).toContain('<wb-errors role="alert"><p>Look again.</p></wb-errors>');
  expect(decodeHTML(/name="title"[^>]* value="(.*?)" aria-invalid="true"/.exec(markup[1])[1])).toBe(NASTY);
  expect(again.text).not.toContain("mine");
  await send(ann, formsIn(again)[1], { title: "ok" });
  expect(calls[1]).toEqual(calls[0]);
  for (const headers of [{ "hx-request": "true" }, { accept: "*/*" }]) {
    expect((await send(ann, forms[1], { title: "" }, headers)).text).toBe("invalid: No good. Look again.\n");
  }
});

test("once the page has gone a stateless action runs, and another gives its text back", async () => {
  const { site, ann, calls } = await start();
  const forms = formsIn(await ann.get("/plain")).map(expire);
  const from = { referer: `${site.url}/plain` };
  expect((await send(ann, forms[2], { title: "ok free" }, from)).status).toBe(303);
  const gone = await send(ann, forms[0], { title: "ok typed", p: "mine" }, from);
  expect([gone.status, gone.text]).toEqual([410, expect.stringMatching(/had expired.*value="ok typed"/s)]);
  expect(gone.text).not.toContain("mine");
  const lost = await send(ann, forms[0], { title: "ok typed" });
  expect([lost.status, lost.text]).toEqual([410, expect.stringContaining(">ok typed</textarea>")]);
  expect(calls).toEqual([["ok free", null]]);
  expect((await send(ann, formsIn(gone)[0], { title: "ok typed" })).status).toBe(303);
});

test.each([false, true])(
  "with JavaScript off, a post lands at its form. Its field has autofocus: %s",
  async (autofocus) => {
    const say = defineMethod("say", (_state, { value }) => [{ said: value.text }]);
    const row = (key) => h("form", { key, id: key, onSubmit: say }, jsx("input", { name: "text", autofocus }));
    const gap = (key) => h("div", { key, style: "height:3000px" });
    const view = ({ said }) =>
      h("main", {}, jsx("input", { autofocus: true }), h("h1", {}, said), [row("a"), gap(1), row("b"), gap(2)]);
    const site = await startSite({
      pages: { index: definePage({ initialState: { said: "" }, methods: [say], view }) },
    });
    const page = await browser.newPage({ javaScriptEnabled: false, viewport: { width: 800, height: 600 } });
    await page.goto(site.url);
    await page.fill("#b [name=text]", "hello");
    await page.keyboard.press("Enter");
    await expectText(page, "h1", "hello");
    await page.waitForSelector(autofocus ? "#b :focus" : "#b:focus");
    const { y } = await page.locator("#b").boundingBox();
    expect(y >= 0 && y < 600).toBe(true);
  },
);

test("a view that follows a refused form's messages does not take them for its own elements", async () => {
  const refuse = defineMethod("refuse", () => {
    throw invalid({ a: "No good." });
  });
  const more = defineMethod("more", ({ count }) => [{ count: count + 1 }]);
  const list = h("template", { "wb-each": "message in $form.messages" }, jsx("p", { "wb-text": "message" }));
  const view = ({ count }) => h("form", { onSubmit: refuse }, list, h("p", {}, count), jsx("input", { name: "a" }));
  const index = definePage({ initialState: { count: 0 }, methods: [refuse, more], view });
  const page = await browser.open((await startSite({ pages: { index } })).url);
  await Promise.all([page.waitForEvent("load"), page.evaluate(() => document.forms[0].submit())]);
  await page.waitForSelector("[wb-status=connected] form:not([wb-returned])");
  await page.evaluate(() => Wirebind.call("more"));
  expect(await page.locator("p").allTextContents()).toEqual(["No good.", "1"]);
});
