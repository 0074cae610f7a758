import { expect, test } from "@jest/globals";
import { createApp, defineGuard, defineMethod, definePage, html } from "wirebind";
import { redis } from "wirebind/redis";
import { afterTest } from "../support/app.js";
import { pageIdOf, rawRequest } from "../support/http.js";
import { startSite } from "../support/inline-site.js";
import { startRedis } from "../support/redis.js";
import { joinPage, openSocket } from "../support/socket.js";
import { eventually, until } from "../support/wait.js";

// These addresses are only ever text in a header. All traffic goes to the test's own server.
const from = (address) => ({ headers: { "x-forwarded-for": address } });

async function start(options) {
  const seen = [];
  const note = (place, { address }) => void seen.push(`${place} ${address}`);
  const index = definePage({
    mount(params, ctx) {
      note("mount", ctx);
      if (params.pin) ctx.task((signal) => new Promise((resolve) => signal.addEventListener("abort", resolve)));
    },
    methods: [defineMethod("ask", (_state, _req, ctx) => note("method", ctx))],
    actions: { act: (_params, ctx) => note("action", ctx) },
    render: () => html`<p>page</p>`,
  });
  const site = await startSite({
    pages: { index, _guard: defineGuard((ctx) => note("guard", ctx)) },
    api: { address: { GET: (_params, { address }) => ({ address }) } },
    authenticate: (_request, browser) => note("authenticate", browser) ?? "someone",
    ...options,
  });
  const load = (address, path = "/") => rawRequest(site.port, path, from(address));
  const join = (address, page) => joinPage(site.url, { page, tab: "t" }, from(address));
  const open = async (address) => join(address, pageIdOf((await load(address)).text));
  const act = (address, page) =>
    rawRequest(site.port, "/act", { method: "POST", headers: { ...from(address).headers, "x-wirebind-page": page } });
  return { ...site, seen, load, join, open, act };
}

/** Loads a page, then joins it and calls its action, each from another address. Gives what the handlers saw. */
async function visit(owner, entrance) {
  const page = pageIdOf((await owner.load("192.0.2.1", "/?pin=1")).text);
  const client = await entrance.join("192.0.2.2", page);
  await entrance.act("192.0.2.3", page);
  await client.call("ask");
  return owner.seen.filter((line) => !line.startsWith("authenticate"));
}

const VISIT = ["guard 1", "mount 1", "guard 2", "guard 3", "action 3", "method 2"].map((line) =>
  line.replace(" ", " 192.0.2."),
);

test("every handler has the address of its own request or socket", async () => {
  const site = await start({ trustProxy: 1 });
  expect(await visit(site, site)).toEqual(VISIT);
  expect(site.seen.filter((line) => !VISIT.includes(line))).toEqual([1, 2, 3].map((n) => `authenticate 192.0.2.${n}`));
});

test("the address follows a request and a socket that Redis relays", async () => {
  const server = await startRedis();
  afterTest(server.stop);
  const startOne = () => start({ trustProxy: ["127.0.0.1"], backend: redis({ url: server.url }) });
  const [owner, entrance] = [await startOne(), await startOne()];
  expect(await visit(owner, entrance)).toEqual(VISIT);
  expect(entrance.app.inspect()).toEqual([]);
});

test.each([
  [undefined, { "192.0.2.1": "127.0.0.1" }],
  [["10.0.0.0/8"], { "192.0.2.1": "127.0.0.1" }],
  [2, { "192.0.2.9, 192.0.2.1, 10.0.0.1": "192.0.2.1", "192.0.2.1": "192.0.2.1" }],
  [
    ["127.0.0.1", "10.0.0.0/8", "fd00::/8"],
    { "192.0.2.9, 192.0.2.1, fd00::1, 10.1.2.3": "192.0.2.1", "10.0.0.9, 192.0.2.1": "192.0.2.1" },
  ],
  [
    1,
    {
      "192.0.2.9, 192.0.2.1": "192.0.2.1",
      "192.0.2.1:4711": "192.0.2.1",
      "::ffff:192.0.2.1": "192.0.2.1",
      "0000:0000:0000:0000:0000:ffff:c000:0201": "192.0.2.1",
      "[2001:DB8:0:0::1]:4711": "2001:db8::1",
      "fe80::1%eth0": "fe80::1",
      "192.0.2.9, <b>": "127.0.0.1",
      "": "127.0.0.1",
    },
  ],
])("trustProxy %j believes only what proxies wrote", async (trustProxy, expected) => {
  const { load } = await start({ trustProxy });
  for (const [header, address] of Object.entries(expected)) {
    expect([header, JSON.parse((await load(header, "/api/address")).text).address]).toEqual([header, address]);
  }
});

test.each([[true], [-1], ["10.0.0.1"], [["10.0.0.0/33"]], [["proxy"]]])("trustProxy %j is refused", (trustProxy) => {
  expect(() => createApp({ trustProxy })).toThrow(/"trustProxy" must be the number of proxies/);
});

test("maxPagesPerAddress refuses one network, and no other", async () => {
  const { url, load, open } = await start({ trustProxy: 1, limits: { maxPagesPerAddress: 2 } });
  await open("2001:db8::1");
  await open("2001:db8::ffff:0:0:2");
  const { status, headers } = await load("2001:db8::3");
  expect([status, headers["x-wirebind-error"], headers["retry-after"]]).toEqual([429, "too_many_from_address", "5"]);
  expect((await (await openSocket(url, from("2001:db8::4"))).join()).code).toBe("too_many_from_address");
  expect((await load("2001:db8::3", "/api/address")).status).toBe(200);
  expect((await load("2001:db8:0:1::1")).status).toBe(200);
});

test("an address at its limit gives up its own idle instances, not those of others", async () => {
  const limits = { maxPages: 3, maxPagesPerAddress: 1 };
  const { app, load, open, join } = await start({ trustProxy: 1, graceMs: 0, limits });
  const other = pageIdOf((await load("192.0.2.2")).text);
  (await open("192.0.2.1")).socket.close();
  await until(() => app.stats().pages.asleep === 2);
  for (let count = 0; count < 5; count++) expect((await load("192.0.2.1")).status).toBe(200);
  expect(app.stats().pages.total).toBe(2);
  await join("192.0.2.2", other);
});

test("maxSocketsPerAddress holds for sockets that come at once, and a closed one makes room", async () => {
  const waiting = [];
  const authenticate = () => waiting.length >= 3 || new Promise((resolve) => waiting.push(resolve));
  const { app, url, join } = await start({ trustProxy: 1, authenticate, limits: { maxSocketsPerAddress: 2 } });
  const opening = [1, 2, 3].map(() => openSocket(url, from("192.0.2.1")));
  await until(() => waiting.length === 3);
  for (const resolve of waiting) resolve(true);
  const clients = await Promise.all(opening);
  const refused = await until(() => clients.find(({ frames }) => frames[0]?.code === "too_many_from_address"));
  expect(app.stats().sockets).toBe(2);
  await expect(openSocket(url, from("::ffff:192.0.2.1"))).rejects.toThrow("429");
  await join("192.0.2.2");
  clients.find((client) => client !== refused).socket.close();
  await eventually(() => join("192.0.2.1"));
});
