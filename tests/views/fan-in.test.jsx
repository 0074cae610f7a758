// One cause that reaches many components of a page.
import { expect, test } from "@jest/globals";
import { defineComponent, defineMethod, definePage, defineQuery, dom, restart } from "wirebind";
import { startSite } from "../support/inline-site.js";
import { joinPage } from "../support/socket.js";
import { visit } from "../support/views.js";
import { until } from "../support/wait.js";
import { open, textsOf } from "./open.jsx";

/** More than `maxQueue`. */
const MANY = 1200;
const upTo = (count) => Array.from({ length: count }, (_, at) => at);
const add = ({ count }) => [{ count: count + 1 }];
const ping = defineMethod("ping", () => {});

function pageOf(count, options, pageOptions) {
  const Row = defineComponent({
    name: "Row",
    initialState(_props, ctx) {
      ctx.sub("news");
      return { count: 0 };
    },
    view: (state) => <li>{state.count}</li>,
    ...options,
  });
  const { rowProps, ...rest } = pageOptions ?? {};
  const view = (state) => (
    <ul title={state.heard}>
      {upTo(count).map((id) => (
        <Row key={id} id={id} {...rowProps} />
      ))}
    </ul>
  );
  return { methods: [ping], view, ...rest };
}

/** Gives the updates that a cause brings, once every row shows `text`. */
async function framesUntil(text, options, cause) {
  let shown = 0;
  const view = ({ count }) => {
    if (count === text) shown++;
    return <li>{count}</li>;
  };
  const site = await startSite({ pages: { index: definePage(pageOf(MANY, { ...options, view })) } });
  const first = await visit(site);
  const client = (await cause(site, first)) ?? first;
  await until(() => shown >= MANY);
  await client.call("ping");
  expect([shown, site.logs]).toEqual([MANY, []]);
  return client.frames.filter(({ patch }) => patch);
}

test.each([
  ["a message", add],
  ["a message with an async handler", async (state) => add(await state)],
])("%s is one frame", async (_name, handler) => {
  const methods = [defineMethod("hear", handler)];
  expect(await framesUntil(1, { methods }, ({ app }) => app.pub("news", "hear"))).toHaveLength(1);
});

test("a broadcast is one frame", async () => {
  expect(await framesUntil(7, {}, ({ app }) => app.broadcast("news", [{ count: 7 }]))).toHaveLength(1);
});

test("onConnect is one frame", async () => {
  expect(await framesUntil(7, { onConnect: () => [{ count: 7 }] }, () => {})).toHaveLength(1);
});

test("onDisconnect is one frame", async () => {
  const rejoin = ({ url }, { page }) => joinPage(url, { page, tab: "tab", seen: 0 });
  expect(await framesUntil(7, { onDisconnect: () => [{ count: 7 }] }, rejoin)).toHaveLength(1);
});

test("an invalidation is one frame", async () => {
  let stored = 0;
  const query = defineQuery("count", () => stored);
  const initialState = async (_props, ctx) => ({ count: await ctx.watch(query, { as: "count" }) });
  const write = ({ app }) => {
    stored = 7;
    return app.invalidate(query);
  };
  expect(await framesUntil(7, { initialState }, write)).toHaveLength(1);
});

test("an invalidation of all arguments is not a frame for each, though they load one by one", async () => {
  let stored = 0;
  const query = defineQuery("counts", () => new Promise((resolve) => setImmediate(resolve, stored)));
  const initialState = async ({ id }, ctx) => ({ count: await ctx.watch(query, id, { as: "count" }) });
  const index = definePage(pageOf(30, { initialState }));
  const site = await startSite({ pages: { index }, limits: { maxLoadsPerQuery: 1 } });
  const client = await visit(site);
  stored = 777;
  await site.app.invalidate(query);
  const shown = () => client.texts.filter((text) => text.includes('"patch"'));
  await until(
    () =>
      shown()
        .join()
        .match(/\b777\b/g)?.length === 30,
  );
  expect(shown().length).toBeLessThan(4);
});

