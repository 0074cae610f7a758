// Long polling by raw requests: it is let in, and held to the limits, as a socket is.
import { expect, test } from "@jest/globals";
import { defineMethod } from "wirebind";
import { Polling } from "../../dist/server/edges/socket/polling.js";
import { internals } from "../../dist/server/internal.js";
import { CLOSED, OPEN } from "../../packages/protocol/polling.ts";
import { shop } from "../sessions/shop.js";
import { startApp } from "../support/app.js";
import { pageIdOf, rawRequest } from "../support/http.js";
import { startSite } from "../support/inline-site.js";
import { gate } from "../support/methods.js";
import { NO_PINGS, openLink, poll } from "../support/poll.js";
import { openSocket } from "../support/socket.js";
import { until } from "../support/wait.js";

const add = defineMethod("add", ({ count }) => [{ count: count + 1 }]);
const start = (options) => startApp({ initialState: { count: 0 }, methods: [add], ...NO_PINGS, ...options });
const linksOf = (app) => internals.get(app).runtime.service(Polling).count;
const addition = (id) => ({ t: "call", id, method: "add" });

async function joined(port, headers) {
  const link = await openLink([port], headers);
  return Object.assign(link, { page: (await link.join({ tab: "tab" })).page });
}

test("every request from another site is refused, and an allowed origin may read the replies", async () => {
  const origin = "https://friend.example";
  const { port, app } = await start({ allowedOrigins: [origin] });
  const link = await joined(port, { origin, "sec-fetch-site": "cross-site" });
  const cors = { "access-control-allow-origin": origin, "access-control-allow-credentials": "true" };
  expect(link.opened.headers).toMatchObject(cors);
  for (const request of ["probe", "open", "send", "wait", "take", "close"]) {
    const { status, headers } = await poll(port, `do=${request}`, link.id, { origin: "https://other.example" });
    expect([status, headers["access-control-allow-origin"]]).toEqual([403, undefined]);
  }
  expect([(await link.call("add")).patch, linksOf(app)]).toEqual([{ count: 1 }, 1]);
});

test("authenticate runs once, sees what it sees of a socket, and can end the link later", async () => {
  const seen = [];
  function authenticate({ method, url, headers }) {
    seen.push(`${method} ${new URL(url).pathname}`);
    return headers.get("cookie");
  }
  const { port, url, app } = await start({ authenticate });
  const ann = await joined(port, { cookie: "ann" });
  await ann.call("add");
  await openSocket(url, { headers: { cookie: "bob" } });
  expect(seen).toEqual(["GET /_wb/ws", "GET /_wb/ws"]);

  expect((await (await openLink([port])).join()).code).toBe("unauthorized");
  const bob = await openLink([port], { cookie: "bob" });
  expect((await bob.join({ page: ann.page, tab: "tab" })).code).toBe("page_gone");
  await app.disconnect((identity) => identity === "ann");
  expect([(await ann.frame(({ t }) => t === "error")).code, ann.isClosed]).toEqual(["disconnected", true]);
});

test("guards stop a change of the query and a join", async () => {
  const { port } = await startSite(shop().site);
  const guest = await openLink([port]);
  await guest.join({ page: pageIdOf((await rawRequest(port, "/")).text) });
  expect((await guest.call("wb:query", { value: "feed=following" })).code).toBe("forbidden");

  const entered = await rawRequest(port, "/enter", { method: "POST" });
  const cookie = entered.headers["set-cookie"].map((line) => line.split(";")[0]).join("; ");
  const page = pageIdOf((await rawRequest(port, "/account", { headers: { cookie } })).text);
  expect((await (await openLink([port], { cookie: `${cookie}; banned=1` })).join({ page })).code).toBe("unauthorized");
  expect((await (await openLink([port], { cookie })).join({ page })).t).toBe("joined");
});

test("calls are held to the limits of size and rate", async () => {
  const { port } = await start({ limits: { maxMessageBytes: 200, callsPerSecond: 1 } });
  const link = await joined(port);
  expect((await link.call("add", { value: "é".repeat(100) })).code).toBe("too_large");
  const flood = Array.from({ length: 100 }, (_, at) => addition(at + 2));
  await link.send(...flood);
  expect((await link.frame(({ ack }) => ack === 101)).code).toBe("rate_limited");
  const declared = { "content-length": 2 ** 20 + 1 };
  expect((await poll(port, "do=send&from=102", link.id, declared)).status).toBe(413);
});

