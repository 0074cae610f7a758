import { once } from "node:events";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, test } from "@jest/globals";
import { createApp, defineMethod, definePage, html, stream } from "wirebind";
import { redis } from "wirebind/redis";
import { afterTest } from "../support/app.js";
import { countRuns, hog } from "../support/hog.js";
import { pageIdOf } from "../support/http.js";
import { startSite } from "../support/inline-site.js";
import { startCluster, startRedis } from "../support/redis.js";
import { joinPage, openSocket } from "../support/socket.js";
import { eventually, until } from "../support/wait.js";
import { startCounter } from "./start-counter.js";

const INITIAL = { count: 0, heard: [], missed: 0, rows: [] };

const range = (length, from = 0) => Array.from({ length }, (_, index) => from + index);
const post = (site, page, action, options) =>
  fetch(`${site.url}/${action}`, { method: "POST", headers: { "x-wirebind-page": page }, ...options });
const render = async (site, query = "", options = {}) =>
  pageIdOf(await (await fetch(`${site.url}/${query}`, options)).text());
const has = (site, page) => site.app.inspect().some(({ id }) => id === page);

/** Joins as a browser does: from the rendered state, or from where an earlier socket has got to. */
async function resume(site, page, earlier) {
  const client = await openSocket(site.url);
  client.state = earlier?.state ?? INITIAL;
  const seen = earlier?.frames.findLast(({ seq }) => seq !== undefined).seq ?? 0;
  const joined = await client.join({ page, tab: "tab", seen });
  expect([joined.t, joined.state]).toEqual(["joined", undefined]);
  return client;
}

/** `seen` is what the page's handlers leave for the test. */
function makePage(seen) {
  return definePage({
    mount(params, ctx) {
      ctx.sub("news");
      seen.trigger = ctx.trigger;
      if (params.pin) ctx.task((signal) => new Promise((resolve) => signal.addEventListener("abort", resolve)));
    },
    initialState: INITIAL,
    onConnect: (ctx, { missed }) => void (missed && ctx.trigger("miss")),
    methods: [
      defineMethod("add", ({ count }) => [{ count: count + 1 }]),
      defineMethod("heavy", () => hog(seen.runs.note())),
      defineMethod("miss", ({ missed }) => [{ missed: missed + 1 }]),
      defineMethod("hear", ({ heard }, { value }) => [{ heard: [...heard, value] }]),
      defineMethod("say", (_state, { value }, ctx) => void ctx.pub("news", "hear", { value })),
      defineMethod("fill", (_state, { value }) => [{ rows: range(value).map((id) => ({ id, text: `Row ${id}` })) }]),
      defineMethod("flip", ({ rows }) => [{ rows: rows.with(5, { ...rows[5], done: !rows[5].done }) }]),
      defineMethod("wait", () => new Promise((resolve) => Object.assign(seen, { finish: () => resolve() }))),
    ],
    render: () => html`<p wb-text="count"></p>`,
    actions: {
      next: (_params, ctx) => ctx.store.update("n", 0, (n) => n + 1),
      letters: () =>
        stream(async (send) => {
          for (const letter of "aéc") await send(letter);
        }),
      endless: () =>
        stream(async (send, signal) => {
          seen.signal = signal;
          await send("first");
          await new Promise((resolve) => signal.addEventListener("abort", resolve));
        }),
    },
  });
}

