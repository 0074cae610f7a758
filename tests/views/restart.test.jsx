import { defineMethod, restart } from "wirebind";
import { eventually } from "../support/wait.js";
import { bodyOf, counter, gate, open, step, textsOf } from "./open.jsx";

const methods = [restart];
const failed = () => <i onClick={restart} />;
const loading = () => <u onClick={restart} />;
const initialState = async (props, ctx) => ({ count: await props.load(ctx.signal) });

test.each([
  ["with", { loading }],
  ["without", {}],
])("it tries a failed initialState %s loading again, with the props of now", async (_name, options) => {
  const Slow = counter("Slow", { initialState, methods, failed, ...options });
  const page = await open(({ n }) => <Slow load={async () => n || Promise.reject(new Error("down"))} />, { n: 0 });
  await eventually(() => page.find("i"));
  await page.find("i").click();
  await eventually(() => expect([textsOf(page, "i"), page.app.errors.length]).toEqual([[""], 2]));
  await page.put({ n: 7 });
  await page.find("i").click();
  await eventually(() => expect(textsOf(page, "output")).toEqual(["7"]));
});

test("it abandons a load that is under way", async () => {
  const loads = [];
  const load = (signal) => loads[loads.push(Object.assign(gate(), { signal })) - 1];
  const Slow = counter("Slow", { initialState, methods, loading });
  const page = await open(() => <Slow load={load} />);
  await page.find("u").click();
  expect(loads.map(({ signal }) => signal.aborted)).toEqual([true, false]);
  for (const [count, each] of loads.entries()) each.resolve(count);
  await eventually(() => expect(textsOf(page, "output")).toEqual(["1"]));
});

test.each([
  ["stays", 0],
  ["is made anew", 1],
])("it ends the component and those inside it, and no other, where the markup around %s", async (_name, change) => {
  const closed = [];
  const onClose = (ctx) => closed.push(ctx.props.name);
  const Inner = counter("Inner", { onClose });
  const both = defineMethod("both", (state, req, ctx) => {
    ctx.emit("both");
    return restart(state, req, ctx);
  });
  const view = (_state, { props }) => <Inner name={`in ${props.name}`} />;
  const Outer = counter("Outer", { initialState, methods: [both], onClose, view });
  const bump = defineMethod("bump", ({ n }) => [{ n: n + change }]);
  const rows = ["a", "b"];
  const pageView = ({ n }) => (
    <div {...(n && { title: "new" })}>
      {rows.map((name) => (
        <Outer key={name} name={name} load={() => 0} onBoth={bump} />
      ))}
    </div>
  );
  const page = await open({ view: pageView, methods: [bump] }, { n: 0 });
  const all = () => [Outer, Inner].flatMap((type) => page.components(type));
  for (const each of all()) await each.call(step);
  await page.component(Outer, "a").call(both);
  await page.app.settle();
  expect(all().map(({ state }) => state.count)).toEqual([0, 1, 0, 1]);
  expect(closed.sort()).toEqual(["a", "in a"]);
});

test("a component in a failed view can emit to it", async () => {
  const press = defineMethod("press", (_state, _req, ctx) => ctx.emit("press"));
  const Button = counter("Button", { methods: [press], view: () => <b onClick={press} /> });
  const Slow = counter("Slow", { initialState, methods, failed: () => <Button onPress={restart} /> });
  let tries = 0;
  const page = await open(() => <Slow load={() => tries++ || Promise.reject(new Error("down"))} />);
  await page.find("b").click();
  expect(textsOf(page, "output")).toEqual(["1"]);
});

test("if the new one cannot start, the old one stays", async () => {
  let tries = 0;
  const Slow = counter("Slow", { initialState, methods });
  const page = await open(() => <Slow load={() => (tries++ ? Promise.reject(new Error("down")) : 5)} />);
  const before = bodyOf(page);
  await expect(page.component(Slow).call(restart)).rejects.toMatchObject({ code: "handler_error" });
  expect(bodyOf(page)).toBe(before);
  await page.find("output").click();
  expect(textsOf(page, "output")).toEqual(["6"]);
});

test("it is refused for a component that does not list it, and for a page", async () => {
  const Count = counter("Count");
  const page = await open({ view: () => <Count />, methods });
  await expect(page.component(Count).call(restart)).rejects.toMatchObject({ code: "unknown_method" });
  await expect(page.call(restart)).rejects.toThrow('"restart" is for components');
});
