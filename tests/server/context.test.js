import { expect, test } from "@jest/globals";
import { dom, html } from "wirebind";
import { gate, note, startMethods } from "../support/methods.js";
import { joinPage } from "../support/socket.js";
import { until } from "../support/wait.js";

/** Gives a context whose handler has committed, as a callback would hold it. */
async function startWithContext(handlers, options) {
  let ctx;
  const keep = (_state, _req, given) => {
    ctx = given;
  };
  const started = await startMethods({ note, keep, ...handlers }, options);
  await started.page.call("keep");
  return { ...started, ctx };
}

const actions = [dom.focus({ target: dom.id("a") })];

test.each([
  ["succeeds", true, () => [{ count: 1 }, actions]],
  ["throws", false, () => JSON.parse("{")],
  ["rejects", false, () => Promise.reject(new Error("no"))],
  ["returns a bad result", false, () => [{ count: 1, at: new Date() }, actions]],
  ["breaks a derived value", false, () => [{ count: -1 }, actions]],
])("all or nothing, when a handler %s", async (_how, commits, finish) => {
  let taskRan = false;
  let signal;
  const run = (_state, _req, ctx) => {
    signal = ctx.signal;
    ctx.store.put("new", 1);
    ctx.store.delete("old");
    ctx.sub("new");
    ctx.unsub("old");
    ctx.trigger("note", { value: "trigger" });
    ctx.pub("clients", "note", { value: "pub" });
    ctx.broadcast("clients", [{ shared: true }]);
    ctx.task(() => {
      taskRan = true;
    });
    return finish();
  };
  const { page, ctx, url, app } = await startWithContext(
    { run },
    { derived: { bar: (state) => "#".repeat(state.count) } },
  );
  const other = await joinPage(url);
  ctx.store.put("old", 1);
  ctx.sub("old");
  const answer = await page.call("run");
  for (const channel of ["old", "new"]) app.pub(channel, "note", { value: channel });
  await page.call("get", { key: "count" });
  await other.call("noop");

  expect([answer.t, "actions" in answer, taskRan, signal.aborted]).toEqual([
    commits ? "update" : "error",
    commits,
    commits,
    !commits,
  ]);
  expect([ctx.store.get("old"), ctx.store.get("new")]).toEqual(commits ? [undefined, 1] : [1, undefined]);
  expect(ctx.channels()).toEqual(["clients", commits ? "new" : "old"]);
  const untouched = { count: 0, bar: "", log: [] };
  expect(page.state).toEqual(
    commits ? { count: 1, bar: "#", log: ["trigger", "pub", "new"], shared: true } : { ...untouched, log: ["old"] },
  );
  expect(other.state).toEqual(commits ? { ...untouched, log: ["pub"], shared: true } : untouched);
});

test("the context of a failed handler does nothing later", async () => {
  let failed;
  const run = (_state, _req, ctx) => {
    failed = ctx;
    throw new Error("no");
  };
  const { page, ctx } = await startWithContext({ run });
  await page.call("run");
  failed.trigger("note", { value: 1 });
  failed.store.put("a", 1);
  await page.call("noop");
  expect([page.state.log, ctx.store.get("a")]).toEqual([[], undefined]);
});

test("the store keeps copies of JSON", async () => {
  const { store } = (await startWithContext()).ctx;
  const initial = { lines: [], title: html`<b></b>` };
  const updated = store.update("a", initial, (value) => ({ ...value, size: value.lines.push(1) }));
  expect(updated).toEqual({ lines: [1], title: "<b></b>", size: 1 });
  store.get("a").lines.push(2);
  expect([store.get("a").lines, initial.lines]).toEqual([[1], []]);
  store.put("a", null);
  expect([store.get("a", 1), store.get("b", 1)]).toEqual([null, 1]);
  expect(() => store.put("a", { at: new Date() })).toThrow('"a".at is a Date');
  expect(() => store.update("a", 0, () => Promise.reject(new Error("late")))).toThrow("a Promise");
  expect(() => store.get(1)).toThrow("must be a string");
});

