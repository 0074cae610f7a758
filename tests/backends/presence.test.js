import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "@jest/globals";
import { defineMethod, definePage, html, memory } from "wirebind";
import { redis } from "wirebind/redis";
import { afterTest, startApp, writeFolder } from "../support/app.js";
import { pageIdOf } from "../support/http.js";
import { startSite } from "../support/inline-site.js";
import { startRedis } from "../support/redis.js";
import { startServerProcess } from "../support/server-process.js";
import { joinPage } from "../support/socket.js";
import { eventually } from "../support/wait.js";
import { options } from "./presence-app.js";

const start = (more) => startApp({ ...options, presenceGraceMs: 300, ...more });
const entry = (key, tabs = 1, meta = {}) => ({ key, meta, tabs });
const sees = (client, ...entries) => eventually(() => expect(client.state.here).toEqual(entries));
const connect = ({ url }, user, page) => joinPage(url, { page }, { headers: { "x-user": user } });

async function enter(site, user, value) {
  const client = await connect(site, user);
  await client.call("enter", { value });
  return client;
}

async function drop(client) {
  client.socket.close();
  await client.closed;
}

test("a user's tabs are one entry with the latest meta, and a handler that throws changes nothing", async () => {
  const site = await start();
  const bob = await enter(site, "bob");
  const first = await enter(site, "ann", { meta: { at: 1 } });
  const second = await enter(site, "ann", { meta: { at: 2 } });
  await sees(bob, entry("ann", 2, { at: 2 }), entry("bob"));
  await bob.call("fail", { value: { key: "ghost" } });
  await second.call("fail");
  await first.call("enter", { value: { meta: { at: 3 } } });
  for (const client of [bob, first, second]) await sees(client, entry("ann", 2, { at: 3 }), entry("bob"));
  await first.call("leave");
  await sees(first);
  await sees(bob, entry("ann", 1, { at: 2 }), entry("bob"));

  await bob.call("enter", { value: { as: "others" } });
  await eventually(() => expect(bob.state).toEqual({ here: [], others: second.state.here }));
  await bob.call("enter", { value: { as: 1 } });
  expect(site.logs.at(-1).text).toMatch(/ctx\.track.*"as"/);
});

test("a brief drop does not show, and signing out shows at once", async () => {
  const site = await start({ presenceGraceMs: 60_000 });
  const [ann, bob] = [await enter(site, "ann"), await enter(site, "bob")];
  await sees(bob, entry("ann"), entry("bob"));
  await drop(ann);
  await eventually(() => site.app.inspect().some(({ phase }) => phase === "detached"));
  await enter(site, "cy");
  await sees(bob, entry("ann"), entry("bob"), entry("cy"));
  await sees(await connect(site, "ann", ann.page), entry("ann"), entry("bob"), entry("cy"));
  await site.app.disconnect((user) => user === "ann");
  await sees(bob, entry("bob"), entry("cy"));
});

test("a long drop shows as leaving, and a tab that wakes is back with a fresh list", async () => {
  const site = await start({ graceMs: 0 });
  const [ann, bob] = [await enter(site, "ann"), await enter(site, "bob")];
  await sees(bob, entry("ann"), entry("bob"));
  await drop(ann);
  await sees(bob, entry("bob"));
  expect(site.app.inspect().map(({ phase }) => phase)).toEqual(["asleep", "attached"]);
  await enter(site, "cy");
  for (const client of [await connect(site, "ann", ann.page), bob])
    await sees(client, entry("ann"), entry("bob"), entry("cy"));
});

test("a page that tracks in mount shows only once it joins, under a key that is not its page id", async () => {
  const index = definePage({
    mount: ({ name }, ctx) => ctx.track("room", { as: "here", meta: name }),
    initialState: { here: [] },
    render: () => html`<p wb-text="here.length"></p>`,
  });
  const { url } = await startSite({ pages: { index } });
  const render = async (name) => pageIdOf(await (await fetch(`${url}/?name=${name}`)).text());
  await render("crawler");
  const [ann, bob] = [
    await joinPage(url, { page: await render("ann") }),
    await joinPage(url, { page: await render("bob") }),
  ];
  await eventually(() => expect(ann.state.here.map(({ meta }) => meta).sort()).toEqual(["ann", "bob"]));
  expect(ann.texts.join()).not.toContain(bob.page);
});

test("after a restart with a file, only those who come back are present", async () => {
  const file = join(writeFolder({}), "pages");
  const before = await start({ backend: memory({ file }) });
  const ann = await enter(before, "ann", { meta: { at: 1 } });
  await enter(before, "bob");
  await sees(ann, entry("ann", 1, { at: 1 }), entry("bob"));
  await before.server.close();
  const after = await start({ backend: memory({ file }) });
  await sees(await connect(after, "ann", ann.page), entry("ann", 1, { at: 1 }));
});

describe("on Redis", () => {
  let store;
  beforeAll(async () => {
    store = await startRedis();
  });
  afterAll(() => store?.stop());

  test("a late process learns who is there, and a tab that moves away and back stays present", async () => {
    const prefix = crypto.randomUUID();
    const startOne = () => start({ presenceGraceMs: 1000, backend: redis({ url: store.url, prefix }) });
    const a = await startOne();
    const [ann, cy] = [await enter(a, "ann"), await enter(a, "cy")];
    const b = await startOne();
    const bob = await enter(b, "bob");
    for (const client of [ann, bob]) await sees(client, entry("ann"), entry("bob"), entry("cy"));

    let moving = ann;
    for (const site of [b, a]) {
      await drop(moving);
      moving = await connect(site, "ann", ann.page);
      expect(site.app.inspect().map(({ id }) => id)).toContain(ann.page);
    }
    // Its grace ends after every grace that the moves began.
    await drop(cy);
    for (const client of [moving, bob]) await sees(client, entry("ann"), entry("bob"));
  });

  test("the tabs of a killed process leave, except those that come back through another", async () => {
    const script = fileURLToPath(new URL("presence-app.js", import.meta.url));
    const doomed = await startServerProcess(process.execPath, [script, "serve"], { env: { REDIS_URL: store.url } });
    afterTest(() => doomed.stop("SIGKILL"));
    const site = await start({ backend: redis({ url: store.url }) });
    const [ann, bob] = [await enter(doomed, "ann", { meta: "kept" }), await enter(site, "bob")];
    await enter(doomed, "cy");
    await sees(bob, entry("ann", 1, "kept"), entry("bob"), entry("cy"));
    await doomed.stop("SIGKILL");
    for (const client of [await connect(site, "ann", ann.page), bob])
      await sees(client, entry("ann", 1, "kept"), entry("bob"));
  });
});

test("one handler cannot track more than maxChannels", async () => {
  const many = defineMethod("many", (_state, _req, ctx) => {
    for (const channel of ["a", "b", "c"]) ctx.track(channel, { as: channel });
  });
  const client = await joinPage((await startApp({ methods: [many], limits: { maxChannels: 2 } })).url);
  expect((await client.call("many")).code).toBe("too_many_channels");
});
