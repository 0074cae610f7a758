// A page that ends, sleeps or is stored just as something else is under way.

import { join } from "node:path";
import { createApp, defineGuard, defineMethod, definePage, defineQuery, html, memory } from "wirebind";
import { openApp } from "../../dist/packages/testing/index.js";
import { afterTest, writeFolder } from "../support/app.js";
import { pageIdOf } from "../support/http.js";
import { siteOptions, startSite } from "../support/inline-site.js";
import { visit } from "../support/views.js";
import { eventually } from "../support/wait.js";
import { counter, gate, open } from "./open.jsx";

const everyone = () => true;

/** A component that notes its `onClose`, with its `name` prop. */
function closing(options) {
  const closed = [];
  return { closed, Lock: counter("Lock", { onClose: (ctx) => void closed.push(ctx.props.name), ...options }) };
}

async function openSite(site) {
  const app = await openApp(siteOptions(site));
  afterTest(() => app.close());
  return app;
}

describe("the onClose of a component that has just gone", () => {
  test.each([
    ["its page ends", (ctx) => ctx.disconnect(everyone)],
    ["the app closes", (ctx, page) => ctx.task(() => page.close())],
  ])("runs though %s before its turn", async (_name, end) => {
    const { closed, Lock } = closing();
    const hide = defineMethod("hide", (_state, _req, ctx) => {
      end(ctx, page);
      return [{ on: false }];
    });
    const page = await open({ methods: [hide], view: ({ on }) => on && <Lock name="a" /> }, { on: true });
    await page.call(hide);
    await page.close();
    expect(closed).toEqual(["a"]);
  });

  test.each([
    ["ends", () => undefined],
    ["is stored", () => memory({ file: join(writeFolder({}), "state") })],
  ])("runs if its page fell asleep first, and then %s", async (_name, backend) => {
    const { closed, Lock } = closing();
    const slow = gate();
    const hide = defineMethod("hide", () => slow.then(() => [{ on: false }]));
    const index = definePage({
      initialState: { on: true },
      methods: [hide],
      view: ({ on }) => on && <Lock name="a" />,
    });
    const site = await startSite({ pages: { index }, backend: backend(), graceMs: 0 });
    const client = await visit(site);
    client.call("hide");
    client.socket.close();
    await eventually(() => site.app.stats().pages.asleep === 1);
    slow.resolve();
    await eventually(() => !site.app.inspect()[0].state.on);
    await site.server.close();
    expect(closed).toEqual(["a"]);
  });
});

describe("after a restart on a file", () => {
  async function restart(before, after, options) {
    const file = join(writeFolder({}), "state");
    const start = (Lock, more) => {
      const index = definePage({ view: () => <Lock name="a" />, onClose: more?.onClose });
      return startSite({ pages: { index }, backend: memory({ file }), ...more?.app });
    };
    const first = await start(before);
    const { page } = await visit(first);
    await first.server.close();
    return { page, site: await start(after, options) };
  }

  test.each([
    ["expires", { ttlMs: 1, sweepMs: 5 }, () => {}],
    ["is signed out", {}, (app) => app.disconnect(everyone)],
  ])("a page that %s before its browser is back closes its components, then itself", async (_name, app, end) => {
    const { closed, Lock } = closing();
    const { site } = await restart(Lock, Lock, { app, onClose: () => void closed.push("page") });
    await end(site.app);
    await eventually(() => expect(closed).toEqual(["a", "page"]));
    expect([site.app.inspect(), site.logs]).toEqual([[], []]);
  });

  test("a component's migrate that gives up lets go of what it watched", async () => {
    let loads = 0;
    const rows = defineQuery("rows", () => ++loads);
    const migrate = async (_state, _from, ctx) => void (await ctx.watch(rows, { as: "rows" }));
    const { site, page } = await restart(counter("Lock"), counter("Lock", { stateVersion: 2, migrate }));
    await fetch(`${site.url}/_wb/upload`, { method: "POST", headers: { "x-wirebind-page": page } });
    await site.app.invalidate(rows);
    expect(loads).toBe(1);
  });
});

test("a page action whose page ends during its guard is refused, and does not hang", async () => {
  let wait;
  const ran = [];
  const index = definePage({ actions: { save: () => void ran.push("save") }, render: () => html`` });
  const app = await openSite({ pages: { index, _guard: defineGuard(() => wait?.()) }, graceMs: 10 });
  for (const sleepMs of [0, 20]) {
    wait = undefined;
    const page = await app.open("/");
    await app.advance(sleepMs);
    wait = async () => void (await app.disconnect(everyone));
    expect((await page.action("save")).status).toBe(410);
  }
  expect(ran).toEqual([]);
}, 5000);

test.each([
  ["a view", (Count) => ({ view: () => <Count start={7} /> })],
  ["a component in render", (Count) => ({ render: () => <Count start={7} /> })],
])("a page with %s that ends during its mount is still sent, and is not kept", async (_name, shown) => {
  const mount = async () => void (await site.app.disconnect(everyone));
  const site = await startSite({ pages: { index: definePage({ mount, ...shown(counter("Count")) }) } });
  const response = await fetch(site.url);
  const text = await response.text();
  expect([response.status, site.logs, site.app.inspect()]).toEqual([200, [], []]);
  expect(text).toContain(">7</output>");
  expect(pageIdOf(text)).toHaveLength(22);
});

test("a page whose guard outlasts the app's close is sent, and then ended", async () => {
  const { closed, Lock } = closing();
  const pages = { index: definePage({ view: () => <Lock name="a" /> }), _guard: defineGuard(() => app.close()) };
  const app = createApp(siteOptions({ pages }));
  expect((await app.fetch(new Request("http://localhost/"))).status).toBe(200);
  expect(app.stats().pages.total).toBe(0);
  await eventually(() => expect(closed).toEqual(["a"]));
});

test("a page stays awake until its components have loaded", async () => {
  const loaded = gate();
  const initialState = async (_props, { signal }) => {
    await loaded;
    signal.throwIfAborted();
    return { count: 7 };
  };
  const Slow = counter("Slow", { initialState, loading: () => null, failed: () => "failed" });
  const page = await open(() => <Slow />, {}, { graceMs: 100 });
  page.disconnect();
  await page.advance(1000);
  loaded.resolve();
  await eventually(() => expect(page.component(Slow).state).toEqual({ count: 7 }));
  await page.advance(1000);
  expect(page.app.inspect()[0].phase).toBe("asleep");
});
