import { expect, test } from "@jest/globals";
import { createApp, defineMethod, definePage, html, redirect } from "wirebind";
import { moveClock } from "../support/clock.js";
import { pageIdOf } from "../support/http.js";
import { startSite } from "../support/inline-site.js";
import { openSocket } from "../support/socket.js";
import { SECRET, ticketsOf, visitor } from "./visitor.js";

let act;
const run = defineMethod("run", (_state, _req, ctx) => act(ctx));
const index = definePage({
  initialState: { n: 0 },
  methods: [run],
  mount: (params, ctx) => (params.run ? act(ctx) : undefined),
  actions: { run: (_params, ctx) => act(ctx) },
  render: (_data, _$, ctx) => html`<p>${ctx.session.get("user") ?? "nobody"}|${ctx.flash.get("info") ?? ""}</p>`,
});

async function start(options) {
  const api = { run: { POST: (_params, ctx) => act(ctx) } };
  const site = await startSite({ pages: { index }, api, session: { secret: SECRET }, ...options });
  const ann = visitor(site);
  const shown = async (who = ann, headers = {}) => /<p>(.*?)<\/p>/.exec((await who.get("/", headers)).text)[1];
  const joinIndex = async (who = ann) => who.join({ page: pageIdOf((await who.get("/")).text) });
  return { site, ann, shown, joinIndex };
}

const signIn = (ctx) => {
  ctx.session.put("user", "ann");
  ctx.flash.put("info", "Hello, <é>");
  return redirect("/");
};

const PLACES = {
  mount: ({ ann }) => ann.get("/?run=1"),
  "a page action": ({ ann }) => ann.post("/run"),
  "an API route": ({ ann }) => ann.post("/api/run"),
  async "a method"({ ann, joinIndex }) {
    const socket = await joinIndex();
    await socket.call("run");
    for (const ticket of ticketsOf(socket)) await ann.redeem(ticket);
  },
};

test.each(Object.entries(PLACES))("%s sets the session, and a flash that one page shows", async (_name, visit) => {
  const started = await start();
  act = signIn;
  await visit(started);
  expect([await started.shown(), await started.shown()]).toEqual(["ann|Hello, &lt;é&gt;", "ann|"]);
  expect([...started.ann.cookies.keys()]).toEqual(["wb_session"]);
  expect(started.ann.cookies.get("wb_session")).not.toMatch(/"ann"|YW5u/);

  act = (ctx) => ctx.session.clear();
  await visit(started);
  expect(started.ann.cookies.size).toBe(0);
});

test.each(Object.entries(PLACES))("%s that fails changes no cookie", async (_name, visit) => {
  const started = await start();
  act = (ctx) => {
    ctx.cookies.set("a", "b");
    signIn(ctx);
    throw new Error("Too late.");
  };
  await visit(started);
  expect(started.ann.cookies.size).toBe(0);
});

test("the cookie is HttpOnly and Lax, Secure over HTTPS, and kept from shared caches", async () => {
  const { ann } = await start({ basePath: "/app" });
  act = (ctx) => {
    ctx.session.put("user", "ann");
    ctx.cookies.set("theme", "dark; é", { httpOnly: false, maxAge: 60 });
    return new Response(ctx.cookies.get("theme"), { headers: { "cache-control": "public, max-age=60" } });
  };
  const { headers, text } = await ann.post("/app/api/run");
  expect([text, headers["cache-control"]]).toEqual(["dark; é", "private, no-cache"]);
  expect(headers["set-cookie"]).toEqual([
    "theme=dark%3B%20%C3%A9; Max-Age=60; Path=/; SameSite=Lax",
    expect.stringMatching(/^wb_session=Fe26.*; Max-Age=2592000; Path=\/app; HttpOnly; SameSite=Lax$/),
  ]);
  const secure = await ann.post("/app/api/run", { "x-forwarded-proto": "https" });
  expect(secure.headers["set-cookie"].map((line) => line.includes("; Secure"))).toEqual([true, true]);
});

test("a cookie that is altered, too old, of another kind or of another secret is an empty session", async () => {
  const { site, ann, shown } = await start({ session: { secret: SECRET, maxAgeMs: 60_000 } });
  act = (ctx) => {
    ctx.flash.put("user", "eve");
    return signIn(ctx);
  };
  await ann.post("/run");
  const sealed = ann.cookies.get("wb_session");
  const flipped = [10, 80, 110, sealed.length - 9].map(
    (at) => sealed.slice(0, at) + (sealed[at] === "a" ? "b" : "a") + sealed.slice(at + 1),
  );
  for (const value of [
    ...flipped,
    sealed.slice(0, -5),
    "",
    "%",
    "*******",
    "x".repeat(3000),
    ann.cookies.get("wb_session_flash"),
  ]) {
    expect(await shown(visitor(site, new Map([["wb_session", value]])))).toBe("nobody|");
  }
  const other = await start({ session: { secret: `other ${SECRET}` } });
  expect(await other.shown(visitor(other.site, new Map(ann.cookies)))).toBe("nobody|");
  moveClock(60_000);
  expect(await shown()).toMatch(/^nobody/);
  expect(site.logs).toEqual([]);
});