test("links and sockets share maxSocketsPerAddress, and a link frees its place whichever side ends it", async () => {
  const { port, url, app } = await start({ limits: { maxSocketsPerAddress: 2 } });
  await openSocket(url);
  const ends = [
    (link) => link.ask("close", 1),
    (link) => link.ask("take", 99),
    (link) => link.ask("send", 99),
    () => app.disconnect(() => true).then(() => openSocket(url)),
  ];
  for (const end of ends) {
    const link = await joined(port);
    expect((await poll(port, "do=open")).status).toBe(429);
    await end(link);
  }
  await joined(port);
});

test("a reader that never confirms is cut, but one frame above the limit gets through", async () => {
  const text = "x".repeat(3000);
  const { port, app, logs } = await start({
    initialState: { text },
    onConnect: () => [{ isReady: true }],
    limits: { maxBufferedBytes: 1000 },
  });
  const link = await joined(port);
  await link.frame(({ patch }) => patch?.isReady);
  expect([link.frames[0].state.text, link.isClosed]).toEqual([text, false]);
  const replies = [];
  for (let news = 0; news < 6; news++) {
    app.broadcast("clients", [{ [`news${news}`]: "é".repeat(300) }]);
    replies.push((await link.ask("take", link.frames.length)).text);
  }
  expect([replies.at(-1), logs.map(({ code }) => code), linksOf(app)]).toEqual([CLOSED, ["slow_reader"], 0]);
});

test("a link that never joins or falls silent is forgotten", async () => {
  const { port, app } = await start({ heartbeatMs: 100 });
  const idle = await openLink([port]);
  await idle.frame(() => false);
  await (await openLink([port])).send({ t: "join", v: 1, url: "/" });
  await until(() => linksOf(app) === 0 && app.stats().sockets === 0);
  expect([idle.isClosed, idle.frames]).toEqual([true, []]);
});

test("a repeated request changes nothing, and the farewell brings the last calls", async () => {
  const { port, app } = await start();
  const link = await joined(port);
  await link.ask("send", 1, [addition(1)]);
  await link.ask("send", 1, [addition(1), addition(2)]);
  await until(() => app.inspect()[0].state.count === 2);
  const { text } = await link.ask("wait", 1);
  expect([text.split("\n").length, (await link.ask("wait", 1)).text]).toEqual([3, text]);
  expect((await link.ask("wait", 0)).text).toBe(OPEN);

  const waiting = link.ask("wait", 3);
  await link.ask("close", 2, [addition(2), addition(3)]);
  await waiting;
  await until(() => app.inspect()[0].state.count === 3);
  expect([app.inspect()[0].phase, linksOf(app), (await link.ask("take", 3)).text]).toEqual(["detached", 0, CLOSED]);
});

test("a malformed request is refused, and the link goes on", async () => {
  const { port } = await start();
  const link = await joined(port);
  const requests = [
    ...["", "do=other", "do=take&from=-1", "do=send&from=1.5", "do=take&from=1e3"].map((query) => [query, link.id]),
    ...["", "short", `${link.id}.x`, Buffer.from([0xc3, 0x28])].map((body) => ["do=send", body]),
  ];
  for (const [query, body] of requests) expect((await poll(port, query, body)).text).toMatch(/^bad_request: /);
  const unknown = "a".repeat(22);
  for (const id of [unknown, `${unknown}.${unknown}`]) expect((await poll(port, "do=wait", id)).text).toBe(CLOSED);
  await link.send("no frame");
  expect((await link.frame(({ t }) => t === "error")).code).toBe("bad_frame");
  expect((await link.call("add")).patch).toEqual({ count: 1 });
});

test("at shutdown a waiting request gets the answer of a running call", async () => {
  const { opened, open } = gate();
  const slow = defineMethod("slow", () => opened.then(() => [{ count: 7 }]));
  const { port, server, app } = await start({ methods: [slow] });
  const link = await joined(port);
  await link.send({ t: "call", id: 1, method: "slow" });
  // One of the two makes way for the other, which is then known to be waiting.
  const waits = [link.ask("wait", 1), link.ask("wait", 1)];
  await Promise.race(waits);
  const closed = server.close();
  open();
  await closed;
  expect((await Promise.all(waits)).map(({ text }) => text).join()).toContain('"count":7');
  expect(linksOf(app)).toBe(0);
});