describe.each([
  ["one Redis", startRedis],
  ["a cluster", startCluster],
])("%s", (_name, start) => {
  let server;
  let nodes;
  beforeAll(async () => {
    server = await start();
    nodes = server.nodes ?? [server];
  });
  afterAll(() => server?.stop());
  const onAll = (...words) => Promise.all(nodes.map((node) => node.command(...words)));

  async function startPair() {
    const seen = {};
    const prefix = crypto.randomUUID();
    const authenticate = (request) => request.headers.get("x-user") ?? "guest";
    const startOne = () =>
      startSite({ pages: { index: makePage(seen) }, backend: redis({ url: server.url, prefix }), authenticate });
    return { a: await startOne(), b: await startOne(), seen };
  }

  /** Publishes 0, 1, 2, ... until the returned function is called, which gives their number. */
  function keepPublishing(site) {
    let isOn = true;
    const done = (async () => {
      let value = 0;
      for (; isOn; await sleep(1)) site.app.pub("news", "hear", { value: value++ });
      return value;
    })();
    const stop = () => {
      isOn = false;
      return done;
    };
    afterTest(stop);
    return stop;
  }

  test("200 concurrent store updates over both give 200 distinct results", async () => {
    const { a, b } = await startPair();
    const page = await render(a);
    const results = await Promise.all(range(200).map(async (at) => (await post([a, b][at % 2], page, "next")).text()));
    expect(results.map(Number).sort((x, y) => x - y)).toEqual(range(200, 1));
    expect([...a.logs, ...b.logs]).toEqual([]);
  });

  test("a page that moves to and fro in a busy channel hears each message once", async () => {
    const { a, b } = await startPair();
    const page = await render(a);
    const stop = keepPublishing(a);
    let client;
    for (const site of [b, a, b, a, b]) {
      client = await resume(site, page, client);
      expect([has(a, page), has(b, page)]).toEqual([site === a, site === b]);
      await client.frame((frame) => frame.patch);
    }
    const total = await stop();
    await eventually(() => expect(client.state).toMatchObject({ heard: range(total), missed: 0 }));
    expect([...a.logs, ...b.logs]).toEqual([]);
  });

  test("a page that is handed over late, after a slow handler, hears what came meanwhile once", async () => {
    const { a, b, seen } = await startPair();
    const page = await render(a);
    const witness = await joinPage(b.url, { page: await render(b) });
    const first = await resume(a, page);
    first.call("wait");
    await until(() => seen.finish);
    const joining = resume(b, page, first);
    await until(() => !has(a, page));
    b.app.pub("news", "hear", { value: "once" });
    await eventually(() => expect(witness.state.heard).toEqual(["once"]));
    seen.finish();
    const client = await joining;
    await client.call("add", {}, 2);
    expect(client.state).toMatchObject({ heard: ["once"], missed: 0 });
  });

  test("a process that stops during a search does not say that the page is gone", async () => {
    const { a, b } = await startPair();
    const page = await render(a);
    await a.server.close();
    const client = await openSocket(b.url);
    await onAll("CLIENT", "PAUSE", 30_000, "WRITE");
    afterTest(() => onAll("CLIENT", "UNPAUSE"));
    client.join({ page });
    client.socket.ping();
    await once(client.socket, "pong");
    const closing = b.server.close();
    await onAll("CLIENT", "UNPAUSE");
    await Promise.all([closing, client.closed]);
    expect(client.frames.map(({ code }) => code)).not.toContain("page_gone");
  });

  test("a pinned instance is served through the relay, and moves when its process stops", async () => {
    const { a, b } = await startPair();
    const page = await render(a, "?pin=1");
    const client = await joinPage(b.url, { page });
    await Promise.all(range(20).map(() => client.call("add")));
    expect(client.state.count).toBe(20);
    expect([has(a, page), has(b, page)]).toEqual([true, false]);
    const stranger = await openSocket(b.url, { headers: { "x-user": "other" } });
    expect(await stranger.join({ page })).toMatchObject({ code: "page_gone" });

    await a.server.close();
    await client.closed;
    const again = await joinPage(b.url, { page });
    await eventually(() => expect(again.state).toMatchObject({ count: 20, missed: 1 }));
  });

  test("a burst of calls that comes through the relay yields between its turns", async () => {
    const { a, b, seen } = await startPair();
    seen.runs = countRuns();
    const client = await joinPage(b.url, { page: await render(a, "?pin=1") });
    await Promise.all(range(12).map(() => client.call("heavy")));
    expect(seen.runs.total).toBe(12);
    expect(seen.runs.most).toBeLessThanOrEqual(2);
  });

  test("streams and their aborts cross the relay", async () => {
    const { a, b, seen } = await startPair();
    const page = await render(a);
    expect(await (await post(b, page, "letters")).text()).toBe("data: a\n\ndata: é\n\ndata: c\n\n");
    const leave = new AbortController();
    const response = await post(b, page, "endless", { signal: leave.signal });
    expect(Buffer.from((await response.body.getReader().read()).value).toString()).toBe("data: first\n\n");
    expect([has(a, page), seen.signal.aborted]).toEqual([true, false]);
    leave.abort();
    await until(() => seen.signal.aborted);
    expect([...a.logs, ...b.logs]).toEqual([]);
  });

  test("a late trigger follows its instance", async () => {
    const { a, b, seen } = await startPair();
    const page = await render(a);
    const client = await joinPage(b.url, { page });
    expect(has(a, page)).toBe(false);
    for (const value of range(3)) seen.trigger("hear", { value });
    await eventually(() => expect(client.state.heard).toEqual(range(3)));
  });

  test("pub, broadcast and disconnect cross processes, in order for each publisher", async () => {
    const { a, b } = await startPair();
    const open = async (site, user) => {
      const options = { headers: { "x-user": user } };
      return joinPage(site.url, { page: await render(site, "", options) }, options);
    };
    const clients = [await open(a, "stays"), await open(b, "leaves")];
    for (const at of range(50)) {
      a.app.pub("news", "hear", { value: `a${at}` });
      b.app.pub("news", "hear", { value: `b${at}` });
      a.app.broadcast("news", [{ count: at + 1 }]);
      clients[1].call("say", { value: `c${at}` });
      if (at % 5 === 0) await nextTurn();
    }
    for (const client of clients) {
      await eventually(() => expect([client.state.heard.length, client.state.count]).toEqual([150, 50]));
      for (const from of "abc")
        expect(client.state.heard.filter((text) => text[0] === from)).toEqual(range(50).map((at) => from + at));
      expect(client.frames.flatMap(({ patch }) => patch?.count ?? [])).toEqual(range(50, 1));
    }

    // The bus is never idle meanwhile.
    let isBusy = true;
    afterTest(() => {
      isBusy = false;
    });
    (async () => {
      for (; isBusy; await nextTurn()) a.app.pub("elsewhere", "hear");
    })();
    expect(await a.app.disconnect((user) => user === "leaves")).toBe(1);
    isBusy = false;
    await clients[1].closed;
    expect(clients[1].frames.at(-1)).toMatchObject({ code: "disconnected" });
    expect(await clients[0].call("add")).toMatchObject({ patch: { count: 51 } });
  });

  test("pages are told `missed` when the subscription drops, and go on hearing", async () => {
    const { a, b } = await startPair();
    const client = await joinPage(b.url, { page: await render(b) });
    await onAll("CLIENT", "KILL", "TYPE", "pubsub");
    await eventually(() => expect(client.state.missed).toBe(1));
    a.app.pub("news", "hear", { value: "after" });
    await eventually(() => expect(client.state.heard).toEqual(["after"]));
  });

  test("a commit's bytes do not grow with the state", async () => {
    const { a } = await startPair();
    const received = async () =>
      (await onAll("INFO", "stats")).reduce(
        (sum, text) => sum + Number(/total_net_input_bytes:(\d+)/.exec(text)[1]),
        0,
      );
    for (const rows of [10, 10_000]) {
      const client = await joinPage(a.url, { page: await render(a) });
      await client.call("fill", { value: rows });
      await client.call("flip");
      const before = await received();
      for (const _ of range(50)) await client.call("flip");
      // 10,000 rows are 300 kB.
      expect(((await received()) - before) / 50).toBeLessThan(1000);
    }
  });

  test("a process exits by itself after close(), leaving only its pages", async () => {
    await onAll("FLUSHALL");
    const app = await startCounter({ REDIS_URL: server.url });
    const client = await joinPage(`http://127.0.0.1:${app.port}`);
    await client.call("add");
    expect(await app.stop("SIGTERM")).toBe(0);
    const keys = (await onAll("KEYS", "wirebind:p*")).flat();
    expect(keys).toEqual([`wirebind:page:${client.page}`]);
  });

  test("while Redis is away nothing is acknowledged, and the app recovers by itself", async () => {
    const { a, b, seen } = await startPair();
    const client = await joinPage(a.url, { page: await render(a) });
    await client.call("add");
    await onAll("SAVE");
    await client.call("add");
    const bystander = await startCounter({ REDIS_URL: server.url });
    await Promise.all(nodes.map((node) => node.kill()));
    const frames = client.frames.length;
    const calls = [client.call("add"), client.call("wait")];
    await until(() => seen.finish);
    seen.finish();
    await until(() => a.logs.some(({ code }) => code === "unavailable"));
    expect(client.frames).toHaveLength(frames);
    expect(await bystander.stop("SIGTERM")).toBe(0);

    // Redis comes back one call behind, and the owner makes that good.
    await Promise.all(nodes.map((node) => node.start()));
    await Promise.all(calls);
    expect(client.state.count).toBe(3);
    expect((await joinPage(b.url, { page: client.page })).state.count).toBe(3);
  });
});

test("a wrong URL or password gives a clear error that does not show the password", async () => {
  const server = await startRedis();
  afterTest(server.stop);
  await server.command("CONFIG", "SET", "requirepass", "right");
  const listen = (url) => createApp({ backend: redis({ url }) }).listen({ port: 0 });
  const failure = (url) =>
    listen(url).then(
      (app) => app.close(),
      (error) => error.stack,
    );
  const host = `127.0.0.1:${server.port}`;
  expect(() => listen(`http://:hunter2@${host}`)).toThrow(/^redis: "url" must be a URL such as "[^"]+"\.$/);
  expect(await failure(`redis://:right@${host}`)).toBeUndefined();
  const refusals = [await failure(`redis://:hunter2@${host}`), await failure(`redis://${host}`)];
  await server.kill();
  refusals.push(await failure(`redis://:hunter2@${host}`));
  expect(refusals).toEqual(
    ["WRONGPASS", "NOAUTH", "ECONNREFUSED"].map((cause) => expect.stringMatching(`Redis at ${host}: .*${cause}`)),
  );
  expect(refusals.join()).not.toContain("hunter2");
});
