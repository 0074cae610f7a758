import { jest } from "@jest/globals";
import { defineComponent, defineMethod, dom, html } from "wirebind";
import { z } from "zod";
import { afterTest } from "../support/app.js";
import { eventually } from "../support/wait.js";
import { bodyOf, counter, gate, open, put, step, textsOf } from "./open.jsx";

const Count = counter("Count");
const counts = (page, type) => page.components(type).map(({ state }) => state.count);
const note = defineMethod("note", ({ notes }, { value, key, args }) => [{ notes: [...notes, { value, key, args }] }]);
const tell = defineMethod("tell", (state, req, ctx) => {
  ctx.emit("told", req.value);
  return [{ count: state.count + 1 }];
});

describe("identity", () => {
  test("a key keeps the state through moves, and a new key starts afresh", async () => {
    const page = await open(({ keys }) => keys.map((key) => <Count key={key} />), { keys: ["a", 1, "1"] });
    await page.component(Count, 1).call(step);
    await page.put({ keys: ["1", "b", 1] });
    expect(textsOf(page, "output")).toEqual(["0", "0", "1"]);
    await page.put({ keys: [] });
    await page.put({ keys: [1] });
    expect(counts(page, Count)).toEqual([0]);
  });

  test("a place keeps it while what is around changes, and initialState runs once", async () => {
    const view = ({ on, start }) => (
      <div {...(on && { title: "on" })}>
        {on && <Count start={50} />}
        <Count start={start} />
      </div>
    );
    const page = await open(view, { on: false, start: 3 });
    await page.find("output").click();
    await page.put({ on: true, start: 9 });
    expect(textsOf(page, "output")).toEqual(["50", "4"]);
  });

  test("a key keeps the state and the element while siblings come and go, with keys or without", async () => {
    const view = ({ keyed, plain }) => (
      <div>
        {keyed ? <Count key="a" /> : plain && <hr />}
        <Count key="b" />
      </div>
    );
    for (const keyed of [true, false]) {
      const page = await open(view, { keyed, plain: false });
      const output = page.findAll("output").at(-1);
      for (const diffs of [{ keyed: !keyed }, { plain: true }, { keyed }, { keyed: !keyed }]) {
        await output.click();
        await page.put(diffs);
      }
      expect(output.text).toBe("4");
    }
  });

  test("a call for one that has gone never reaches the one in its place", async () => {
    const Field = counter("Field", {
      writable: ["count"],
      view: (_state, { $ }) => <input wb-model={$.count} onClick={step} />,
    });
    const page = await open(({ on }) => on && <Field />, { on: true });
    const input = page.find("input");
    const old = page.component(Field);
    const early = [page.pause(), page.put({ on: false }), page.put({ on: true }), input.click(), input.type("5")];
    expect((await Promise.allSettled(early)).map(({ reason }) => reason?.code).slice(3)).toEqual([
      "component_gone",
      "component_gone",
    ]);
    await expect(old.call(step)).rejects.toMatchObject({ code: "component_gone" });
    expect([counts(page, Field), page.app.errors]).toEqual([[0], []]);
  });
});

