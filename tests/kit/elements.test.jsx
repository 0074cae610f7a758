import { defineComponent, defineMethod, definePage, dom, html, invalid } from "wirebind";
import { z } from "zod";
import { openPage } from "../../dist/packages/testing/index.js";

let heard;
let page;
const hear = (name, options) =>
  defineMethod(
    name,
    (_state, { element, ...req }) => void heard.push([name, JSON.parse(JSON.stringify(req))]),
    options,
  );
const [one, two] = [hear("one"), hear("two")];
const pick = hear("pick", { args: z.object({ id: z.number() }) });
const put = defineMethod("put", (_state, req) => [req.value]);
const clear = defineMethod("clear", () => [{}, [dom.resetForm({ target: dom.id("f") })]]);

async function open(options, initialState = {}) {
  heard = [];
  const writable = [...Object.keys(initialState).filter((key) => key !== "rows"), "rows.*.text"];
  const own = typeof options === "function" ? { view: options } : options;
  const methods = [one, two, pick, put, clear];
  page = await openPage(definePage({ initialState: { rows: [], ...initialState }, methods, writable, ...own }));
}
afterEach(() => page.close());

test("finds by selector and by text, and says what there is otherwise", async () => {
  await open(() => (
    <ul>
      <li>
        Milk <b>2</b>
      </li>
      <li>Bread &amp; {"<jam>"}</li>
    </ul>
  ));
  expect(page.find("li", "Milk").find("ul b").html).toBe("<b>2</b>");
  expect(page.findByText("Bread & <jam>").html).toBe("<li>Bread &amp; &lt;jam&gt;</li>");
  expect(page.findByText(/2/).html).toBe("<b>2</b>");
  expect(page.findAll("li:not(:has(b))")).toHaveLength(1);
  expect(() => page.find("li")).toThrow(/2 elements match "li".*\n {2}<li>Milk/);
  expect(() => page.find("li", "Tea")).toThrow(/No element matches "li" with the text "Tea". These come close/);
  expect(() => page.find("table")).toThrow(/looked for in:\n<body><ul>/);
  expect(() => page.findByText("Bread")).toThrow(/come close:\n {2}<li>Bread/);
  expect(() => page.find("Save!")).toThrow(/not a selector.*findByText/);
});

test("wb-prevent keeps a click from submitting its form", async () => {
  await open(() => (
    <form onSubmit={two}>
      <button type="submit" onClick={one} wb-prevent />
    </form>
  ));
  await page.find("button").click();
  expect(heard.map(([name]) => name)).toEqual(["one"]);
});

test("a click bubbles with keys and args, as far as wb-stop", async () => {
  await open(() =>
    [7, "7"].map((key) => (
      <div key={key} onClick={two}>
        <button type="button" onClick={pick.with({ id: 3 })}>
          <b>go</b>
        </button>
        <i wb-stop>{html`<u wb-on-click="one">in</u>`}</i>
      </div>
    )),
  );
  await page.findAll("b")[0].click();
  await page.findAll("u")[1].click();
  expect(heard).toEqual([
    ["pick", { key: 7, value: "", args: { id: 3 } }],
    ["two", { key: 7 }],
    ["one", { key: "7" }],
  ]);
});

test("an element follows its row, and says when it has gone", async () => {
  const rows = [1, 2].map((id) => ({ id, text: `row ${id}` }));
  await open((state, { $ }) => state.rows.map(({ id }, at) => <input key={id} wb-model={$.rows[at].text} />), { rows });
  const [first, second] = page.findAll("input");
  await page.call(put, { value: { rows: [rows[1]] } });
  await second.type("moved");
  expect([page.state.rows, second.value]).toEqual([[{ id: 2, text: "moved" }], "moved"]);
  expect(() => first.value).toThrow(/no longer on the page/);
});

test("wb-model sends the kind of value that the state holds", async () => {
  await open(
    (_state, { $ }) => (
      <>
        <label>
          Age <input type="number" wb-model={$.age} />
        </label>
        <input id="on" type="checkbox" wb-model={$.on} />
        <input id="tag" type="checkbox" value="b" wb-model={$.tags} />
        <input type="radio" value="1" wb-model={$.size} />
        <input id="large" type="radio" value="2" wb-model={$.size} />
        <select wb-model={$.day}>
          <option value="1">Mon</option>
          <option value="2">Tue</option>
        </select>
      </>
    ),
    { age: 1, on: false, tags: ["a"], size: 1, day: 1 },
  );
  await page.findByText("Age").type("42");
  for (const id of ["#on", "#tag", "#large"]) await page.find(id).check();
  await page.find("select").select("Tue");
  expect(page.state).toEqual({ rows: [], age: 42, on: true, tags: ["a", "b"], size: 2, day: 2 });
  expect(page.findAll("input:checked")).toHaveLength(3);
  await expect(page.find("select").select("Sun")).rejects.toThrow(/No option.*\n.*Mon/);
});

