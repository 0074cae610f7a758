import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { definePage, memory } from "wirebind";
import { redis } from "wirebind/redis";
import { applyPatch } from "../../packages/protocol/patch.ts";
import { writeFolder } from "../support/app.js";
import { startRedis } from "../support/redis.js";
import { joinPage } from "../support/socket.js";
import { addressesOf, contentsOf, markupOf, visit } from "../support/views.js";
import { eventually } from "../support/wait.js";
import { counter, put } from "../views/open.jsx";
import { infoOf } from "./stored-app.js";
import { RICH, startStoredViews, tallied } from "./stored-views.jsx";

let server;
beforeAll(async () => {
  server = await startRedis();
});
afterAll(() => server.stop());

function inFile() {
  const file = join(writeFolder({}), "state");
  return () => memory({ file });
}

function inRedis() {
  const prefix = randomUUID();
  return () => redis({ url: server.url, prefix });
}

/** Goes on as a browser does: from what it holds, by a replay if it can. */
async function rejoin({ url }, old) {
  const seen = old.frames.findLast(({ seq }) => seq !== undefined).seq;
  const client = await joinPage(url, { page: old.page, tab: "tab", seen });
  client.state ??= client.frames.reduce((state, { patch }) => (patch ? applyPatch(state, patch) : state), old.state);
  const { call } = client;
  let id = client.frames.find(({ t }) => t === "joined").ack;
  return Object.assign(client, { call: (method, req) => call(method, req, ++id) });
}

const statesOf = (site, { page }) => infoOf(site, page).components.map(({ state }) => state);

