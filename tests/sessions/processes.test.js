// A method's cookies, guards and identityKey, where an instance moves or is stored.
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "@jest/globals";
import { memory } from "wirebind";
import { redis } from "wirebind/redis";
import { writeFolder } from "../support/app.js";
import { pageIdOf } from "../support/http.js";
import { startSite } from "../support/inline-site.js";
import { startRedis } from "../support/redis.js";
import { shop } from "./shop.js";
import { ticketsOf, visitor } from "./visitor.js";

let server;
beforeAll(async () => {
  server = await startRedis();
});
afterAll(() => server?.stop());

function onRedis(options) {
  const prefix = crypto.randomUUID();
  return () => startSite(shop({ backend: redis({ url: server.url, prefix }), ...options }).site);
}

function onFile() {
  const file = join(writeFolder({}), "state");
  return () => startSite(shop({ backend: memory({ file }) }).site);
}

const joinAt = async (who, path) => who.join({ page: pageIdOf((await who.get(path)).text) });
const holds = (site, page) => site.app.inspect().some(({ id }) => id === page);

async function signInAt(site) {
  const socket = await joinAt(visitor(site), "/");
  await socket.call("signIn");
  return ticketsOf(socket)[0];
}

async function restart(site, start) {
  await site.server.close();
  return start();
}

async function takeOver(site, start, { page }) {
  const next = await start();
  await visitor(next).join({ page });
  expect([holds(site, page), holds(next, page)]).toEqual([false, true]);
  return next;
}

test.each([
  ["another process", onRedis, (_site, start) => start()],
  ["a process that has taken the page over", onRedis, takeOver],
  ["the next process on Redis", onRedis, restart],
  ["the next process on a file", onFile, restart],
])("a ticket, its claim and its confirmation each hold in %s", async (_name, backend, move) => {
  const start = backend();
  let site = await start();
  const ticket = await signInAt(site);
  site = await move(site, start, ticket);
  expect((await visitor(site).redeem(ticket)).status).toBe(204);

  site = await move(site, start, ticket);
  expect((await visitor(site).redeem(ticket, "another-claim")).status).toBe(410);
  const ann = visitor(site);
  await ann.redeem(ticket);
  expect((await ann.get("/account")).text).toContain("ann Welcome");
  await ann.confirm(ticket);

  site = await move(site, start, ticket);
  const replay = await visitor(site).redeem(ticket);
  expect([replay.status, replay.headers["set-cookie"], site.logs]).toEqual([410, undefined, []]);
});

test("a relayed socket brings its cookies and identity to guards and methods", async () => {
  const start = onRedis();
  const [a, b] = [await start(), await start()];
  const ann = visitor(a);
  await ann.redeem(await signInAt(a));
  const first = await joinAt(ann, "/account");
  await first.call("pin");
  const at = (...more) => visitor(b, new Map([...ann.cookies, ...more]));

  await expect(at(["banned", "yes"]).join({ page: first.page })).rejects.toThrow("unauthorized");
  await expect(visitor(b).join({ page: first.page })).rejects.toThrow("page_gone");
  const anne = at(["name", "Anne"], ["theme", "dark"]);
  const socket = await anne.join({ page: first.page });
  expect((await socket.call("read", {}, 2)).patch).toEqual({ seen: "Anne ann dark" });
  expect((await socket.call("wb:query", { value: "feed=following" })).patch).toEqual({ seen: "following" });
  expect([holds(a, first.page), holds(b, first.page)]).toEqual([true, false]);

  await socket.call("signOut");
  const [ticket] = ticketsOf(socket);
  await anne.redeem(ticket);
  expect(anne.cookies.has("wb_session")).toBe(false);
  await anne.confirm(ticket);
  await socket.frame(({ code }) => code === "disconnected");
});
