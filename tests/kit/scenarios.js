// What the kit must do under any runner, with real timers or fake ones. It imports no runner.
import assert from "node:assert/strict";
import { createApp, defineMethod, definePage, dom, html, redirect, stream } from "wirebind";
import { openApp, openPage } from "wirebind/testing";
import { z } from "zod";

/** Compares as JSON, since under jest the built-in modules make objects of another realm. */
const same = (actual, expected) => assert.equal(JSON.stringify(actual), JSON.stringify(expected));
const failure = (pending) =>
  pending.then(
    () => assert.fail("It did not reject."),
    (error) => error,
  );

const boom = new Error("boom");
const add = defineMethod("add", (state, req) => [{ count: state.count + (req.value ?? 1) }]);
const tick = defineMethod("tick", async (state, _req, ctx) => {
  ctx.trigger(tick, {}, 1000);
  return [{ count: state.count + 1 }, [dom.focus({ target: dom.id("name") })]];
});
const fail = defineMethod("fail", (_state, _req, ctx) => {
  ctx.store.put("lost", true);
  throw boom;
});
const methods = [
  add,
  tick,
  fail,
  defineMethod("secret", () => [], { internal: true }),
  defineMethod("name", (_state, req) => [{ names: [req.value.name] }], {
    schema: z.object({ name: z.string().min(2, "Too short") }),
  }),
  defineMethod("failLater", (_state, _req, ctx) => void ctx.trigger(fail)),
  defineMethod("tell", (_state, req, ctx) => ctx.pub("clients", add, req)),
  defineMethod("work", (_state, _req, ctx) => void ctx.task(async () => ctx.trigger(add, { value: 100 }))),
  defineMethod("spin", async (_state, _req, ctx) => void ctx.trigger("spin")),
];
const live = { initialState: { count: 0, names: [], note: "" }, writable: ["note"], methods };
const counter = (options) =>
  definePage({
    ...live,
    derived: { double: (state) => state.count * 2 },
    render: () =>
      html`<b wb-text="double"></b><template wb-each="name in names"><i wb-text="name"></i></template><u wb-text="note"></u>`,
    ...options,
  });

