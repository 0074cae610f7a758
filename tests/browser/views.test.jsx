// What only views do in the browser. For all that they share with bindings, see the project "views" in jest.config.js.
import { expect, test } from "@jest/globals";
import { defineComponent, defineMethod, definePage, dom, html, invalid } from "wirebind";
import { z } from "zod";
import { eventually, expectStatus, expectText, useBrowser } from "../support/browser.js";
import { startSite } from "../support/inline-site.js";
import { gate } from "../support/methods.js";
import { startRelay } from "../support/relay.js";
import { recordEvents } from "./bound-page.js";
import { focusOf } from "./slow-link.js";

const browser = useBrowser();

const set = defineMethod("set", (_state, req) => [req.value]);
const step = defineMethod("step", ({ count }) => [{ count: count + 1 }]);
const Counter = defineComponent({
  name: "Counter",
  initialState: { count: 0, text: "" },
  methods: [step],
  writable: ["text"],
  view: ({ count, text }, { props, $ }) => (
    <div id={props.id}>
      <button type="button" onClick={step}>
        {count}
      </button>
      <input wb-model={$.text} />
      <output>{text}</output>
    </div>
  ),
});

async function openSite(pages, { before, connected, ...options } = {}) {
  const site = await startSite({ pages, ...options });
  const relay = await startRelay(site.port);
  const page = await browser.open(relay.url, {
    connected,
    before: (tab) => Promise.all([tab.addInitScript(recordEvents), before?.(tab)]),
  });
  return {
    ...site,
    page,
    relay,
    set: (value) => page.evaluate((diffs) => Wirebind.call("set", { value: diffs }), value),
    errors: () => page.evaluate(() => events.filter(([name]) => name === "error").map(([, { code }]) => code)),
  };
}

const open = (initialState, view, { methods = [], page, ...options } = {}) =>
  openSite({ index: definePage({ initialState, view, methods: [set, ...methods], ...page }) }, options);

test("a handler gives args and its row's key, runs DOM actions at once, and follows the state", async () => {
  const calls = [];
  const pick = defineMethod("pick", (_state, { key, args }) => void calls.push([key, args.n]), {
    args: z.object({ n: z.number() }),
  });
  const flip = (className) => dom.toggleClass({ target: dom.xpath("."), className });
  const { page, relay, set } = await open(
    { n: 1 },
    ({ n }) =>
      [7, "7"].map((id) => (
        <p key={id} onClick={n < 3 && [pick.with({ n }), flip(`c${n}`)]}>
          x
        </p>
      )),
    { methods: [pick] },
  );
  const clickAll = () => page.$$eval("p", (all) => all.map((each) => each.click() ?? each.className));
  relay.hold();
  expect(await clickAll()).toEqual(["c1", "c1"]);
  relay.release();
  await set({ n: 2 });
  expect(await clickAll()).toEqual(["c1 c2", "c1 c2"]);
  await set({ n: 3 });
  expect(await clickAll()).toEqual(["c1 c2", "c1 c2"]);
  await set({});
  expect(calls.map((each) => JSON.stringify(each))).toEqual(["[7,1]", '["7",1]', "[7,2]", '["7",2]']);
});

test("what a script or the user did to the DOM outlasts updates", async () => {
  const { page, set, errors } = await open({ n: 1, rows: ["a", "b"] }, ({ n, rows }) => (
    <main class={`n${n}`} title={n}>
      <details>{n}</details>
      <aside wb-ignore data-n={n}>
        {n}
      </aside>
      <ul>
        {rows.map((id) => (
          <li key={id}>{id}</li>
        ))}
      </ul>
    </main>
  ));
  await page.$eval("main", (main) => {
    main.classList.add("own");
    main.lang = "nb";
    main.prepend(document.createElement("hr"));
    main.querySelector("details").open = true;
    main.querySelector("aside").replaceChildren("widget");
    main.querySelector("ul").append("end");
    main.querySelector("li").remove();
  });
  const around = (n, rows) =>
    `<main class="own n${n}" title="${n}" lang="nb"><hr><details open="">${n}</details><aside wb-ignore="" data-n="${n}">widget</aside><ul>${rows}end</ul></main>`;
  const shown = () => page.$eval("main", (main) => main.outerHTML);
  await set({ n: 2, rows: ["a", "c", "b", "d"] });
  expect(await shown()).toBe(around(2, "<li>c</li><li>b</li><li>d</li>"));
  await set({ n: 3, rows: [] });
  expect([await shown(), await errors()]).toEqual([around(3, ""), []]);
});

