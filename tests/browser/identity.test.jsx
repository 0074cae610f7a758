// Which elements and components are the same after a change. Typed text stays with those, and goes nowhere else.
import { expect, test } from "@jest/globals";
import { defineComponent, defineMethod, definePage, dom, html, memory, raw } from "wirebind";
import { startApp, writeFolder } from "../support/app.js";
import { expectStatus, expectText, useBrowser } from "../support/browser.js";
import { siteOptions, startSite } from "../support/inline-site.js";
import { open as openInKit, put, step } from "../views/open.jsx";

const browser = useBrowser();

async function open(given, options) {
  const parts = typeof given === "function" ? { view: given } : given;
  const index = definePage({ initialState: { on: false }, methods: [put], ...parts });
  const site = await startSite({ pages: { index }, ...options });
  const page = await browser.open(site.url);
  return Object.assign(page, {
    site,
    put: (value) => page.evaluate((diffs) => Wirebind.call("put", { value: diffs }), value),
    values: () => page.$$eval("input", (all) => all.map((each) => each.value)),
  });
}

async function typeInEach(page) {
  for (const [at, input] of (await page.locator("input").all()).entries()) await input.fill(`t${at}`);
}

const styled = () => (props) => <input {...props} />;
const [First, Second] = [styled(), styled()];
const boxed = () => defineComponent({ name: "Box", view: (_state, { props }) => props.children ?? <input /> });
const [Box, OtherBox] = [boxed(), boxed()];
const framed = () => (props) => <p>{props.children}</p>;
const [Frame, OtherFrame] = [framed(), framed()];
const [a, b] = [<input key="a" />, <input key="b" />];

/** Each has a view, and what its fields hold once `on` is set. Before that, they held "t0", "t1" and so on. */
const CASES = {
  "another name": [(on) => <form>{on ? <input name="code" /> : <input name="password" />}</form>, [""]],
  "another id": [(on) => <input id={on ? "step2" : "step1"} />, [""]],
  "another type": [(on) => <input name="a" type={on ? "email" : "text"} />, [""]],
  "a password without a name": [(on) => <input type={on ? "text" : "password"} />, [""]],
  "a name that goes": [(on) => <input name={on ? undefined : "a"} />, [""]],
  "another id around it": [
    (on) => (
      <form id={on ? "b" : "a"}>
        <input />
      </form>
    ),
    [""],
  ],
  "another name in a row": [(on) => <input key="a" name={on ? "code" : "password"} />, [""]],
  "a revealed password": [(on) => <input name="a" type={on ? "text" : "password"} />, ["t0"]],
  "an id that a named field gains": [(on) => <input name="a" id={on ? "wrong" : undefined} />, ["t0"]],
  "an id that appears around it": [
    (on) => (
      <p id={on ? "current" : undefined}>
        <input />
      </p>
    ),
    ["t0"],
  ],
  "a row whose own id changes": [
    (on) => (
      <p key="a" id={on ? "saved" : "draft"}>
        <input />
      </p>
    ),
    ["t0"],
  ],
  "a row that moves up": [
    (on) =>
      ["a", "b"].slice(+on).map((key, at) => (
        <p key={key}>
          <input id={`i${at}`} name={`items[${at}]`} />
        </p>
      )),
    ["t1"],
  ],
  "siblings with keys": [
    (on) => (
      <div>
        <h2>x</h2>
        {on ? b : a}
        {on ? a : b}
      </div>
    ),
    ["t1", "t0"],
  ],
  "siblings with gaps": [
    (on) => (
      <div>
        {on ? b : null}
        {on ? null : a}
        {on ? a : b}
      </div>
    ),
    ["t1", "t0"],
  ],
  "siblings whose parent changes its shape": [
    (on) =>
      on ? (
        <p title="x">
          {null}
          {b}
          {a}
        </p>
      ) : (
        <p>
          {a}
          {b}
        </p>
      ),
    ["t1", "t0"],
  ],
  "siblings that come to have only keys": [
    (on) =>
      on ? (
        <p title="x">
          {b}
          {a}
        </p>
      ) : (
        <p>
          {null}
          {a}
          {b}
        </p>
      ),
    ["t1", "t0"],
  ],
  "components with keys": [
    (on) => {
      const [one, two] = [<Box key="a" />, <First key="b" />];
      return (
        <div>
          <hr />
          {on ? two : one}
          {on ? one : two}
        </div>
      );
    },
    ["t1", "t0"],
  ],
  "a key in two lists": [
    (on) => (
      <div>
        {on ? [] : [a]}
        {on ? [a] : []}
      </div>
    ),
    [""],
  ],
  "components from a factory": [(on) => (on ? <Second /> : <First />), [""]],
  "those as rows": [(on) => [on ? <Second key="a" /> : <First key="a" />], [""]],
  "those in a parent of another shape": [
    (on) =>
      on ? (
        <p title="x">
          <Second />
        </p>
      ) : (
        <p>
          <First />
        </p>
      ),
    [""],
  ],
  "those after both were shown": [
    (on) => (
      <p>
        {on ? <Second /> : <First />}
        <Second />
      </p>
    ),
    ["", "t1"],
  ],
  "a row that a component takes over": [(on) => [on ? <First key="a" /> : a], [""]],
  "two definitions with one name": [(on) => (on ? <OtherBox /> : <Box />), [""]],
  "a component without a name": [(on) => <First title={`${on}`} />, ["t0"]],
  "a component that the view defines": [
    (on) => {
      const Field = () => <input title={`${on}`} />;
      const Made = styled();
      return (
        <p>
          <Field />
          <Made />
          {[<Field key="a" />]}
        </p>
      );
    },
    ["t0", "t1", "t2"],
  ],
};

