import { defineMethod, definePage, dom, html, raw, stream } from "wirebind";
import { z } from "zod";
import { bodyOf, counter, open, put, step, textsOf } from "./open.jsx";

const rowsOf = (...ids) => ids.map((id) => ({ id, text: `row ${id}` }));

test("a view that throws commits nothing of its turn", async () => {
  const spoil = defineMethod("spoil", (_state, _req, ctx) => {
    ctx.store.put("spoilt", true);
    ctx.sub("room");
    ctx.trigger(step);
    return [{ count: -1 }, [dom.focus({ target: dom.id("a") })]];
  });
  const view = ({ count }) => <p>{"x".repeat(count)}</p>;
  const page = await open({ view, methods: [spoil, step] }, { count: 1 });
  await expect(page.call(spoil)).rejects.toMatchObject({ code: "handler_error", cause: { name: "RangeError" } });
  expect([page.state, page.store, page.domActions]).toEqual([{ count: 1 }, {}, []]);
  expect(page.app.inspect()[0].channels).toEqual(["clients"]);
  await page.call(step);
  expect(bodyOf(page)).toBe("<p>xx</p>");
});

test("a view runs only after a change, and a function component only for other props", async () => {
  const runs = [];
  const Row = ({ row }) => runs.push(row.id) && <li>{row.text}</li>;
  const rename = defineMethod("rename", ({ rows }) => [{ rows: [rows[2], rows[0], { id: 2, text: "new" }] }]);
  const view = ({ rows }) =>
    runs.push("view") && (
      <ul>
        {rows.map((row) => (
          <Row key={row.id} row={row} />
        ))}
      </ul>
    );
  const page = await open({ view, methods: [rename] }, { rows: rowsOf(1, 2, 3), other: 0 });
  expect(runs.splice(0)).toEqual(["view", 1, 2, 3]);
  await page.put({ other: 0 });
  await page.put({ other: 1 });
  await page.call(rename);
  expect(runs).toEqual(["view", "view", 2]);
  expect(textsOf(page, "li")).toEqual(["row 3", "row 1", "new"]);
});

test("a view and a component get params, identity and basePath, and follow a change of the query", async () => {
  const show = (_state, { params, identity, basePath }) => <p>{`${params.q} ${identity.name} ${basePath}`}</p>;
  const Inner = counter("Inner", { view: show });
  const view = (state, context) =>
    [show(state, context), <Inner key="i" />].map((each, at) => <div key={at}>{each}</div>);
  const options = { params: { q: "1" }, basePath: "/app", authenticate: () => ({ name: "ann" }) };
  const page = await open({ view, onQuery: (_state, { q }) => [{ q }] }, {}, options);
  expect(textsOf(page, "p")).toEqual(["1 ann /app", "1 ann /app"]);
  await page.call("wb:query", { value: "q=2" });
  expect([page.state.q, ...textsOf(page, "p")]).toEqual(["2", "2 ann /app", "2 ann /app"]);
});