test.each(["before", "after"])("a page translated %s the client starts still follows the state", async (when) => {
  const { opened, open: letLoad } = gate();
  const before = (tab) => tab.route("**/view.js*", (route) => opened.then(() => route.continue()));
  const view = ({ n }) => (
    <main>
      saved {n} times{n === 1 && " so far"}
      <b>{n}</b>
    </main>
  );
  const { page, set } = await open({ n: 1 }, view, { before, connected: false });
  const translate = () =>
    page.$eval("main", (main) => {
      for (const text of [...main.childNodes, main.lastChild.firstChild].filter((node) => node instanceof Text)) {
        text.replaceWith(Object.assign(document.createElement("font"), { textContent: text.data.toUpperCase() }));
      }
    });
  if (when === "before") await translate();
  letLoad();
  await expectStatus(page, "connected");
  if (when === "after") await translate();
  await set({ n: 2 });
  expect((await page.textContent("main")).toLowerCase()).toBe("saved 2 times2");
});

test("rows that a widget has dragged go where the answer has them", async () => {
  const { page } = await open({ rows: [..."abc"] }, ({ rows }) => (
    <ul wb-hook="drag">
      {rows.map((id) => (
        <li key={id}>{id}</li>
      ))}
    </ul>
  ));
  await page.evaluate(
    () =>
      new Promise((done) =>
        Wirebind.hook("drag", {
          mounted(list) {
            window.drag = (rows) => {
              list.append(list.firstChild);
              return this.call("set", { value: { rows: [...rows] } }).then(() => list.textContent);
            };
            done();
          },
        }),
      ),
  );
  for (const order of ["bca", "bca", "abc", "cxa"]) expect(await page.evaluate((to) => drag(to), order)).toBe(order);
});

test("the view part is fetched beside the client, and is all that the page needs to go live", async () => {
  const asked = [];
  const { opened, open: letLoad } = gate();
  const before = (tab) =>
    tab.route("**/_wb/*.js*", async (route) => {
      // Neither comes until both have been asked for.
      if (asked.push(/\w+\.js/.exec(route.request().url())[0]) === 2) letLoad();
      await opened;
      await route.continue();
    });
  const { page } = await open({}, () => [1, 2].map((id) => <Counter key={id} id={`c${id}`} />), { before });
  await page.click("#c2 button");
  await expectText(page, "button", ["0", "1"]);
  expect(asked.sort()).toEqual(["client.js", "view.js"]);
});

test("clicks and typing before the view part has come reach the right row and component", async () => {
  const keys = [];
  const note = defineMethod("note", (_state, { key }) => void keys.push(key));
  const { opened, open: letLoad } = gate();
  const before = (tab) => tab.route("**/view.js*", (route) => opened.then(() => route.continue()));
  const view = () =>
    [1, 2].map((id) => (
      <section key={id} onClick={note}>
        <Counter id={`c${id}`} />
      </section>
    ));
  const { page, errors } = await open({}, view, { methods: [note], before, connected: false });
  await page.click("#c2 button");
  await page.type("#c1 input", "early");
  letLoad();
  await expectText(page, "output", ["early", ""]);
  await expectText(page, "button", ["0", "1"]);
  expect([keys, await page.inputValue("#c1 input"), await errors()]).toEqual([[2], "early", []]);
});