describe.each([
  ["a restart on a file", inFile, true],
  ["a restart on Redis", inRedis, true],
  ["a takeover on Redis", inRedis, false],
])("after %s", (_name, prepare, stops) => {
  /** `move` gives the next process, and the client that has gone on to it. */
  async function start(options, path) {
    const makeBackend = prepare();
    let site = await startStoredViews(makeBackend(), options);
    const client = await visit(site, path);
    async function move(from, release = options) {
      if (stops) await site.server.close();
      site = await startStoredViews(makeBackend(), release);
      return [site, await rejoin(site, from)];
    }
    return { site, client, move, adds: addressesOf(client.state, "add") };
  }

  test("states with dates, bigints and undefined go on, as do ids, channels and emit", async () => {
    const { client, move, adds } = await start();
    await client.call(adds[1]);
    await client.call(adds[1].replace("add", "listen"), { value: "room" });
    await client.call("put", { value: { keys: [1, "b"] } });
    const [site, next] = await move(client);
    expect(markupOf(next.state)).toBe(markupOf(client.state));
    expect(await next.call(adds[0])).toMatchObject({ code: "component_gone" });
    await next.call(adds[1]);
    site.app.pub("room", "add");
    await eventually(() => expect(contentsOf(next.state, "(?:p|output)")).toEqual(["3", "3", "0"]));
    expect(infoOf(site, next.page).state).toStrictEqual({ keys: [1, "b"], told: 3, rich: RICH });
    expect(statesOf(site, next)).toStrictEqual([tallied(3), tallied(0)]);

    await next.call("put", { value: { keys: ["a"] } });
    expect(await next.call(adds[0])).toMatchObject({ code: "component_gone" });
    expect(site.logs).toEqual([]);
  });

  test("the browser is still told which cells hold work", async () => {
    const { client, move, adds } = await start({}, "/plain");
    await client.call(adds[0]);
    const [, next] = await move(client);
    await next.call("wb:view");
    expect(next.state.$view.d).toEqual({ [adds[0].split("@")[1]]: 1 });
  });

  test("a page that slept wakes with its components and their triggers", async () => {
    const { site, client, move, adds } = await start({ graceMs: 0 });
    await client.call(adds[0]);
    await client.call(adds[0].replace("add", "later"), { value: 200 });
    client.socket.close();
    await eventually(() => infoOf(site, client.page)?.phase !== "attached");
    await eventually(() => infoOf(site, client.page)?.phase !== "detached");
    const [woken, next] = await move(client);
    await eventually(() => expect(contentsOf(next.state, "output")).toEqual(["2", "0"]));
    expect(statesOf(woken, next)).toStrictEqual([tallied(2), tallied(0)]);
  });

  test("a component in render keeps its props", async () => {
    const { client, move, adds } = await start({}, "/plain");
    await client.call(adds[0]);
    const [, next] = await move(client);
    expect(await next.call(adds[0])).toMatchObject({ patch: { told: 2 }, actions: [{ do: "focus" }] });
    expect(markupOf(next.state)).toContain('title="1970-01-02T00:00:00.000Z">2<i><u>!</u></i></output>');
  });

  test("a component keeps its domId", async () => {
    const Field = counter("Field", { view: (_state, { domId }) => <s>{domId}</s> });
    const { client, move, adds } = await start({ stamp: () => <Field /> });
    const [, next] = await move(client);
    await next.call(adds[0]);
    expect(contentsOf(client.state, "s")).toEqual([expect.stringMatching(/^wb-/)]);
    expect(contentsOf(next.state, "s")).toEqual(contentsOf(client.state, "s"));
  });

  test("a view that is not pure leaves the browser in step", async () => {
    const { client, move, adds } = await start({ stamp: () => "early" });
    const [site, next] = await move(client, { stamp: () => [<s key="a">late</s>] });
    await next.call(adds[1]);
    expect(markupOf(next.state)).toMatch(/^<div><p>1<\/p><s>late<\/s><output.*>0<.*>1<\/output><\/div>$/);
    expect(markupOf((await joinPage(site.url, { page: next.page, tab: "tab" })).state)).toBe(markupOf(next.state));
  });

  test.each([
    ["goes through migrate", (old, from) => ({ ...old, count: old.count + from * 10 }), "11"],
    ["waits for an async migrate", async (old) => ({ ...old, count: old.rich.at.getTime() }), "86400001"],
    ["starts afresh without migrate", undefined, "0"],
    ["starts afresh if migrate throws", () => null.x, "0"],
  ])("a component of another stateVersion %s, once, and its page goes on", async (_name, migrate, shown) => {
    const { client, move, adds } = await start();
    await client.call(adds[0]);
    const release = { tally: { stateVersion: 2, migrate } };
    const [, next] = await move(client, release);
    expect([contentsOf(next.state, "p"), contentsOf(next.state, "output")[0]]).toEqual([["1"], shown]);
    await next.call(addressesOf(next.state, "add")[0]);
    const [, last] = await move(next, release);
    expect(contentsOf(last.state, "output")[0]).toBe(`${Number(shown) + 1}`);
  });

  test("a keyed component is found again whichever of its siblings were there at first", async () => {
    const Count = counter("Count");
    const view = ({ on }) => (
      <div>
        {on && <Count key="a" />}
        <Count key="b" />
      </div>
    );
    const pages = { index: definePage({ initialState: { on: false }, methods: [put], view }) };
    const { client, move } = await start({ pages });
    await client.call(addressesOf(client.state, "step")[0]);
    await client.call("put", { value: { on: true } });
    const [, next] = await move(client);
    expect(contentsOf(next.state, "output")).toEqual(["0", "1"]);
  });

  test("a state that was private is not sent because its page has given up its view", async () => {
    const makeBackend = prepare();
    const site = await startStoredViews(makeBackend());
    const { page } = await visit(site);
    if (stops) await site.server.close();
    const index = definePage({ initialState: {}, render: () => <p /> });
    const next = await startStoredViews(makeBackend(), { pages: { index } });
    await expect(joinPage(next.url, { page, tab: "tab" })).rejects.toThrow("page_gone");
  });

  test("a component that was still loading loads again", async () => {
    const loading = () => <u>Wait</u>;
    const { client, move } = await start({ tally: { loading, initialState: () => new Promise(() => {}) } });
    const [, next] = await move(client, { tally: { loading, initialState: async () => tallied(7) } });
    if (stops) await eventually(() => expect(contentsOf(next.state, "output")).toEqual(["7", "7"]));
    // Until its load ends, the page stays in the process that runs it.
    else expect(contentsOf(next.state, "u")).toEqual(["Wait", "Wait"]);
  });
});
