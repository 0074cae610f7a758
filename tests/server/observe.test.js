import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { expect, jest, test } from "@jest/globals";
import { pino } from "pino";
import { defineMethod, definePage, html, stream } from "wirebind";
import { afterTest, startApp } from "../support/app.js";
import { startSite } from "../support/inline-site.js";
import { joinPage, openSocket } from "../support/socket.js";
import { eventually, until } from "../support/wait.js";

const throwing = (name) => () => {
  throw new Error(name);
};
const add = defineMethod("add", (state) => [{ count: state.count + 1 }]);
const fail = defineMethod("fail", throwing("method"));
const live = { initialState: { count: 0 }, methods: [add, fail] };

function listen(name) {
  const events = [];
  const record = (event) => events.push(event);
  subscribe(name, record);
  afterTest(() => unsubscribe(name, record));
  return events;
}

test("pino is a logger as it is", async () => {
  const lines = [];
  const { url } = await startApp({ ...live, logger: pino({}, { write: (line) => lines.push(JSON.parse(line)) }) });
  const client = await joinPage(url);
  await client.call("unknown");
  await client.call("fail");
  const err = { type: "Error", message: "method", stack: expect.stringContaining("observe.test.js") };
  expect(lines).toMatchObject([{ level: 50, msg: 'The method "fail" failed.', pageId: client.page, err }]);
});

test("onError hears of each kind of failure once", async () => {
  const heard = [];
  const render = () => html`<p>page</p>`;
  const methods = [
    fail,
    defineMethod("bad", () => 1),
    defineMethod("hang", () => new Promise(() => {})),
    defineMethod("triggered", throwing("trigger")),
    defineMethod("published", throwing("channel")),
    defineMethod("start", (_state, _req, ctx) => {
      ctx.trigger("triggered");
      ctx.pub("clients", "published");
      ctx.task(throwing("task"));
    }),
  ];
  let connects = 0;
  const { app, url } = await startSite({
    onError: (error, info) =>
      heard.push({ cause: error.code ?? (error.name === "Error" ? error.message : error.name), ...info }),
    authenticate: (request) => (request.url.endsWith("/locked") ? throwing("authenticate")() : "ada"),
    limits: { handlerTimeoutMs: 200 },
    initialState: (ctx) => (ctx.params.broken ? throwing("initialState")() : {}),
    onConnect: () => (connects++ === 0 ? throwing("onConnect")() : undefined),
    onClose: throwing("onClose"),
    methods,
    pages: {
      mount: definePage({ mount: throwing("mount"), render }),
      render: definePage({ render: throwing("render") }),
      locked: definePage({ render }),
      form: definePage({ render, actions: { save: throwing("action") } }),
    },
    api: { data: { GET: throwing("api") }, feed: { GET: () => stream(throwing("stream")) } },
  });
  const client = await joinPage(url);
  for (const name of ["fail", "bad", "hang", "start", "unknown"]) await client.call(name);
  await (await openSocket(url)).join({ url: "/?broken=1" });
  for (const path of ["mount", "render", "locked", "api/data", "api/feed", "nope"])
    await (await fetch(`${url}/${path}`)).text();
  await fetch(`${url}/form/save`, { method: "POST" });
  await app.disconnect(() => true);

  const causes =
    "BadResult action api authenticate channel initialState method mount onClose onConnect render stream task timeout trigger";
  await eventually(() => expect(heard.map(({ cause }) => cause).sort()).toEqual(causes.split(" ")));
  expect(heard).toContainEqual({ cause: "method", message: 'The method "fail" failed.', pageId: client.page });
});

test.each([
  ["throws", throwing("tracker")],
  ["rejects", async () => throwing("tracker")()],
])("an onError that %s is logged, and the page lives on", async (_how, onError) => {
  const { url, logs } = await startApp({ ...live, onError });
  const client = await joinPage(url);
  expect(await client.call("fail")).toMatchObject({ code: "handler_error" });
  await client.call("add");
  expect(client.state).toEqual({ count: 1 });
  expect(logs.map(({ text }) => text)).toEqual(['The method "fail" failed. method', "onError failed. tracker"]);
});

test("a logger that throws loses neither the entry, onError nor the page", async () => {
  const printed = jest.spyOn(console, "error").mockImplementation(() => {});
  afterTest(() => printed.mockRestore());
  const heard = [];
  const logger = { info() {}, warn() {}, error: throwing("disk full") };
  const { url } = await startApp({ ...live, logger, onError: (error) => heard.push(error.message) });
  const client = await joinPage(url);
  expect(await client.call("fail")).toMatchObject({ code: "handler_error" });
  await client.call("add");
  expect([client.state, heard]).toEqual([{ count: 1 }, ["method"]]);
  expect(printed.mock.calls.join()).toMatch(/The method "fail" failed.*The logger failed.*disk full/s);
});

test("stats count pages by phase, sockets, channels, joins and calls", async () => {
  const { app, url } = await startApp({ ...live, graceMs: 0, onConnect: (ctx) => ctx.sub("room") });
  const [stays, leaves] = [await joinPage(url), await joinPage(url)];
  for (const name of ["add", "fail", "unknown"]) await stays.call(name);
  leaves.socket.close();
  await until(() => app.stats().pages.asleep);
  const pages = { total: 2, attached: 1, detached: 0, asleep: 1 };
  const memory = expect.any(Object);
  expect(app.stats()).toEqual({ pages, memory, sockets: 1, channels: 2, joins: 2, calls: 3, failedCalls: 2 });
});

test("joins, calls and errors are published on their channels", async () => {
  const [joins, calls, errors] = ["join", "call", "error"].map((name) => listen(`wirebind:${name}`));
  const { url } = await startApp(live);
  const client = await joinPage(url, { url: "/a" });
  const { patch } = await client.call("add");
  await client.call("fail");
  await client.call("unknown");
  await joinPage(url, { page: client.page });

  const page = { pageId: client.page, url: "/a" };
  expect(joins).toEqual([false, true].map((resumed) => ({ ...page, resumed, missed: false })));
  const item = { ...page, durationMs: expect.any(Number), patchBytes: 0 };
  expect(calls).toEqual([
    { ...item, source: "initialState" },
    { ...item, source: 'The method "add"', method: "add", patchBytes: JSON.stringify(patch).length },
    { ...item, source: 'The method "fail"', method: "fail", code: "handler_error" },
    { ...item, source: 'The method "?"', code: "unknown_method" },
  ]);
  expect(errors).toEqual([{ error: new Error("method"), message: 'The method "fail" failed.', pageId: client.page }]);
});
