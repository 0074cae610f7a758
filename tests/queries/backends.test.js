import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "@jest/globals";
import { memory } from "wirebind";
import { redis } from "wirebind/redis";
import { startApp, writeFolder } from "../support/app.js";
import { startRedis } from "../support/redis.js";
import { startRelay } from "../support/relay.js";
import { joinPage } from "../support/socket.js";
import { eventually, until } from "../support/wait.js";
import { makeTable, textsOf } from "./board.jsx";

let server;
beforeAll(async () => {
  server = await startRedis();
});
afterAll(() => server.stop());

const onRedis = (url = server.url) => redis({ url });
const BACKENDS = {
  file:
    (file = join(writeFolder({}), "state")) =>
    () =>
      memory({ file }),
  Redis: () => onRedis,
};

describe.each(Object.keys(BACKENDS))("after a restart on %s", (name) => {
  async function restart(table, meanwhile, options) {
    const backend = BACKENDS[name]();
    const before = await startApp({ ...table.live, backend: backend() });
    const ann = await joinPage(before.url, { tab: "tab" });
    await ann.call("count");
    const { seq } = await ann.call("add", { value: "two" });
    await before.server.close();
    meanwhile?.();
    const after = await startApp({ ...table.live, ...options, backend: backend() });
    const rejoin = (fields = { seen: seq }) => joinPage(after.url, { page: ann.page, tab: "tab", ...fields });
    return { ...after, rejoin };
  }

  test("a value that has not changed is not sent again, and is watched on", async () => {
    const table = makeTable();
    const { rejoin } = await restart(table);
    const ann = await rejoin();
    const { patch } = await ann.call("add", { key: "a", value: "three" }, 3);
    expect(JSON.stringify(patch)).toContain("three");
    expect(ann.texts.join()).not.toContain("two");
  });

  test("a write that came meanwhile is shown", async () => {
    const table = makeTable();
    const { rejoin } = await restart(table, () => table.rows.a.push("three"));
    const { patch } = await (await rejoin()).frame((frame) => frame.patch);
    expect(patch.cards[1].map(({ text }) => text)).toEqual(["one", "two", "three"]);
  });

  test("a page waits for a database that is away, and keeps its state", async () => {
    const table = makeTable();
    const away = () => {
      table.load = () => Promise.reject(new Error("Away."));
    };
    const { rejoin, logs } = await restart(table, away, { limits: { handlerTimeoutMs: 100 } });
    const joining = rejoin({});
    await until(() => logs.length > 1);
    table.load = (read) => read();
    expect((await joining).state).toMatchObject({ count: 1, cards: [{ text: "one" }, { text: "two" }] });
  });

  test("a shutdown does not wait for such a page, which the next start still has", async () => {
    const table = makeTable();
    const backend = BACKENDS[name]();
    const start = () => startApp({ ...table.live, backend: backend() });
    const first = await start();
    const ann = await joinPage(first.url, { tab: "tab" });
    await ann.call("count");
    await first.server.close();
    table.load = () => Promise.reject(new Error("Away."));
    const second = await start();
    joinPage(second.url, { page: ann.page, tab: "tab" }).catch(() => {});
    await until(() => second.logs.length > 0);
    await second.server.close();
    table.load = (read) => read();
    const back = await joinPage((await start()).url, { page: ann.page, tab: "tab" });
    expect(back.state).toEqual({ count: 1, cards: [{ id: 0, text: "one" }] });
  });

  test("migrate sees the value", async () => {
    const migrate = (state) => ({ ...state, count: state.cards.length * 10 });
    const { rejoin } = await restart(makeTable(), undefined, { stateVersion: 2, migrate });
    expect((await rejoin({})).state).toMatchObject({ count: 20, cards: [{}, {}] });
  });
});

test("an invalidation crosses processes, each loads once, and Redis never holds the value", async () => {
  const table = makeTable();
  table.rows.a = ["a long text that no patch repeats"];
  const [here, there] = [
    await startApp({ ...table.live, backend: onRedis() }),
    await startApp({ ...table.live, backend: onRedis() }),
  ];
  const pages = await Promise.all([here, here, there, there].map(({ url }) => joinPage(url, { tab: "tab" })));
  table.loads.length = 0;
  await pages[0].call("add", { value: "two" });
  await eventually(() => expect(pages.map((page) => textsOf(page).length)).toEqual([2, 2, 2, 2]));
  expect(table.loads).toEqual(["a", "a"]);
  for (const { page } of pages) {
    const stored = (await server.command("HGETALL", `wirebind:page:${page}`)).toString();
    expect(stored).toContain("watches");
    expect(stored).not.toContain("long text");
  }
});

test("a process that was cut off from Redis loads again", async () => {
  const table = makeTable();
  const relay = await startRelay(server.port);
  const here = await startApp({ ...table.live, backend: onRedis() });
  const there = await startApp({ ...table.live, backend: onRedis(`redis://127.0.0.1:${relay.port}`) });
  const [ann, bob] = [await joinPage(here.url), await joinPage(there.url)];
  relay.refuse();
  relay.cut();
  await ann.call("add", { value: "two" });
  relay.accept();
  await eventually(() => expect(textsOf(bob)).toEqual(["one", "two"]));
});

test("instance-file-2-queries.txt opens whole", async () => {
  const table = makeTable();
  const fixture = new URL("../fixtures/instance-file-2-queries.txt", import.meta.url);
  const state = readFileSync(fixture, "utf8");
  const backend = memory({ file: join(writeFolder({ state }), "state") });
  const { url } = await startApp({ ...table.live, backend, ttlMs: Number.MAX_SAFE_INTEGER });
  const ann = await joinPage(url, { page: JSON.parse(state.split("\n")[1]).id, tab: "tab" });
  await ann.call("add", { value: "two" }, 2);
  expect([ann.state.count, textsOf(ann)]).toEqual([1, ["one", "two"]]);
});