test("a page load moves a session to the newest secret, and keeps it alive", async () => {
  const old = await start();
  act = (ctx) => ctx.session.put("user", "ann");
  await old.ann.post("/run");
  const both = await start({ session: { secret: [`new ${SECRET}`, SECRET, undefined] } });
  expect(await both.shown(visitor(both.site, old.ann.cookies))).toBe("ann|");
  const { site, shown } = await start({ session: { secret: `new ${SECRET}` } });
  for (const _ of [1, 2]) {
    expect(await shown(visitor(site, old.ann.cookies))).toBe("ann|");
    moveClock(20 * 86_400_000);
  }
});

test("a flash outlasts an image and a redirect", async () => {
  const { ann, shown } = await start();
  act = signIn;
  await ann.post("/run");
  await shown(ann, { "sec-fetch-dest": "image" });
  act = (ctx) => redirect(`/?read=${!!ctx.flash.get("info")}`);
  expect((await ann.get("/?run=1")).headers.location).toBe("/?read=true");
  expect(await shown()).toMatch(/Hello/);
});

test.each([
  [(ctx) => ctx.session.put("big", "é".repeat(1400)), /would be 2810 bytes, and its cookie holds 2700/],
  [(ctx) => ctx.session.put("at", new Date()), /session.put: at is/],
  [(ctx) => ctx.flash.put("info", 1), /takes a string as its text/],
  [(ctx) => ctx.cookies.set("a\r\nb", "c"), /cannot write the cookie "a\\r\\nb"/],
  [(ctx) => ctx.cookies.set("a", "b", { path: "/; Secure" }), /cannot write the cookie "a"/],
  [(ctx) => ctx.cookies.set("a", "b".repeat(5000)), /browsers drop one over 4096/],
  [(ctx) => ctx.cookies.set("a", "b", { maxage: 1 }), /Did you mean "maxAge"/],
])("a mistake is named: %#", async (mistake, message) => {
  const { joinIndex } = await start({ dev: true });
  act = mistake;
  expect((await (await joinIndex()).call("run")).message).toMatch(message);
});

test("a session of 1,500 bytes leaves room in 4 KiB for a browser's other headers", async () => {
  const { ann } = await start();
  act = (ctx) => ctx.session.put("a", "b".repeat(1492));
  await ann.post("/run");
  expect(ann.cookies.get("wb_session").length).toBeLessThan(270 + 2000);
});

test("the largest session fits its cookie", async () => {
  const { ann } = await start({ session: { secret: SECRET, name: "n".repeat(64) } });
  act = (ctx) => ctx.session.put("a", "b".repeat(2692));
  const [line] = (await ann.post("/run")).headers["set-cookie"];
  expect(line.length).toBeLessThanOrEqual(4096);
});

test.each([undefined, "", "short", "a".repeat(40), [SECRET, "short"]].map((secret) => [secret]))(
  "the secret %j stops the start, except in development",
  async (secret) => {
    await expect(createApp({ session: { secret } }).listen({ port: 0 })).rejects.toThrow(
      /"secret" is (missing|too short)/,
    );
    const { site, ann, shown } = await start({ session: { secret }, dev: true });
    act = signIn;
    await ann.post("/run");
    expect([await shown(), site.logs.map(({ level }) => level)]).toEqual([expect.stringMatching(/^ann/), ["warn"]]);
  },
);

test("a method's cookies never pass through its socket, and come before its answer", async () => {
  const { ann, joinIndex } = await start();
  const socket = await joinIndex();
  act = (ctx) => {
    ctx.cookies.set("token", "hidden-value");
    return signIn(ctx);
  };
  const answer = await socket.call("run");
  expect(answer.actions).toEqual([{ do: "navigate", url: "/" }]);
  expect(socket.frames.at(-2)["wb:cookies"]).toMatchObject({ page: socket.page, url: "/" });
  expect(socket.texts.join()).not.toMatch(/hidden-value|Hello/);
  act = (ctx) => [{ n: `${ctx.session.get("user")} ${ctx.cookies.get("token")}` }];
  expect((await socket.call("run")).patch).toEqual({ n: "ann hidden-value" });
  expect((await ann.redeem(ticketsOf(socket)[0])).text).toBe("");
});