test("typed text stays with the same element, in the browser and in the test kit", async () => {
  const views = Object.entries(CASES).map(([name, [view]]) => [name, ({ on }) => view(on)]);
  const define = (view) => definePage({ initialState: { on: false }, methods: [put], view });
  const site = await startSite({ pages: Object.fromEntries(views.map(([, view], at) => [`p${at}`, define(view)])) });
  const page = await browser.newPage();
  const [shown, inKit] = [{}, {}];
  for (const [at, [name, view]] of views.entries()) {
    await page.goto(`${site.url}/p${at}`);
    await expectStatus(page, "connected");
    await typeInEach(page);
    await page.evaluate(() => Wirebind.call("put", { value: { on: true } }));
    shown[name] = await page.$$eval("input", (all) => all.map((each) => each.value));

    const kit = await openInKit(view, { on: false });
    for (const [index, input] of kit.findAll("input").entries()) await input.type(`t${index}`);
    await kit.put({ on: true });
    inKit[name] = kit.findAll("input").map(({ value }) => value);
  }
  const wanted = Object.fromEntries(Object.entries(CASES).map(([name, [, values]]) => [name, values]));
  expect(shown).toEqual(wanted);
  expect(inKit).toEqual(wanted);
}, 60_000);

test("a checkbox with another value is another checkbox", async () => {
  const page = await open(({ on }) => <input type="checkbox" name="agree" value={on ? "ads" : "terms"} />);
  await page.check("input");
  await page.put({ on: true });
  expect(await page.isChecked("input")).toBe(false);
});

test("a sibling that moves keeps the focus", async () => {
  const page = await open(({ on }) => CASES["siblings with keys"][0](on));
  for (const [on, values] of [
    [true, ["", "x"]],
    [false, ["xx", ""]],
  ]) {
    if (on) await page.focus("input");
    await page.keyboard.type("x");
    await page.put({ on });
    expect(await page.values()).toEqual(values);
  }
});

const player = (on) => `<p><button id="${on ? "pause" : "play"}">x</button></p><p><input name="${on ? "b" : "a"}"></p>`;

test.each([
  [
    "a view",
    ({ on }) => (
      <>
        <p>
          <button type="button" id={on ? "pause" : "play"} />
        </p>
        <input name={on ? "b" : "a"} />
      </>
    ),
  ],
  ["an html value", ({ on }) => raw(player(on))],
])("in %s the focus goes on to the button that replaces its own, and never to a field", async (_name, view) => {
  const page = await open(view);
  await page.focus("button");
  await page.put({ on: true });
  expect(await page.evaluate(() => document.activeElement.id)).toBe("pause");
  await page.focus("input");
  await page.put({ on: false });
  expect(await page.evaluate(() => document.activeElement.localName)).toBe("body");
});