test("a handler or a view that throws undoes only its own turn", async () => {
  const told = [];
  const tell = defineMethod("tell", (_state, { value }) => void told.push(value));
  const hear = defineMethod("hear", (_state, _req, ctx) => {
    const { id } = ctx.props;
    ctx.store.put(`row ${id}`, true);
    ctx.pub("clients", tell, { value: id });
    if (id === 1) throw new Error("In the handler.");
    return [{ count: id === 4 ? "bad" : 1 }];
  });
  function view({ count }) {
    if (count === "bad") throw new Error("In the view.");
    return <li>{count}</li>;
  }
  const read = defineMethod("read", (_state, _req, ctx) => [
    { kept: upTo(6).filter((id) => ctx.store.get(`row ${id}`)) },
  ]);
  const page = await open(pageOf(6, { methods: [hear], view }, { methods: [tell, read] }));
  await page.app.pub("news", hear);
  await page.call(read);
  expect(textsOf(page, "li").join("")).toBe("101101");
  expect([told, page.state.kept]).toEqual([
    [0, 2, 3, 5],
    [0, 2, 3, 5],
  ]);
  expect(page.app.errors.map(({ message }) => message)).toEqual(["In the handler.", "In the view."]);
});

test("each handler sees what those before it stored and emitted, and messages keep their order", async () => {
  const heard = defineMethod("heard", (state, { value }) => [{ heard: `${state.heard}${value} ` }]);
  const hear = defineMethod("hear", async (_state, { value }, ctx) => {
    if (ctx.props.id === 1) await new Promise(setImmediate);
    const count = (ctx.store.get("count") ?? 0) + 1;
    ctx.store.put("count", count);
    ctx.emit("heard", `${value}${ctx.props.id}`);
    return [{ count }];
  });
  const page = await open(pageOf(3, { methods: [hear] }, { methods: [heard], rowProps: { onHeard: heard } }), {
    heard: "",
  });
  await Promise.all([page.app.pub("news", hear, { value: "a" }), page.app.pub("news", hear, { value: "b" })]);
  expect([page.state.heard, textsOf(page, "li")]).toEqual(["a0 a1 a2 b0 b1 b2 ", ["4", "5", "6"]]);
});

test("a handler that times out leaves the others their frame, with their DOM actions in order", async () => {
  const hear = defineMethod("hear", (state, _req, { props: { id } }) =>
    id === 1 ? new Promise(() => {}) : [...add(state), [dom.navigate({ url: `/${id}` })]],
  );
  const index = definePage(pageOf(3, { methods: [hear] }));
  const site = await startSite({ pages: { index }, limits: { handlerTimeoutMs: 200 } });
  const client = await visit(site);
  site.app.pub("news", "hear");
  const { actions } = await client.frame(({ patch }) => patch);
  expect(actions.map(({ url }) => url)).toEqual(["/0", "/2"]);
  expect(site.logs.map(({ err }) => err.code)).toEqual(["timeout"]);
});

test("a message may start every component afresh", async () => {
  let started = 0;
  function initialState(_props, ctx) {
    ctx.sub("news");
    return { count: started++ };
  }
  const page = await open(pageOf(3, { initialState, methods: [restart] }));
  await page.app.pub("news", restart);
  expect(textsOf(page, "li")).toEqual(["3", "4", "5"]);
});

test("a loop of publishes beyond maxQueue loses none", async () => {
  let heard = 0;
  const index = definePage(pageOf(3, { methods: [defineMethod("hear", () => void heard++)] }));
  const site = await startSite({ pages: { index }, limits: { maxQueue: 5 } });
  await visit(site);
  for (let sent = 0; sent < 50; sent++) site.app.pub("news", "hear");
  await until(() => heard === 150);
  expect(site.logs).toEqual([]);
});