export const scenarios = {
  async "calls change the state and the HTML"() {
    const page = await openPage(counter());
    await page.call(add, { value: 2 });
    await page.call("name", { value: { name: "<Ada>" } });
    await page.set("note", "hi");
    same(page.state, { count: 2, names: ["<Ada>"], note: "hi", double: 4 });
    assert.match(page.html, />4<\/b>.*>&lt;Ada&gt;<\/i>.*>hi<\/u>/);
    assert.doesNotMatch(page.html, /wb-data/);
    await page.call("work");
    assert.equal(page.state.count, 102);
    await page.close();
  },

  async "failures have codes, fields and causes"() {
    const page = await openPage(counter(), { limits: { maxMessageBytes: 1000 } });
    const thrown = await failure(page.call(fail));
    same([thrown.code, thrown.message, page.store], ["handler_error", 'The method "fail" failed: boom', {}]);
    assert.equal(thrown.cause, boom);
    const invalid = await failure(page.call("name", { value: { name: "" } }));
    same([invalid.code, invalid.fields], ["invalid", { name: "Too short" }]);
    for (const name of ["secret", "nope", "debug"]) same((await failure(page.call(name))).code, "unknown_method");
    same((await failure(page.set("count", 1))).code, "not_writable");
    same((await failure(page.set("note", "x".repeat(2000)))).code, "too_large");
    await page.call("failLater");
    same(page.app.errors.map(String), ["Error: boom", "Error: boom"]);
    assert.match((await failure(page.call(() => []))).message, /call takes a method or its name/);
    assert.match((await failure(page.advance(-1))).message, /advance takes a finite number/);
    await page.close();
    assert.equal((await failure(openPage(counter({ mount: () => Promise.reject(boom) })))).cause, boom);
    const broken = await openApp({ initialState: () => Promise.reject(boom) });
    const refused = await failure(broken.open());
    assert.ok(refused.code === "join_failed" && refused.cause === boom);
    await broken.close();
  },

  async "params reach mount, actions and methods, and actions share the instance"() {
    const params = { id: "7", path: ["a"] };
    const page = await openPage(
      counter({
        mount: (given, ctx) => {
          ctx.store.put("mounted", given);
          ctx.trigger(tick);
        },
        methods: [...methods, defineMethod("keep", (_state, _req, ctx) => ctx.store.put("seen", ctx.params))],
        actions: {
          save(given, ctx) {
            ctx.trigger(add, { value: 10 });
            return html`<p>${given.id} ${given.tags.join("+")} ${ctx.request.method}</p>`;
          },
          leave: () => redirect("/bye"),
          feed: () => stream(async (send) => send("one")),
        },
      }),
      { params },
    );
    same(page.domActions, [{ do: "focus", target: { node: "id", of: "name" } }]);
    await page.call("keep");
    same(page.store, { mounted: params, seen: params });
    const reply = await page.action("save", { id: "8", tags: ["x", "y"] }, "DELETE");
    same([reply.status, reply.text, page.state.count], [200, "<p>7 x+y DELETE</p>", 11]);
    same((await page.action("leave")).headers.get("hx-redirect"), "/bye");
    assert.match((await page.action("feed")).text, /data: one/);
    same((await page.action("nope")).status, 404);
    await page.close();

    const away = await openPage(counter({ mount: () => redirect("/login") }));
    same([away.status, away.headers.get("location")], [303, "/login"]);
    assert.match((await failure(away.call(add))).message, /answered with 303/);
    await away.close();
  },

  async "time moves only when told, through grace, sleep and expiry"() {
    const events = [];
    const page = await openPage(
      counter({ onConnect: (_ctx, info) => void events.push(info), onClose: () => events.push("closed") }),
      { graceMs: 5500, ttlMs: 60_000 },
    );
    await page.call(tick);
    await page.advance(2999);
    same(page.state.count, 3);
    await page.advance(1);
    same(page.state.count, 4);

    page.disconnect();
    await page.advance(2000);
    same([page.connected, page.state.count, (await failure(page.call(add))).code], [false, 4, "unavailable"]);
    await page.connect();
    same([page.state.count, page.domActions.length], [6, 6]);

    page.disconnect();
    await page.advance(30_000);
    same([page.app.inspect()[0].phase, page.app.inspect()[0].state.count], ["asleep", 11]);
    await page.connect();
    await page.call(add, { value: 100 });
    same(page.state.count, 112);

    page.disconnect();
    await page.advance(60_000);
    same(events, [
      { resumed: false, missed: false },
      { resumed: true, missed: false },
      { resumed: true, missed: true },
      "closed",
    ]);
    same((await failure(page.connect())).code, "page_gone");
    await page.close();
  },

  async "pages hear channels and see each other"() {
    const app = await openApp(
      createApp({
        ...live,
        authenticate: (request) => request.headers.get("cookie"),
        onConnect: (ctx) => ctx.track("room", { as: "here", key: ctx.identity }),
      }),
    );
    const ada = await app.open("/", { headers: { Cookie: "ada" } });
    const bob = await app.open("/", { headers: { Cookie: "bob" } });
    const here = () => ada.state.here.map(({ key }) => key);
    same(here(), ["ada", "bob"]);
    same((await failure(app.open())).code, "unauthorized");
    await ada.call("tell", { value: 2 });
    await app.pub("clients", add);
    await app.broadcast("clients", [{ note: "all" }]);
    same([ada.state.count, bob.state.count, bob.state.note], [3, 3, "all"]);

    bob.disconnect();
    await app.advance(4999);
    same(here(), ["ada", "bob"]);
    await app.advance(1);
    same(here(), ["ada"]);
    await bob.connect();
    same(here(), ["ada", "bob"]);
    same([await app.disconnect((identity) => identity === "bob"), here()], [1, ["ada"]]);
    same([(await failure(bob.call(add))).code, app.stats().sockets], ["disconnected", 1]);
    await app.close();
  },

  async "a method that never stops triggering itself is reported"() {
    const page = await openPage(counter());
    assert.match((await failure(page.call("spin"))).message, /does not settle/);
    await page.close();
  },
};

/** Leaves an app open, with a trigger waiting and a grace running. */
export async function forgetToClose() {
  const page = await openPage(counter());
  await page.call(tick);
  page.disconnect();
  same(page.state.count, 1);
}
