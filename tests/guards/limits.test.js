import { describe, expect, test } from "@jest/globals";
import { defineMethod } from "wirebind";
import { gate } from "../support/methods.js";
import { joinPage, openSocket } from "../support/socket.js";
import { until } from "../support/wait.js";
import { codeOf, JSON_BODY, outcomeOf, startGuarded, times } from "./guarded-app.js";

const nested = (depth) => JSON.parse("[".repeat(depth) + "]".repeat(depth));
const countOk = (frames) => frames.filter((frame) => frame.t === "update").length;

describe.each([
  ["set", false],
  ["lifted", true],
])("a limit that is %s", (_name, lifted) => {
  const start = (name, value, options) => startGuarded({ limits: { [name]: lifted ? Infinity : value }, ...options });
  const onSocket = (code) => (lifted ? "ok" : code);
  const onHttp = (status, code) => (lifted ? [200, undefined] : [status, code]);

  test("maxMessageBytes", async () => {
    const { url, post } = await start("maxMessageBytes", 1000);
    const client = await joinPage(url);
    const value = "é".repeat(lifted ? 2_500_000 : 600);
    expect(outcomeOf(await client.call("add", { value }))).toBe(onSocket("too_large"));
    expect(outcomeOf(await client.call("add"))).toBe("ok");
    for (const headers of [JSON_BODY, { ...JSON_BODY, "transfer-encoding": "chunked" }]) {
      expect(codeOf(await post("/act", headers, JSON.stringify({ value })))).toEqual(onHttp(413, "too_large"));
    }
  });

  test("maxDepth", async () => {
    const { url, post } = await start("maxDepth", undefined);
    const client = await joinPage(url);
    expect(outcomeOf(await client.call("add", { value: nested(64) }))).toBe("ok");
    expect(outcomeOf(await client.call("add", { value: nested(65) }))).toBe(onSocket("too_deep"));
    expect(codeOf(await post("/api/echo", JSON_BODY, JSON.stringify(nested(65))))).toEqual(onHttp(400, "too_deep"));
  });

  test("callsPerSecond", async () => {
    const { url, post } = await start("callsPerSecond", 0.01);
    const client = await joinPage(url);
    const answers = await times(lifted ? 1500 : 5, () => client.call("add"));
    expect([outcomeOf(answers[0]), outcomeOf(answers.at(-1))]).toEqual(["ok", onSocket("rate_limited")]);
    expect(client.state.count).toBe(lifted ? 1500 : 1);
    expect(codeOf(await post(`/act?_page=${client.page}`))).toEqual(onHttp(429, "rate_limited"));
  });

  test("maxQueue", async () => {
    const { opened, open: release } = gate();
    const hold = defineMethod("hold", () => opened);
    const { url, post } = await start("maxQueue", 2, { methods: [hold] });
    const client = await joinPage(url);
    const calls = ["hold", "add", "add", "add"].map((name) => client.call(name));
    client.send("not JSON, so answered at once");
    await client.frame(({ code }) => code === "bad_frame");
    const action = post(`/act?_page=${client.page}`);
    if (!lifted) await action;
    release();
    expect(codeOf(await action)).toEqual(onHttp(429, "queue_full"));
    expect((await Promise.all(calls)).map(outcomeOf)).toEqual(["ok", "ok", "ok", onSocket("queue_full")]);
  });

  test("maxChannels", async () => {
    const actions = { join: (_params, ctx) => ctx.sub("more") };
    const { url, post } = await start("maxChannels", undefined, { actions, allowChannel: () => true });
    const client = await joinPage(url);
    const answers = await times(101, (index) => client.call("sub", { channel: `c${index}` }));
    expect(answers.map(outcomeOf).slice(99)).toEqual(["ok", onSocket("too_many_channels")]);
    expect(codeOf(await post(`/join?_page=${client.page}`))).toEqual(onHttp(500, "too_many_channels"));
  });

  test("maxPages", async () => {
    const { url, get } = await start("maxPages", 2);
    await times(2, () => joinPage(url));
    expect(outcomeOf(await (await openSocket(url)).join())).toBe(onSocket("too_many_pages"));
    expect(codeOf(await get("/"))).toEqual(onHttp(503, "too_many_pages"));
  });

  test("handlerTimeoutMs", async () => {
    const hang = () => new Promise((resolve) => lifted && setTimeout(resolve, 60));
    const { url, post } = await start("handlerTimeoutMs", 20, {
      methods: [defineMethod("hang", hang)],
      actions: { hang },
    });
    const client = await joinPage(url);
    const answers = await Promise.all([client.call("hang"), client.call("add")]);
    expect(answers.map(outcomeOf)).toEqual([onSocket("timeout"), "ok"]);
    expect(codeOf(await post(`/hang?_page=${client.page}`))).toEqual(onHttp(504, "timeout"));
  });

  test("maxBufferedBytes, with a client that stops reading", async () => {
    const { url, app, logs } = await start("maxBufferedBytes", 500_000);
    const [stalled, other] = await times(2, () => joinPage(url));
    stalled.socket.pause();
    // Far more than the kernel's buffers hold.
    for (let round = 0; round < 100; round++) {
      app.broadcast("clients", [{ text: "ab"[round % 2].repeat(200_000), round }]);
      expect(outcomeOf(await other.call("add"))).toBe("ok");
    }
    await until(() => other.state.round === 99);
    expect(logs.map(({ code, pageId }) => [code, pageId])).toEqual(lifted ? [] : [["slow_reader", stalled.page]]);
    expect((await joinPage(url, { page: stalled.page })).state.round).toBe(99);
  });
});