test("a component that moves keeps its state, focus and caret, and a call to one that has gone fails", async () => {
  const view = ({ ids }) => ids.map((id) => <Counter key={id} id={id} />);
  const { page, relay, app, errors } = await open({ ids: ["a", "b"] }, view);
  const news = (ids) => app.broadcast("clients", [{ ids }]);
  await page.click("#a button");
  await expectText(page, "button", ["1", "0"]);
  relay.hold("up");
  await page.click("#b button");
  await page.type("#a input", "typed");
  await page.keyboard.press("ArrowLeft");
  news(["c", "b", "a"]);
  await expectText(page, "button", ["0", "0", "1"]);
  news(["a", "c"]);
  await expectText(page, "button", ["1", "0"]);
  relay.release();
  await expectText(page, "output", ["typed", ""]);
  expect([await focusOf(page), await errors()]).toEqual([["", "typed", 4], ["component_gone"]]);
});

test("forms in two components have errors of their own", async () => {
  const save = defineMethod("save", (_state, { value }) => {
    if (!value.name) throw invalid({ name: "Fill in" });
    return [{ saved: value.name }];
  });
  const Form = defineComponent({
    name: "Form",
    initialState: { saved: "" },
    methods: [save],
    view: ({ saved }, { props }) => (
      <form id={props.id} onSubmit={save} class={{ saved }}>
        <input name="name" />
        <p wb-text="$form.errors.name" />
        <output>{saved}</output>
      </form>
    ),
  });
  const { page } = await open({}, () => ["a", "b"].map((id) => <Form key={id} id={id} />));
  await page.press("#b input", "Enter");
  await expectText(page, "p", ["", "Fill in"]);
  await page.type("#a input", "Ada\n");
  await expectText(page, "output", ["Ada", ""]);
  await expectText(page, "p", ["", "Fill in"]);
});

test.each([
  "default-src 'self'; script-src 'self'",
  "script-src 'self'; require-trusted-types-for 'script'; trusted-types wirebind",
])("a view works under the policy %s", async (policy) => {
  const view = ({ n }) => (
    <main style={{ order: n }}>
      <Counter id="a" />
      {html`<p>${n}</p>`}
      {n > 1 && <iframe title="n" srcdoc={html`<b>${n}</b>`} />}
      <template>
        <i>{n}</i>
      </template>
    </main>
  );
  const mount = (_params, ctx) => void ctx.responseHeaders.set("content-security-policy", policy);
  const { page, set, errors } = await open({ n: 1 }, view, { page: { mount } });
  const order = () => page.$eval("main", (main) => getComputedStyle(main).order);
  expect(await order()).toBe("1");
  await page.click("button");
  await set({ n: 2 });
  await expectText(page, "button,p", ["1", "2"]);
  expect([await order(), await page.innerHTML("template"), await errors()]).toEqual(["2", "<i>2</i>", []]);
  expect(await page.getAttribute("iframe", "srcdoc")).toBe("<b>2</b>");
});