test("a store update from outside is not undone by the running handler's commit", async () => {
  const [entered, leave] = [gate(), gate()];
  const bump = (ctx) => ctx.store.update("n", 0, (n) => n + 1);
  const run = (_state, _req, ctx) => {
    entered.open(bump(ctx));
    return leave.opened;
  };
  const { page, ctx } = await startWithContext({ run });
  const answer = page.call("run");
  await entered.opened;
  bump(ctx);
  leave.open();
  await answer;
  expect(ctx.store.get("n")).toBe(2);
});

test("triggers see the committed state, by delay and then in order, each in a frame of its own", async () => {
  const run = (_state, _req, { trigger }) => {
    trigger("note", { value: "delayed" }, 20);
    trigger("note", { value: "cancelled" }, 1)();
    trigger("note", { value: "a" });
    trigger("note", { value: "b" });
    return [{ log: ["own"] }];
  };
  const { page } = await startMethods({ note, run });
  await page.call("run");
  await until(() => page.state.log.includes("delayed"));
  expect(page.state.log).toEqual(["own", "a", "b", "delayed"]);
  expect(page.frames.slice(1).map((frame) => frame.ack)).toEqual([1, undefined, undefined, undefined]);
});

test("a later callback can trigger, and cancel what is timed or queued", async () => {
  const { page, ctx } = await startWithContext();
  ctx.trigger("note", { value: "timed" }, 1)();
  ctx.trigger("note", { value: "queued" })();
  ctx.trigger("note", { value: "far off" }, 2 ** 32);
  ctx.trigger("note", { value: "kept" }, 5);
  await until(() => page.state.log.includes("kept"));
  expect(page.state.log).toEqual(["kept"]);
});

test("bad arguments are refused where they are given", async () => {
  const { ctx } = await startWithContext();
  expect(() => ctx.trigger("nite")).toThrow('Did you mean "note"?');
  expect(() => ctx.trigger(() => {})).toThrow("takes a method or its name");
  expect(() => ctx.trigger("note", 100)).toThrow("takes a request such as { value }");
  expect(() => ctx.trigger("note", { value: new Map() })).toThrow("req.value is a Map");
  expect(() => ctx.trigger("note", {}, "1s")).toThrow("a delay in milliseconds");
  expect(() => ctx.task(Promise.resolve())).toThrow("takes a function");
});

test.each([false, true])("a failed trigger is logged, and sent only with dev (%s)", async (dev) => {
  const { page, ctx, logs } = await startWithContext({ fail: () => Promise.reject(new Error("why")) }, { dev });
  ctx.trigger("fail");
  await page.call("noop");
  expect(logs.map((entry) => entry.text)).toEqual(['The method "fail" failed. why']);
  expect(page.frames.some((frame) => frame.t === "error")).toBe(dev);
});

test("a task runs beside the mailbox and reports through trigger", async () => {
  const { opened, open } = gate();
  const run = (_state, _req, ctx) => void ctx.task(async () => ctx.trigger("note", { value: await opened }));
  const { page } = await startMethods({ note, run });
  await page.call("run");
  await page.call("note", { value: "call" });
  open("task");
  await until(() => page.state.log.length === 2);
  expect(page.state.log).toEqual(["call", "task"]);
});

test("a task aborts when cancelled or when the instance ends, and only a real failure is logged", async () => {
  const { page, ctx, server, logs } = await startWithContext();
  const signals = [];
  const work = (signal) =>
    new Promise((_resolve, reject) => signals.push(signal) && signal.addEventListener("abort", reject));
  ctx.task(work)();
  const cancel = ctx.task(work);
  ctx.task(work);
  ctx.task(() => Promise.reject(new Error("why")));
  await page.call("noop");
  cancel();
  expect(signals.map((signal) => signal.aborted)).toEqual([true, false]);
  await server.close();
  expect([signals[1].aborted, ctx.signal.aborted]).toEqual([true, true]);
  expect(logs.map((entry) => entry.text)).toEqual(["A task failed. why"]);
});