describe("whose method it is", () => {
  const framed = (name, inside) =>
    counter(name, { view: (state, { props }) => <section onKeyUp={step}>{inside(props, state)}</section> });
  const Shows = framed("Shows", (props) => props.children);
  const Calls = framed("Calls", (props) => props.row());
  const Takes = framed("Takes", (props) => <b onClick={props.onPick} />);
  const Passes = framed("Passes", (props) => <Takes onPick={props.onPick} />);
  const Button = () => <b onClick={step} />;
  function* later() {
    yield <b key="b" onClick={step} />;
  }

  // Each of these components lists the very same method.
  test.each([
    [
      "children",
      () => (
        <Shows>
          <b onClick={step} />
        </Shows>
      ),
    ],
    [
      "a function component in children",
      () => (
        <Shows>
          <Shows>
            <Button />
          </Shows>
        </Shows>
      ),
    ],
    ["a render prop", () => <Calls row={() => <b onClick={step} />} />],
    ["a handler in props", () => <Takes onPick={step} />],
    ["a list of handlers in props", () => <Takes onPick={[step, dom.focus({ target: dom.id("a") })]} />],
    ["a handler passed on", () => <Passes onPick={step} />],
    ["JSX in html in children", () => <Shows>{html`<p>${<b onClick={step} />}</p>`}</Shows>],
    [
      "a generator after a component",
      () => (
        <div>
          <Count />
          {later()}
        </div>
      ),
    ],
  ])("in %s it is the writer's", async (_name, view) => {
    const Outer = counter("Outer", { view });
    for (const page of [
      await open({ view, methods: [step] }, { count: 0 }),
      await open(() => <Outer />, { count: 0 }),
    ]) {
      await page.find("b").click();
      const [{ state, components }] = page.app.inspect();
      const stepped = [{ name: "page", state }, ...components].filter((each) => each.state.count > 0);
      expect(stepped.map(({ name }) => name)).toEqual([page.components(Outer).length ? "Outer" : "page"]);
    }
  });

  test("in a recursive component each level has its own, and emits to the one above", async () => {
    const Tree = counter("Tree", {
      methods: [tell],
      view: (_state, { props }) => (
        <div>
          <b onClick={tell} />
          {props.depth > 0 && <Tree depth={props.depth - 1} onTold={step} />}
        </div>
      ),
    });
    const page = await open(() => <Tree depth={3} />);
    await page.findAll("b")[2].click();
    expect(counts(page, Tree)).toEqual([0, 1, 1, 0]);
  });

  test("a page's method is not a component's, nor the reverse", async () => {
    const page = await open({ view: () => <Count />, methods: [note] });
    await expect(page.call(step)).rejects.toMatchObject({ code: "unknown_method" });
    await expect(page.component(Count).call(note)).rejects.toMatchObject({ code: "unknown_method" });
  });
});

describe("props and emit", () => {
  const Teller = counter("Teller", { methods: [tell] });

  test("props and children follow the parent, also in ctx.props", async () => {
    const read = defineMethod("read", (_state, _req, ctx) => [{ count: ctx.props.label }]);
    const Box = counter("Box", {
      methods: [read],
      view: (state, { props }) => (
        <p>
          {props.children}:{state.count}
        </p>
      ),
    });
    const page = await open(({ label }) => <Box label={label}>{label}</Box>, { label: "a" });
    await page.put({ label: "b" });
    await page.component(Box).call(read);
    expect(bodyOf(page)).toBe("<p>b:b</p>");
  });

  test("emit gives the value, the key and the args, and needs no handler", async () => {
    const pick = defineMethod("pick", (...given) => note(...given), { args: z.string() });
    const view = () => [<Teller key={1} onTold={pick.with("x")} />, <Teller key={2} />];
    const page = await open({ view, methods: [pick] }, { notes: [] });
    for (const each of page.components(Teller)) await each.call(tell, { value: 10 });
    expect([page.state.notes, counts(page, Teller)]).toEqual([[{ value: 10, key: 1, args: "x" }], [1, 1]]);
  });

  test("if the parent's method throws, neither commits", async () => {
    const refuse = defineMethod("refuse", async (_state, _req, ctx) => {
      ctx.store.put("spoilt", true);
      throw new Error("No.");
    });
    const page = await open({ view: () => <Teller onTold={refuse} />, methods: [refuse] });
    await expect(page.component(Teller).call(tell)).rejects.toThrow("No.");
    expect([counts(page, Teller), page.store]).toEqual([[0], {}]);
  });

  test("from initialState, a task and onClose it is heard and shown", async () => {
    const Talker = counter("Talker", {
      initialState(_props, ctx) {
        ctx.emit("told", "start");
        ctx.task(() => ctx.emit("told", "task"));
        return { count: 0 };
      },
      onClose: (ctx) => ctx.emit("told", "close"),
    });
    const view = ({ on, notes }) => (
      <p>
        {notes.map(({ value }) => value).join()}
        {on && <Talker onTold={note} />}
      </p>
    );
    const page = await open({ view, methods: [note] }, { on: true, notes: [] });
    await page.put({ on: false });
    expect(bodyOf(page)).toBe("<p>start,task,close</p>");
  });

  test("a page cannot emit", async () => {
    const page = await open({ view: () => null, methods: [tell] });
    await expect(page.call(tell)).rejects.toThrow("ctx.emit is for components");
  });
});