test("live links lead between views, bindings and pages that only their layout's component makes live", async () => {
  const viewed = (name) =>
    definePage({
      initialState: { count: 0 },
      methods: [step],
      view: ({ count }) => (
        <main title={name} onClick={step}>
          {count}
        </main>
      ),
    });
  const live = { initialState: { count: 0 }, methods: [step] };
  const pages = {
    _layout: (content) => html`<a wb-link href="/">go</a>${content}`,
    "framed/_layout": (content) => (
      <>
        <Counter id="bar" />
        {/* A page with a shadow root is parsed in another way. */}
        <div>
          <template shadowrootmode="open">shadow</template>
        </div>
        {content}
      </>
    ),
  };
  const kinds = {
    index: viewed("index"),
    second: viewed("second"),
    bound: definePage({ ...live, render: () => html`<main title="bound" wb-on-click="step" wb-text="count"></main>` }),
    plain: definePage({ render: () => html`<main title="plain">0</main>` }),
  };
  for (const [name, kind] of Object.entries(kinds)) Object.assign(pages, { [name]: kind, [`framed/${name}`]: kind });
  const { page, errors } = await openSite(pages);
  await page.evaluate(() => void Object.assign(window, { isSameDocument: true }));

  async function expectToWork(path) {
    const name = path.split("/").at(-1) || "index";
    await eventually(async () =>
      expect(await page.evaluate(() => [location.pathname, document.querySelector("main").title])).toEqual([
        path,
        name,
      ]),
    );
    await page.click("main");
    await expectText(page, "main", name === "plain" ? "0" : "1");
    if (!path.startsWith("/framed")) return expectText(page, "#bar", []);
    await page.click("#bar button");
    await page.fill("#bar input", name);
    await expectText(page, "#bar :is(button,output)", ["1", name]);
  }
  const tour = "/ /second /framed/bound /plain /framed/second /bound /framed/plain /".split(" ");
  for (const path of tour.slice(1)) {
    await page.$eval("a", (link, href) => Object.assign(link, { href }).click(), path);
    await expectToWork(path);
  }
  for (const path of tour.toReversed().slice(1, 4)) {
    await page.evaluate(() => history.back());
    await expectToWork(path);
  }
  expect([await page.evaluate(() => window.isSameDocument), await errors()]).toEqual([true, []]);
});

test.each([2, 4])("htmx %i boosts from a page with bindings to a view, on, and back", async (htmx) => {
  const linkTo = (href) => html`<a hx-boost="true" href="${href}">go</a>`;
  const viewed = (title) =>
    definePage({
      initialState: {},
      view: () => (
        <>
          <h1>{title}</h1>
          <Counter id="a" />
          {linkTo("/two")}
        </>
      ),
    });
  const index = definePage({ initialState: {}, render: () => linkTo("/one") });
  const { page } = await openSite({ index, one: viewed("One"), two: viewed("Two") }, { htmx });
  for (const [title, go] of [
    ["One", () => page.click("a")],
    ["Two", () => page.click("a")],
    ["One", () => page.evaluate(() => history.back())],
  ]) {
    await go();
    await expectText(page, "h1", title);
    await expectStatus(page, "connected");
    await expectText(page, "button", "0");
    await page.click("button");
    await expectText(page, "button", "1");
  }
});

test("req.key is that of the nearest row, whether a view or a template made it", async () => {
  const keys = [];
  const note = defineMethod("note", (_state, { key }) => void keys.push(key));
  const button = html`<button wb-on-click="note">x</button>`;
  const Keyed = defineComponent({
    name: "Keyed",
    initialState: {},
    view: (_state, { props }) => <div key={0}>{props.children}</div>,
  });
  const rows = html`${button}<template wb-if="rows">${button}</template>
    <template wb-each="row in rows" wb-by="id">${button}</template>`;
  const index = definePage({
    initialState: { rows: [{ id: "r" }] },
    methods: [note, set],
    render: () => <Keyed>{rows}</Keyed>,
  });
  const { page } = await openSite({ index });
  await page.$$eval("button", (all) => all.map((each) => each.click()));
  await eventually(() => expect(keys).toEqual([0, 0, "r"]));
});

test("a view part that failed to load is fetched again, and catches up with the state", async () => {
  let isDown = true;
  const before = (tab) => tab.route("**/view.js*", (route) => (isDown ? route.abort() : route.continue()));
  const { page, set } = await open(
    { a: 1, b: 1 },
    ({ a, b }) => (
      <p>
        {`${a}`} and {b}
      </p>
    ),
    { before },
  );
  await set({ a: 100 });
  isDown = false;
  await set({ b: 2 });
  await expectText(page, "p", "100 and 2");
});

test("an html value does not take text that a component in it once showed for its own", async () => {
  const Shell = defineComponent({ name: "Shell", initialState: {}, view: (_state, { props }) => props.children });
  const view = ({ inner, after }) => html`<p>${<Shell>{inner}</Shell>}${after}</p>`;
  const { page, set } = await open({ inner: "same", after: "" }, view);
  await set({ inner: "" });
  await set({ after: "same" });
  await expectText(page, "p", "same");
});