test("a ticket serves one request of its own page and identity, which may repeat until it is confirmed", async () => {
  const authenticate = (_request, { cookies }) => cookies.get("who") ?? "guest";
  const { site, ann, joinIndex } = await start({ authenticate });
  const [socket, otherPage] = [await joinIndex(), await joinIndex()];
  act = signIn;
  await socket.call("run");
  const [ticket] = ticketsOf(socket);
  const again = await ann.join({ page: socket.page });
  expect((await again.frame((frame) => frame["wb:cookies"]))["wb:cookies"]).toEqual({ ...ticket, isLate: true });
  const statusOf = async (who, ...request) => (await who.redeem(...request)).status;
  expect(await statusOf(visitor(site, new Map([["who", "eve"]])), ticket)).toBe(410);
  expect(await statusOf(ann, { ...ticket, page: otherPage.page })).toBe(410);
  expect(await statusOf(ann, ticket)).toBe(204);
  expect(await statusOf(visitor(site), ticket, "another-claim")).toBe(410);
  await ann.confirm(ticket, "another-claim");
  expect(await statusOf(ann, ticket)).toBe(204);
  await ann.confirm(ticket);
  expect(await statusOf(ann, ticket)).toBe(410);
});

test("a ticket outlasts a failure of authenticate, and serves the cookie that its method has revoked", async () => {
  const tokens = new Map([
    ["old", "ann"],
    ["other", "eve"],
  ]);
  let isDown = false;
  const authenticate = (_request, { cookies }) =>
    isDown ? Promise.reject(new Error("Down.")) : tokens.get(cookies.get("token"));
  const { site, ann, joinIndex } = await start({ authenticate });
  ann.cookies.set("token", "old");
  const socket = await joinIndex();
  act = (ctx) => void (tokens.delete("old") && ctx.cookies.set("token", "new"));
  await socket.call("run");
  const [ticket] = ticketsOf(socket);
  expect((await visitor(site).redeem(ticket)).status).toBe(410);
  expect((await visitor(site, new Map([["token", "other"]])).redeem(ticket)).status).toBe(410);
  isDown = true;
  expect((await visitor(site).redeem(ticket)).status).toBe(503);
  isDown = false;
  await ann.redeem(ticket);
  expect(ann.cookies.get("token")).toBe("new");
});

test("a method's change goes on top of what another tab has put into the session", async () => {
  const { ann, shown, joinIndex } = await start();
  const socket = await joinIndex();
  act = (ctx) => ctx.session.put("user", "ann");
  await ann.post("/run");
  act = (ctx) => ctx.session.put("theme", "dark");
  await socket.call("run");
  await ann.redeem(ticketsOf(socket)[0]);
  expect(await shown()).toBe("ann|");
});

test.each([
  ["authenticate", (_request, { cookies }) => cookies.get("id") ?? cookies.set("id", "v1") ?? "v1", () => {}],
  ["mount", (_request, { session }) => session.get("id") ?? "new", (ctx) => ctx.session.put("id", "v1")],
  [
    "responseHeaders",
    (request) => /id=(\w+)/.exec(request.headers.get("cookie"))?.[1] ?? "new",
    (ctx) => ctx.responseHeaders.append("set-cookie", "id=v1"),
  ],
])("a page is live when %s sets the cookie that makes its identity", async (_name, authenticate, mount) => {
  const { site, ann } = await start({ authenticate });
  act = mount;
  const { text } = await ann.get("/?run=1");
  await ann.join({ page: pageIdOf(text), owner: /"owner":"(.*?)"/.exec(text)[1] });
  expect(site.app.inspect()[0]).toMatchObject({ identity: "v1", phase: "attached" });
});

test("what authenticate sets for a socket comes with the upgrade", async () => {
  const { site } = await start({ authenticate: (_request, { cookies }) => cookies.set("id", "v1") ?? "v1" });
  let lines;
  const finishRequest = (request) => request.once("upgrade", ({ headers }) => (lines = headers["set-cookie"])).end();
  await openSocket(site.url, { finishRequest });
  expect(lines).toEqual(["id=v1; Path=/; HttpOnly; SameSite=Lax"]);
});

test("with identityKey, the same person keeps a page though other fields change, and is seen as they are now", async () => {
  let identity = { id: 1, name: "Ann" };
  const { site, ann } = await start({ authenticate: () => identity, identityKey: ({ id }) => id });
  const { text } = await ann.get("/");
  const join = () => ann.join({ page: pageIdOf(text), owner: /"owner":"(.*?)"/.exec(text)[1] });
  identity = { id: 1, name: "Anne" };
  await join();
  expect(site.app.inspect()[0].identity).toEqual(identity);
  identity = { id: 2, name: "Anne" };
  await expect(join()).rejects.toThrow("unauthorized");
});