describe("life", () => {
  function lively(events) {
    const tick = defineMethod("tick", () => void events.push("tick"));
    return counter("Lively", {
      methods: [tick],
      initialState(_props, ctx) {
        ctx.sub("room");
        ctx.track("room", { as: "here" });
        ctx.trigger(tick, {}, 1000);
        ctx.task((signal) => new Promise((done) => signal.addEventListener("abort", () => done(events.push("abort")))));
        ctx.store.put("started", true);
        return { count: 0, here: [] };
      },
      onConnect: (_ctx, { resumed }) => void events.push(resumed ? "resume" : "connect"),
      onClose: () => void events.push("close"),
    });
  }
  const watching = { onConnect: (ctx) => void (ctx.params.watch && ctx.track("room", { as: "here" })) };

  test("when it goes, its triggers, tasks, channels and presence end", async () => {
    const events = [];
    const Lively = lively(events);
    const page = await open({ view: ({ on }) => on && <Lively />, ...watching }, { on: false, here: [] });
    await page.put({ on: true });
    page.disconnect();
    await page.connect();
    const watcher = await page.app.open("/?watch=1");
    const tabs = () => watcher.state.here.reduce((sum, each) => sum + each.tabs, 0);
    expect([tabs(), page.component(Lively).state.here, page.store]).toEqual([2, watcher.state.here, { started: true }]);
    await page.put({ on: false });
    await page.app.pub("room", "tick");
    await page.advance(2000);
    expect([events, tabs(), page.app.stats().channels]).toEqual([["connect", "resume", "abort", "close"], 1, 1]);
  });

  test("one that a failed turn started leaves nothing behind", async () => {
    const events = [];
    const Lively = lively(events);
    const Bad = () => null.x;
    const page = await open(
      ({ on }) =>
        on && (
          <div>
            <Lively />
            <Bad />
          </div>
        ),
      { on: false },
    );
    await expect(page.put({ on: true })).rejects.toThrow("null");
    await page.advance(2000);
    expect([events, page.store, page.app.stats().channels, page.components(Lively)]).toEqual([[], {}, 1, []]);
  });

  test("it ends with its page", async () => {
    const events = [];
    const Lively = lively(events);
    await (await open({ view: () => <Lively />, onClose: () => void events.push("page") })).close();
    expect(events).toEqual(["connect", "abort", "close", "page"]);
  });

  test("trigger and sub act on it alone, and only pages are in clients", async () => {
    const listen = defineMethod("listen", (_state, _req, ctx) => {
      ctx.sub("room");
      ctx.trigger(step);
    });
    const Ear = counter("Ear", { methods: [listen] });
    const page = await open(
      {
        view: () => (
          <>
            <Ear />
            <Ear />
          </>
        ),
        methods: [step],
      },
      { count: 0 },
    );
    await page.components(Ear)[1].call(listen);
    await page.app.pub("room", step);
    await page.app.pub("clients", step);
    expect([page.state.count, counts(page, Ear)]).toEqual([1, [0, 2]]);
  });

  test("state that JSON lacks survives sleep, and triggers wait for the waking", async () => {
    const state = { count: 0, at: new Date(5), big: 2n ** 70n, none: undefined };
    const Rich = counter("Rich", {
      initialState: (_props, ctx) => ctx.trigger(step, {}, 5000) && state,
    });
    const page = await open(() => <Rich />, state, { graceMs: 100 });
    page.disconnect();
    await page.advance(10_000);
    expect([page.app.inspect()[0].phase, counts(page, Rich)]).toEqual(["asleep", [0]]);
    await page.connect();
    expect([page.state, page.component(Rich).state]).toEqual([state, { ...state, count: 1 }]);
    expect(page.find("output").text).toBe("1");
  });
});