test("a frame far past the limit closes its socket unread", async () => {
  const client = await joinPage((await startGuarded({ limits: { maxMessageBytes: 1000 } })).url);
  client.send("x".repeat(2 ** 20 + 1));
  // uWebSockets.js closes without a close frame.
  expect(await client.closed).toBe(globalThis.TRANSPORT === "uws" ? 1006 : 1009);
});

test.each([
  [5000, [200, undefined]],
  [5001, [413, "too_large"]],
])("a multipart body of %i parts gives %j", async (count, expected) => {
  const body = `${'--b\r\nContent-Disposition: form-data; name="a"\r\n\r\n1\r\n'.repeat(count)}--b--`;
  const { post } = await startGuarded();
  expect(codeOf(await post("/act", { "content-type": "multipart/form-data; boundary=b" }, body))).toEqual(expected);
});

test("a minute's offline backlog is not refused", async () => {
  const client = await joinPage((await startGuarded({ limits: { callsPerSecond: 10 } })).url, {
    tab: "t",
    backlog: 600,
  });
  expect(countOk(await times(600, () => client.call("add")))).toBe(600);
});

test("joining again does not renew the allowance for a backlog", async () => {
  const { url, load } = await startGuarded({ limits: { callsPerSecond: 0.05 } });
  const page = await load();
  const accepted = [];
  for (let round = 0; round < 3; round++) {
    const client = await joinPage(url, { page, backlog: 1000 });
    accepted.push(countOk(await times(10, () => client.call("add"))));
  }
  expect(accepted).toEqual([4, 0, 0]);
});

describe.each(["sync", "async"])("a %s method without end", (kind) => {
  test.each([
    ["triggers itself", (ctx) => ctx.trigger("spin")],
    ["triggers itself twice", (ctx) => [ctx.trigger("spin"), ctx.trigger("spin")]],
    ["publishes itself twice", (ctx) => [ctx.sub("c"), ctx.pub("c", "spin"), ctx.pub("c", "spin")]],
  ])("that %s starves no page", async (_name, again) => {
    let spins = 0;
    // The ceiling turns starvation into a failure instead of a hang.
    const ceiling = 2_000_000;
    const spin = (_state, _req, ctx) => void (++spins < ceiling && again(ctx));
    const { url } = await startGuarded({
      methods: [defineMethod("spin", kind === "sync" ? spin : async (...all) => spin(...all))],
    });
    const [spinner, other] = await times(2, () => joinPage(url));
    await spinner.call("spin");
    const late = await joinPage(url);
    for (const client of [other, spinner, other, late]) expect(outcomeOf(await client.call("add"))).toBe("ok");
    const seen = spins;
    expect(seen).toBeLessThan(ceiling);
    await until(() => spins > seen);
  });
});

test("a crawler evicts no user and leaves nothing running", async () => {
  const ticks = new Map();
  const tick = defineMethod("tick", (_state, _req, ctx) => {
    ticks.set(ctx.pageId, (ticks.get(ctx.pageId) ?? 0) + 1);
    ctx.trigger("tick", {}, 1);
  });
  const mount = (ctx) => void ctx.trigger("tick");
  const { url, app, load } = await startGuarded({ methods: [tick], mount, graceMs: 20, limits: { maxPages: 5 } });
  const [user, away] = await times(2, async () => joinPage(url, { page: await load() }));
  away.socket.terminate();
  for (let count = 0; count < 50; count++) await load();
  await until(() => app.inspect().filter(({ phase }) => phase === "asleep").length === 4);
  expect(app.inspect()).toHaveLength(5);
  const before = new Map(ticks);
  await until(() => ticks.get(user.page) > before.get(user.page) + 10);
  expect([...ticks.keys()].filter((id) => ticks.get(id) !== before.get(id))).toEqual([user.page]);
  expect((await joinPage(url, { page: away.page })).page).toBe(away.page);
});