test("a page has a view or render, not both", () => {
  expect(() => definePage({ view: () => null, render: () => html`` })).toThrow(/"?view"?.*"?render|render.*view/);
});

test("req.key is the innermost key, with its type", async () => {
  const note = defineMethod("note", ({ keys }, { key }) => [{ keys: [...keys, key] }]);
  const Row = () => <b onClick={note} />;
  const view = () => (
    <div key="outer">
      {[1, "1", 0, "", 2n].map((key) => (
        <Row key={key} />
      ))}
      <Row />
    </div>
  );
  const page = await open({ view, methods: [note] }, { keys: [] });
  for (const each of page.findAll("b")) await each.click();
  expect(page.state.keys).toEqual([1, "1", 0, "", "2", "outer"]);
});

test("a private state takes dates, bigints and undefined, and refuses what cannot be stored", async () => {
  let given = { at: new Date(5), big: 1n, none: undefined, list: [undefined] };
  const take = defineMethod("take", () => [given]);
  const page = await open({ view: ({ at, big }) => <p>{`${at?.getTime()} ${big}`}</p>, methods: [take] });
  await page.call(take);
  expect(page.state).toStrictEqual(given);
  given.at.setTime(6);
  await page.put({ other: 1 });
  expect(bodyOf(page)).toBe("<p>5 1</p>");
  for (const value of [new Map(), new Date(Number.NaN), () => {}]) {
    given = { bad: { value } };
    await expect(page.call(take)).rejects.toMatchObject({
      code: "bad_result",
      message: expect.stringContaining("bad.value"),
    });
  }
});

test("args are checked by their schema, and travel as JSON", async () => {
  const args = z.object({ at: z.coerce.date(), id: z.string() });
  const pick = defineMethod("pick", (_state, req) => [req.args], { args });
  const view = () => <b onClick={[pick.with({ at: new Date(5), id: 7n }), dom.focus({ target: dom.id("a") })]} />;
  const page = await open({ view, methods: [pick] });
  await page.find("b[wb-do-click*=focus]").click();
  expect(page.state).toEqual({ at: new Date(5), id: "7" });
  await expect(page.call(pick, { args: { at: "never", id: "1" } })).rejects.toMatchObject({ code: "invalid" });
  expect(() => put.with({ id: 1 })).toThrow(/args/);
});

test("attributes and content are written as the manual says", async () => {
  const page = await open(() => (
    <p
      class={["a", { b: 1, c: 0 }]}
      style={{ maxWidth: "2rem", zIndex: 3 }}
      hidden={0}
      inert="x"
      title={null}
      lang={false}
      aria-busy={false}
      data-on
    >
      {[true, false, null, undefined, 0, 5n, ""]}
    </p>
  ));
  expect(bodyOf(page)).toBe(
    '<p class="a b" style="max-width: 2rem; z-index: 3;" inert="" aria-busy="false" data-on="true">05</p>',
  );
});

test.each([
  `"><img src=x onerror='alert(1)'>&amp;`,
  "javascript:alert(1)",
  " JaVa\tScript:alert(1)",
  "js:alert(1)",
  "</textarea></title><!--wb--><!--wb-note 0-->$&",
])("%s is escaped as html escapes it, at first and in a patch", async (text) => {
  const view = ({ text }) => (
    <div>
      <a href={text} title={text} hx-get={text}>
        {text}
      </a>
      <textarea>{text}</textarea>
    </div>
  );
  const render = () =>
    html`<div><a href="${text}" title="${text}" hx-get="${text}">${text}</a><textarea>${text}</textarea></div>`;
  const [expected, first, later] = [
    await open({ render }),
    await open(view, { text }),
    await open(view, { text: "a" }),
  ];
  await later.put({ text });
  const served = await (await first.app.fetch("/")).text();
  const parsed = await open({ render: () => raw(/<div>.*<\/div>/s.exec(served)[0].replaceAll("<!--", "")) });
  for (const page of [first, later, parsed]) expect(page.find("div").html).toBe(expected.find("div").html);
});

test("code needs raw, and html values keep their bindings to methods", async () => {
  await expect(open(() => <b onclick="go()" />)).rejects.toThrow(/raw/);
  const view = ({ count }) => <div onclick={raw("go()")}>{html`<b wb-on-click="${step}">${count}</b>`}</div>;
  const page = await open({ view, methods: [step] }, { count: 0 });
  for (const _ of [1, 2]) await page.find("b").click();
  expect(bodyOf(page)).toBe('<div onclick="go()"><b wb-on-click="step">2</b></div>');
});

describe("wb-model in a list", () => {
  const writable = ["rows.*.text"];

  test.each([
    ["an id", (id) => ({ id }), "id"],
    ["a bigint id", (id) => ({ id: BigInt(id) }), "id"],
    ["the field that is the key", (id) => ({ slug: `a.${id}` }), "slug"],
  ])("an edit follows %s when the list has changed meanwhile", async (_name, keyed, field) => {
    const flip = defineMethod("flip", ({ rows }) => [{ rows: rows.toReversed() }]);
    const view = ({ rows }, { $ }) => rows.map((row, at) => <input key={row[field]} wb-model={$.rows[at].text} />);
    const page = await open(
      { view, writable, methods: [flip] },
      { rows: [1, 2].map((id) => ({ ...keyed(id), text: "" })) },
    );
    await Promise.all([page.pause(), page.call(flip), page.findAll("input")[0].type("first")]);
    expect(page.state.rows.map(({ text }) => text)).toEqual(["", "first"]);
    expect(page.findAll("input").map(({ value }) => value)).toEqual(["", "first"]);
  });

  test.each([
    ["repeat an id", [{ id: 5 }, { id: 5 }]],
    ["have a field that happens to equal a key", [{ amount: 1 }, { amount: 1 }]],
  ])("items that %s are not mixed up", async (_name, items) => {
    const view = ({ rows }, { $ }) => rows.map((_row, at) => <input key={at} wb-model={$.rows[at].text} />);
    const page = await open({ view, writable }, { rows: items.map((item) => ({ ...item, text: "" })) });
    await page.findAll("input")[1].type("second");
    expect(page.state.rows.map(({ text }) => text)).toEqual(["", "second"]);
    expect(page.findAll("input").map(({ value }) => value)).toEqual(["", "second"]);
  });

  test("an edit of a row that has gone is refused", async () => {
    const view = ({ rows }, { $ }) => rows.map(({ id }, at) => <input key={id} wb-model={$.rows[at].text} />);
    const page = await open({ view, writable }, { rows: rowsOf(1, 2) });
    const early = [page.pause(), page.put({ rows: rowsOf(2) }), page.findAll("input")[0].type("x")];
    const [, , edit] = await Promise.allSettled(early);
    expect([edit.reason.code, page.state.rows]).toEqual(["not_writable", rowsOf(2)]);
  });

  test("a component that does not run again edits the item that it shows now", async () => {
    const Field = ({ path }) => <input wb-model={path} />;
    const page = await open(
      { view: (_state, { $ }) => <Field path={$.rows[0].text} />, writable },
      { rows: rowsOf(1, 2) },
    );
    await page.put({ rows: rowsOf(2, 1) });
    expect(page.find("input").value).toBe("row 2");
    await page.find("input").type("edited");
    expect(page.state.rows).toEqual([{ id: 2, text: "edited" }, ...rowsOf(1)]);
  });
});

describe("JSX as Html", () => {
  const Badge = ({ text }) => <b class="badge">{text}</b>;
  const BADGE = '<b class="badge">&lt;i&gt;</b>';

  test("in render, html, a page action, a stream and a DOM action", async () => {
    const badge = <Badge text="<i>" />;
    const show = defineMethod("show", () => [{}, [dom.setInnerHTML({ target: dom.id("a"), value: badge })]]);
    const actions = { one: () => badge, many: () => stream((send) => send(badge)) };
    const page = await open({ render: () => <p>{html`${badge}`}</p>, actions, methods: [show] });
    await page.call(show);
    expect(bodyOf(page)).toBe(`<p>${BADGE}</p>`);
    expect(page.domActions[0].value).toBe(BADGE);
    expect((await page.action("one")).text).toBe(BADGE);
    expect((await page.action("many")).text).toContain(`data: ${BADGE}`);
  });

  test("a component with a state is refused where no page can keep it", async () => {
    const Count = counter("Count");
    const show = defineMethod("show", () => [{}, [dom.setInnerHTML({ target: dom.id("a"), value: <Count /> })]]);
    const actions = { one: () => <Count />, many: () => stream((send) => send(<Count />)) };
    const page = await open({ view: () => null, actions, methods: [show] });
    await page.call(show).catch(() => {});
    expect((await page.action("one")).status).toBe(500);
    await page.action("many");
    expect(page.app.errors.map(({ message }) => message)).toEqual(Array(3).fill(expect.stringMatching(/<Count>/)));
  });
});

test("an option with no value goes by its text as a browser reads it, in a view and with bindings", async () => {
  const choice = "\u00a0a b";
  const view = () => (
    <>
      <select value={choice}>
        <option>a b</option>
        <option>{choice}</option>
      </select>
      {html`<select wb-value="choice"><option>a b</option><option> &nbsp;<b title=">">a</b>  b </option></select>`}
    </>
  );
  const Selects = counter("Selects", { view });
  const page = await open({ render: () => <Selects /> }, { choice });
  const markup = await (await page.app.fetch("/")).text();
  expect(markup.match(/<option( selected)?/g)).toEqual(["<option", "<option selected", "<option", "<option selected"]);
});