describe("loading and failure", () => {
  const failed = (error, props) => (
    <i>
      {props.name} {error.message}
    </i>
  );
  const slow = (name, options) =>
    counter(name, {
      async initialState(props, ctx) {
        ctx.sub("room");
        return { count: await props.load() };
      },
      ...options,
    });
  const loading = (props) => <u>{props.name}</u>;

  test("without loading, the turn waits", async () => {
    const [Slow, load] = [slow("Slow"), gate()];
    const page = await open(({ on }) => on && <Slow load={() => load} />, { on: false });
    const shown = page.put({ on: true });
    await eventually(() => page.app.stats().channels === 2);
    expect(page.state.on).toBe(false);
    load.resolve(4);
    await shown;
    expect(page.find("output").text).toBe("4");
  });

  test("with it the page goes on, and channel messages wait for the state", async () => {
    const [Slow, load] = [slow("Slow", { loading }), gate()];
    const page = await open(({ name }) => <Slow name={name} load={() => load} />, { name: "a" });
    await page.put({ name: "b" });
    await page.app.pub("room", step);
    expect(bodyOf(page)).toBe("<u>b</u>");
    await expect(page.component(Slow).call(step)).rejects.toMatchObject({ code: "unavailable" });
    load.resolve(4);
    await eventually(() => expect(textsOf(page, "output")).toEqual(["5"]));
  });

  test("a load whose component has gone is dropped", async () => {
    const [Slow, load] = [slow("Slow", { loading }), gate()];
    const page = await open(({ on }) => on && <Slow load={() => load} />, { on: true });
    await page.put({ on: false });
    load.resolve(4);
    await page.app.settle();
    expect([bodyOf(page), page.app.stats().channels, page.app.errors]).toEqual(["", 1, []]);
  });

  test("a load that hangs leaves no timer once its page has ended", async () => {
    jest.useFakeTimers();
    afterTest(() => jest.useRealTimers());
    const Slow = slow("Slow", { loading });
    const page = await open(() => <Slow load={gate} />);
    expect(jest.getTimerCount()).toBe(1);
    await page.close();
    expect([jest.getTimerCount(), page.app.errors]).toEqual([0, []]);
  });

  test("loads that end together are shown together, and one that cannot be shown holds up no other", async () => {
    const Slow = slow("Slow", { loading, view: ({ count }) => <b>{"x".repeat(count)}</b> });
    const load = gate();
    const page = await open(() => [1, -1, 2].map((n) => <Slow key={n} load={() => load.then(() => n)} />));
    load.resolve();
    await eventually(() => expect(bodyOf(page)).toBe("<b>x</b><u></u><b>xx</b>"));
    await page.app.pub("room", step);
    expect(textsOf(page, "b")).toEqual(["xx", "xxx"]);
  });

  test.each([
    ["with", { loading }],
    ["without", {}],
  ])("a failed initialState %s loading shows failed, until the key changes", async (_name, options) => {
    const Slow = slow("Slow", { failed, ...options });
    let tries = 0;
    const load = async () => (++tries === 1 ? Promise.reject(new Error("down")) : 7);
    const page = await open(({ key, name }) => <Slow key={key} name={name} load={load} />, { key: 1, name: "a" });
    await page.put({ name: "b" });
    expect([bodyOf(page), page.app.errors.length, page.app.stats().channels]).toEqual(["<i>b down</i>", 1, 1]);
    await page.put({ key: 2 });
    expect(textsOf(page, "output")).toEqual(["7"]);
  });

  test("failed takes what is thrown inside, and the view is tried again when props or state change", async () => {
    const Inner = counter("Inner", { view: (state, { props }) => <b>{"x".repeat(state.count + props.n)}</b> });
    const Guard = counter("Guard", { failed: () => <i />, view: (_state, { props }) => <Inner n={props.n} /> });
    const page = await open(
      ({ n, text }) => (
        <p>
          {text}
          <Guard n={n} />
        </p>
      ),
      { n: -1, text: "a" },
    );
    await page.put({ text: "b" });
    expect([bodyOf(page), page.app.errors.length]).toEqual(["<p>b<i></i></p>", 1]);
    await page.put({ n: 1 });
    expect(bodyOf(page)).toBe("<p>b<b>x</b></p>");
    await page.component(Inner).call(put, { value: { count: -5 } });
    expect(bodyOf(page)).toBe("<p>b<i></i></p>");
    await page.component(Guard).call(step);
    expect(bodyOf(page)).toBe("<p>b<b>x</b></p>");
  });
});

