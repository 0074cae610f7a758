// Who a request is, and what it may reach, on the less usual ways in.

import { createApp, defineComponent, defineGuard, defineMethod, definePage, html } from "wirebind";
import { openApp } from "../../dist/packages/testing/index.js";
import { afterTest } from "../support/app.js";
import { pageIdOf } from "../support/http.js";
import { siteOptions, startSite } from "../support/inline-site.js";
import { eventually } from "../support/wait.js";
import { counter } from "../views/open.jsx";
import { SECRET, ticketsOf, visitor } from "./visitor.js";

async function openSite(site) {
  const app = await openApp(siteOptions(site));
  afterTest(() => app.close());
  return app;
}

const authenticate = (_request, { cookies }) => ({ id: cookies.get("id") });
const index = definePage({ initialState: {}, actions: { save: () => "saved" }, render: () => html`` });

test("an async identityKey is refused at once", () => {
  expect(() => createApp({ identityKey: async ({ id }) => id })).toThrow(
    '"identityKey" must be a function that is not',
  );
});

test.each([
  ["a promise", ({ id }) => Promise.resolve(id)],
  ["a Date", ({ id }) => new Date(Number(id))],
  ["a bigint", ({ id }) => BigInt(id)],
])("an identityKey that gives %s does not make two people one", async (_name, identityKey) => {
  const app = await openSite({ pages: { index }, authenticate, identityKey });
  const [ann, bob] = ["1", "2"].map((id) => app.visitor({ cookies: { id } }));
  const save = { method: "POST", headers: { "x-wirebind-page": (await ann.open("/")).id } };
  expect([(await ann.fetch("/save", save)).status, (await bob.fetch("/save", save)).status]).toEqual([200, 410]);
});

test("disconnect refuses a function that gives a promise, and signs nobody out", async () => {
  const app = await openSite({ pages: { index }, authenticate });
  const page = await app.visitor({ cookies: { id: "1" } }).open("/");
  await expect(app.disconnect(async ({ id }) => id === "2")).rejects.toThrow("cannot be async");
  expect(page.connected).toBe(true);
});

test("over TLS a guard sees https for a socket, as it does for the load", async () => {
  const seen = [];
  const page = definePage({ initialState: {}, onQuery() {}, render: () => html`` });
  const _guard = defineGuard(({ url }) => void seen.push(url.href));
  const app = createApp(siteOptions({ pages: { index: page, _guard } }));
  afterTest(() => app.close());
  const ask = async (path, init) => (await app.fetch(new Request(`https://localhost${path}`, init))).text();
  const poll = (query, ...lines) => ask(`/_wb/poll?v=1&${query}`, { method: "POST", body: lines.join("\n") });
  const frames = [
    { t: "join", v: 1, url: "/", page: pageIdOf(await ask("/")) },
    { t: "call", id: 1, method: "wb:query", req: { value: "a=1" } },
  ];
  const [, link] = (await poll("do=open")).split("\n");
  await poll("do=send", link, ...frames.map((frame) => JSON.stringify(frame)));
  await eventually(() => seen.length === 3);
  expect(seen).toEqual(["https://localhost/", "https://localhost/", "https://localhost/?a=1"]);
});

test("a page takes the components of a newer instance only if that has its own path", async () => {
  const Team = counter("Team", { view: (_state, { props }) => <p>{props.name}</p> });
  let loads = 0;
  const team = definePage({ render: (_data, _$, { params }) => <Team name={`${params.name}${++loads}`} /> });
  const app = await openSite({ pages: { "[name]": team } });
  const [a, b, again] = [await app.open("/a"), await app.open("/b"), await app.open("/a")];
  await a.call("wb:view", { value: b.id });
  expect(a.find("p").text).toBe("a1");
  await a.call("wb:view", { value: again.id });
  expect(a.find("p").text).toBe("a3");
});

describe("the cookies of a check that throws are dropped, and those of one that refuses are sent", () => {
  const check = (request, { session }) => {
    session.put("userId", 1);
    if (request.url.endsWith("throw")) throw new Error("Away.");
    return new Response(null, { status: 403 });
  };

  test.each([
    ["authenticate", { authenticate: check, pages: { index } }],
    ["a guard", { pages: { index, _guard: defineGuard((ctx) => check(ctx.request, ctx)) } }],
  ])("%s", async (_name, site) => {
    const app = await openSite({ ...site, session: { secret: SECRET } });
    await app.fetch("/?throw");
    expect(await app.session()).toEqual({});
    await app.fetch("/");
    expect(await app.session()).toEqual({ userId: 1 });
  });
});

test("when one message reaches several components, every cookie comes ahead of their update", async () => {
  const Note = defineComponent({
    name: "Note",
    initialState(_props, ctx) {
      ctx.cookies.set("note", "shown");
      return {};
    },
    view: () => <p>Noted</p>,
  });
  const hear = defineMethod("hear", (_state, _req, ctx) => {
    if (!ctx.props.isLast) return undefined;
    ctx.cookies.set("news", "heard");
    return [{ hasHeard: true }];
  });
  const Row = defineComponent({
    name: "Row",
    initialState(_props, ctx) {
      ctx.sub("news");
      return { hasHeard: false };
    },
    methods: [hear],
    view: ({ hasHeard }) => <div>{hasHeard && <Note />}</div>,
  });
  const view = () => [<Row key="first" />, <Row key="last" isLast />];
  const site = await startSite({ pages: { index: definePage({ initialState: {}, view }) } });
  const ann = visitor(site);
  const socket = await ann.join({ page: pageIdOf((await ann.get("/")).text) });
  site.app.pub("news", hear);
  const update = () => socket.frames.findIndex((frame) => JSON.stringify(frame).includes("Noted"));
  await eventually(() => update() >= 0);
  for (const ticket of ticketsOf({ frames: socket.frames.slice(0, update()) })) await ann.redeem(ticket);
  expect(Object.fromEntries(ann.cookies)).toEqual({ news: "heard", note: "shown" });
});