test("a form keeps what was typed across updates, and submits as a browser does", async () => {
  await open(
    (state) => (
      <form id="f" onSubmit={one}>
        {state.note && <p>{state.note}</p>}
        <input name="user.name" required />
        <textarea name="bio" defaultValue={"\nhi"} />
        <fieldset disabled>
          <input name="off" defaultValue="x" />
        </fieldset>
        <input type="checkbox" name="tags[]" value="a" />
        <select name="day" value={state.day}>
          <option>Mon</option>
          <option>Tue</option>
        </select>
        <button type="submit" name="how" value="fast">
          Go
        </button>
      </form>
    ),
    { note: "", day: "Tue" },
  );
  const name = page.find("[required]");
  await expect(page.find("form").submit()).rejects.toThrow(/would not submit.*user.name/);
  await expect(page.find("[name=off]").type("y")).rejects.toThrow(/disabled/);
  await name.type("Ada");
  await page.find("[type=checkbox]").check();
  await page.set("note", "changed");
  await name.press("Enter");
  const value = { user: { name: "Ada" }, bio: "\nhi", tags: ["a"], day: "Tue", how: "fast" };
  expect(heard).toEqual([["one", { value }]]);
  await page.call(clear);
  expect(name.value).toBe("");
});

test("a bound control goes back to the state once its call is answered", async () => {
  await open(() => <input type="checkbox" checked={false} onChange={one} />);
  await page.find("input").check();
  expect([heard, page.find("input").value]).toEqual([[["one", { value: true }]], false]);
});

test("keys pass wb-keys, and other events are fired by name", async () => {
  await open(() => (
    <div onKeyDown={two} wb-keys="k Ctrl+k" onVisible={two}>
      <input onKeyDown={one} wb-keys="Enter" onVisible={one} wb-on-picked={one} />
    </div>
  ));
  for (const key of ["Shift+Enter", "Enter", "k", "ctrl+k"]) await page.find("input").press(key);
  await page.find("input").fire("visible");
  await page.find("input").fire("picked", { id: 1 });
  expect(heard).toEqual([
    ["one", { value: "", pressed: "Enter" }],
    ["two", { pressed: "Ctrl+k" }],
    ["one", { value: "" }],
    ["one", { value: { id: 1 } }],
  ]);
});

test("rows of bindings have their keys and paths, and components their states", async () => {
  const step = defineMethod("step", (state) => [{ count: state.count + 1 }]);
  const Stepper = defineComponent({
    name: "Stepper",
    initialState: { count: 0 },
    methods: [step],
    view: (state) => <output onClick={step}>{state.count}</output>,
  });
  const render = () => html`${<Stepper key="a" />}${<Stepper key="b" />}
    <template wb-each="row in rows" wb-by="id">
      <template wb-if="row.text"><b wb-on-click="one" wb-text="row.text"></b></template><input wb-model="row.text">
    </template>`;
  await open({ render }, { rows: [4, 5].map((id) => ({ id, text: "" })) });
  await page.findAll("input")[1].type("five");
  await page.findByText("five").click();
  expect(heard).toEqual([["one", { key: 5 }]]);
  expect(Object.keys(page.state)).toEqual(["rows"]);

  await page.findAll("output")[1].click();
  await page.component(Stepper, "b").call(step);
  expect(page.components("Stepper").map(({ state }) => state.count)).toEqual([0, 2]);
  expect(page.html).toContain(">2</output>");
  expect(() => page.component(Stepper)).toThrow(
    'more than one <Stepper>. Give a key, or use components(). The keys are "a", "b"',
  );
});

test("a live link changes the query in place, and any other link leads to where follow() goes", async () => {
  const view = ({ q }) => (
    <>
      <output>{q}</output>
      <a wb-link href="?q=two">
        <b>Live</b>
      </a>
      <a href="?q=three">Full</a>
      <a href="#top">Up</a>
      <a href="/elsewhere" wb-prevent onClick={one}>
        Held
      </a>
    </>
  );
  await open({ view, onQuery: (_state, { q = "one" }) => [{ q }] }, { q: "" });
  for (const text of ["Live", "Up", "Held"]) await page.findByText(text).click();
  expect([page.url, page.find("output").text, page.redirectedTo]).toEqual(["/?q=two", "two", undefined]);
  await page.findByText("Full").click();
  expect((await page.follow()).find("output").text).toBe("three");
});

const send = defineMethod("send", (_state, { value }) => {
  if (value.text === "bad") throw invalid({ text: "Not that." });
  heard.push(value);
});
const Message = () => (
  <form onSubmit={send} wb-reset>
    <input name="text" defaultValue="Hello" />
  </form>
);

test.each([
  ["a view", { view: Message }],
  ["markup", { render: () => html`<form wb-on-submit="send" wb-reset><input name="text" value="Hello"></form>` }],
])("wb-reset in %s puts an unbound field back, and keeps text that is refused", async (_name, options) => {
  await open({ ...options, methods: [send] });
  await page.find("input").type("good");
  await page.find("form").submit();
  expect([heard, page.find("input").value]).toEqual([[{ text: "good" }], "Hello"]);
  await page.find("input").type("bad");
  await expect(page.find("form").submit()).rejects.toMatchObject({ code: "invalid" });
  expect(page.find("input").value).toBe("bad");
});