describe("what a page can do", () => {
  test("writable and wb-model reach one use alone", async () => {
    const Field = counter("Field", {
      initialState: { text: "", count: 0 },
      writable: ["text"],
      view: (_state, { $ }) => <input wb-model={$.text} />,
    });
    const view = () => [<Field key="a" />, <Field key="b" />];
    const page = await open({ view, writable: ["text", "count"] }, { text: "page", count: 0 });
    await page.findAll("input")[1].type("typed");
    expect([page, ...page.components(Field)].map(({ state }) => state.text)).toEqual(["page", "", "typed"]);
    const refused = page.component(Field, "a").call("update", { key: "count", value: 1 });
    await expect(refused).rejects.toMatchObject({ code: "not_writable" });
  });

  test("a path in props edits the state of whoever gave it", async () => {
    const Field = counter("Field", { view: (_state, { props }) => <input wb-model={props.path} /> });
    const view = (_state, { $ }) => <Field path={$.text} />;
    const Form = counter("Form", { initialState: { text: "" }, writable: ["text"], view });
    const both = (state, context) => (
      <div>
        {view(state, context)}
        <Form />
      </div>
    );
    const page = await open({ view: both, writable: ["text"] }, { text: "" });
    for (const [at, input] of page.findAll("input").entries()) await input.type(`text ${at}`);
    expect([page.state.text, page.component(Form).state.text]).toEqual(["text 0", "text 1"]);
  });

  test("a form is checked by its method's schema", async () => {
    const schema = z.object({ user: z.object({ count: z.coerce.number().min(1, "Too few.") }) });
    const save = defineMethod("save", (_state, { value }) => [value.user], { schema });
    const Form = counter("Form", {
      methods: [save],
      view: () => (
        <form onSubmit={save}>
          <input name="user[count]" />
          <p wb-text="$form.errors.user.count" />
        </form>
      ),
    });
    const page = await open(() => [<Form key="a" />, <Form key="b" />]);
    const input = page.findAll("input")[1];
    await expect(input.submit()).rejects.toMatchObject({ code: "invalid", fields: { "user.count": "Too few." } });
    await input.type("3");
    await input.submit();
    expect(counts(page, Form)).toEqual([0, 3]);
  });

  test("pub and broadcast reach the components of other tabs, and a task reports to its own", async () => {
    const shout = defineMethod("shout", (_state, _req, ctx) => {
      ctx.broadcast("room", [{ count: 10 }]);
      ctx.pub("room", step);
      ctx.task(() => ctx.trigger(step));
    });
    const Voice = counter("Voice", { methods: [shout], onConnect: (ctx) => ctx.sub("room") });
    const page = await open(() => <Voice />, { count: 0 });
    const other = await page.app.open();
    await page.component(Voice).call(shout);
    expect([page.state.count, counts(page, Voice), counts(other, Voice)]).toEqual([0, [12], [11]]);
  });

  test("if its page's view throws after an emit, nothing of either commits", async () => {
    const act = defineMethod("act", (_state, _req, ctx) => {
      ctx.sub("room");
      ctx.trigger(step);
      ctx.emit("told", { size: -1 });
      return [{ count: 5 }, [dom.focus({ target: dom.id("a") })]];
    });
    const Actor = counter("Actor", { methods: [act] });
    const Bar = ({ size }) => "x".repeat(size);
    const view = ({ size }) => (
      <p>
        {size > 0 && <Count />}
        <Actor onTold={put} />
        <Bar size={size} />
      </p>
    );
    const page = await open(view, { size: 1 });
    await page.component(Count).call(step);
    await expect(page.component(Actor).call(act)).rejects.toMatchObject({ code: "handler_error" });
    expect([page.state.size, page.domActions, page.app.stats().channels]).toEqual([1, [], 1]);
    await page.component(Count).call(step);
    expect(textsOf(page, "output")).toEqual(["2", "0"]);
  });

  test("a call runs the view of its own component alone", async () => {
    const runs = [];
    const Quiet = counter("Quiet", { view: (state, { props }) => runs.push(props.name) && state.count });
    const page = await open(() => runs.push("page") && ["a", "b"].map((name) => <Quiet key={name} name={name} />));
    await page.component(Quiet, "b").call(step);
    await page.put({ other: 1 });
    expect(runs).toEqual(["page", "a", "b", "b", "page"]);
  });

  test("in render, a prop that cannot be stored is refused by name", async () => {
    await expect(open({ render: () => <Count format={() => ""} /> })).rejects.toThrow(
      /<Count> props.format is .*give data/,
    );
  });
});

test("debug logs the state of a view or of a component", async () => {
  const lines = [];
  const logger = { info: (_fields, line) => lines.push(line), warn() {}, error() {} };
  const show = defineMethod("show", (_state, _req, ctx) => void ctx.trigger("debug"));
  const Shown = defineComponent({ name: "Shown", initialState: { big: 5n }, methods: [show], view: () => null });
  const page = await open({ view: () => <Shown />, methods: [show] }, { at: new Date(0) }, { logger, dev: true });
  await page.call(show);
  await page.component(Shown).call(show);
  expect(lines).toEqual([expect.stringContaining("1970-01-01"), expect.stringContaining('"5n"')]);
});