test("the focus does not go on to another row", async () => {
  const page = await open(({ on }) => [
    <p key={`${on}`}>
      <button type="button">Delete</button>
    </p>,
  ]);
  await page.focus("button");
  await page.put({ on: true });
  expect(await page.evaluate(() => document.activeElement.localName)).toBe("body");
});

const MARKUP = [
  ['<input type="password">', "<input>", [""]],
  ['<input name="a">', '<input name="a" type="email">', [""]],
  ['<input id="f" name="password">', '<input id="f" name="code">', [""]],
  [
    '<input type="email"><input type="password">',
    '<input><input type="email"><input type="password">',
    ["", "t0", "t1"],
  ],
  ['<input name="a" type="password">', '<input name="a" type="text">', ["t0"]],
  ['<input id="f" name="items[1]">', '<input id="f" name="items[0]">', ["t0"]],
];

test.each([
  ["wb-html", html`<div wb-html="markup"></div>`, (markup) => [{ markup }]],
  [
    "dom.morph",
    html`<div id="box"></div>`,
    (markup) => [{}, [dom.morph({ target: dom.id("box"), value: raw(markup) })]],
  ],
])("%s goes by the same rule", async (_name, body, change) => {
  const show = defineMethod("show", (_state, { value }) => change(value));
  const page = await open({ initialState: { markup: "" }, methods: [show], render: () => body });
  const showMarkup = (markup) => page.evaluate((value) => Wirebind.call("show", { value }), markup);
  for (const [before, after, values] of MARKUP) {
    await showMarkup("");
    await showMarkup(before);
    await typeInEach(page);
    await showMarkup(after);
    expect([after, await page.values()]).toEqual([after, values]);
  }
});

test.each([
  ["memory", () => memory()],
  ["a file", (file) => memory({ file })],
])("a restart on %s remakes nothing, though ids and variants come out otherwise", async (_name, backend) => {
  const Late = defineComponent({
    name: "Late",
    initialState: { count: 0 },
    methods: [step],
    view: ({ count }, { domId }) => (
      <span id={domId}>
        <input id={`${domId}-a`} />
        <output onClick={step}>{count}</output>
      </span>
    ),
  });
  let isLate = false;
  const view = () => (
    <div>
      {isLate ? (
        <OtherFrame>
          <Late />
        </OtherFrame>
      ) : (
        <Frame />
      )}
      {isLate && [<Second key="a" />]}
    </div>
  );
  const file = `${writeFolder({})}/state`;
  const page = await open(view, { backend: backend(file) });
  isLate = true;
  await page.put({ on: true });
  await typeInEach(page);
  await page.site.server.close();
  await expectStatus(page, "reconnecting");
  const index = definePage({ initialState: { on: false }, methods: [put], view });
  await startApp(siteOptions({ pages: { index }, backend: backend(file) }), page.site.port);
  await page.evaluate(() => dispatchEvent(new Event("online")));
  await expectStatus(page, "connected");
  await page.click("output");
  await expectText(page, "output", "1");
  expect(await page.values()).toEqual(["t0", "t1"]);
});

test("text that is appended leaves the selection where it is", async () => {
  const page = await open(({ on }) => <p>{on ? "one two three" : "one two"}</p>);
  await page.$eval("p", ({ firstChild }) => getSelection().setBaseAndExtent(firstChild, 0, firstChild, 3));
  await page.put({ on: true });
  expect([await page.textContent("p"), await page.evaluate(() => `${getSelection()}`)]).toEqual([
    "one two three",
    "one",
  ]);
});

test("an element that is made anew has all that the first response gave to the one before", async () => {
  const page = await open(({ on }) => (
    <form id={on ? "b" : "a"} class="card">
      <b title="x">Name</b>
      {raw("<i>!</i>")}
    </form>
  ));
  await page.put({ on: true });
  expect(await page.$eval("form", (form) => form.outerHTML.replace(/<!--.*?-->/g, ""))).toBe(
    '<form id="b" class="card"><b title="x">Name</b><i>!</i></form>',
  );
});
