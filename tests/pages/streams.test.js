import { once } from "node:events";
import { get } from "node:http";
import { expect, test } from "@jest/globals";
import { defineMethod, definePage, html, memory, stream } from "wirebind";
import { afterTest } from "../support/app.js";
import { pageIdOf } from "../support/http.js";
import { startSite } from "../support/inline-site.js";
import { gate } from "../support/methods.js";
import { joinPage } from "../support/socket.js";
import { eventually, until } from "../support/wait.js";

async function startFeed(produce, streamOptions, options) {
  const site = await startSite({ api: { feed: { GET: () => stream(produce, streamOptions) } }, ...options });
  return { ...site, feed: `http://127.0.0.1:${site.port}${options?.basePath ?? ""}/api/feed` };
}

async function startAction(actions, options) {
  const show = defineMethod("show", (_state, _req, ctx) => [{ n: ctx.store.get("n", 0) }]);
  const index = definePage({ initialState: { n: 0 }, methods: [show], actions, render: () => html`` });
  const site = await startSite({ pages: { index }, ...options });
  const id = pageIdOf(await textOf(site.url));
  const post = (name) => fetch(`${site.url}/${name}`, { method: "POST", headers: { "x-wirebind-page": id } });
  return { ...site, id, post };
}

const textOf = async (url) => (await fetch(url)).text();

/** A response that nothing reads until the test does. */
async function openPaused(url) {
  const [response] = await once(get(url, { agent: false }), "response");
  afterTest(() => response.destroy());
  return response.on("error", () => {});
}

test.each([
  ["text", "hello", "data: hello\n\n"],
  ["empty text", "", "data: \n\n"],
  ["a leading space and other scripts", " é 日本 🙂", "data:  é 日本 🙂\n\n"],
  ["a number", 0, "data: 0\n\n"],
  ["an object", { a: "x\ny" }, 'data: {"a":"x\\ny"}\n\n'],
  ["a list", [1, null], "data: [1,null]\n\n"],
  ["html", html`<b>${"<i>"}</b>`, "data: <b>&lt;i&gt;</b>\n\n"],
  ["a named event", { event: "tick", data: { n: 1 }, id: 7 }, 'event: tick\nid: 7\ndata: {"n":1}\n\n'],
  ["a named event with no data", { event: "tick" }, "event: tick\ndata: \n\n"],
  ["the default name", { event: "message", data: "a", id: "1" }, "id: 1\ndata: a\n\n"],
  ["an object that only has an event field", { event: "gig", at: 9 }, 'data: {"event":"gig","at":9}\n\n'],
  ["CR, LF and CRLF", "a\rb\nc\r\n\nevent: d", "data: a\ndata: b\ndata: c\ndata: \ndata: event: d\n\n"],
])("send writes %s", async (_what, message, expected) => {
  const { feed, logs } = await startFeed((send) => send(message));
  expect(await textOf(feed)).toBe(expected);
  expect(logs).toEqual([]);
});

test.each([
  [{ event: "a\nb" }, '"event" cannot hold a line end'],
  [{ event: "a\rb" }, '"event" cannot hold a line end'],
  [{ event: "a", id: "1\r\n" }, '"id" cannot hold a line end'],
  [{ event: "a", id: "\0" }, '"id" cannot hold a line end or NUL'],
  [undefined, "send takes text, html, JSON"],
])("send refuses %j", async (message, cause) => {
  const { feed, logs } = await startFeed((send) => send(message));
  expect(await textOf(feed)).toMatch(/^event: error\ndata: .*\n\n$/);
  expect(logs).toMatchObject([{ text: expect.stringContaining(cause) }]);
});

test("stream checks its arguments", () => {
  expect(() => stream("text")).toThrow("stream takes a function");
  expect(() => stream(() => {}, { end: "a\nb" })).toThrow("end");
  expect(() => stream(() => {}, { keepAliveMs: 0 })).toThrow("keepAliveMs");
});

test("streamed html gets the base path, as a fragment does, and text is left alone", async () => {
  const markup = html`<a hx-post="/go"></a>`;
  const messages = [markup, { event: "e", data: markup }, String(markup)];
  const { feed } = await startFeed((send) => Promise.all(messages.map(send)), {}, { basePath: "/app" });
  expect((await textOf(feed)).match(/".*"/g)).toEqual(['"/app/go"', '"/app/go"', '"/go"']);
});

test("headers come before the first event, a quiet stream gets comments, and leaving aborts it", async () => {
  let signal;
  const produce = (_send, given) => {
    signal = given;
    return once(signal, "abort");
  };
  const { feed, logs } = await startFeed(produce, { keepAliveMs: 5 });
  const response = await openPaused(feed);
  expect(response.headers).toMatchObject({
    "content-type": "text/event-stream; charset=utf-8",
    "x-accel-buffering": "no",
  });
  expect(String(await once(response, "data"))).toMatch(/^(: keep-alive\n\n)+$/);
  expect(signal.aborted).toBe(false);
  response.destroy();
  await until(() => signal.aborted);
  expect(logs).toEqual([]);
});

test("HEAD does not start the stream", async () => {
  let runs = 0;
  const { feed } = await startFeed(() => runs++);
  expect((await fetch(feed, { method: "HEAD" })).status).toBe(200);
  await textOf(feed);
  expect(runs).toBe(1);
});

test("awaiting send waits for a slow reader, and loses nothing", async () => {
  const [count, chunk] = [1000, "x".repeat(65_536)];
  let sent = 0;
  const { feed, url, logs } = await startFeed(async (send) => {
    for (; sent < count; sent++) await send(chunk);
  });
  const response = await openPaused(feed);
  await eventually(async () => {
    const before = sent;
    await textOf(url);
    return sent === before;
  });
  expect(sent).toBeLessThan(count / 2);
  let bytes = 0;
  for await (const part of response) bytes += part.length;
  expect(bytes).toBe(count * `data: ${chunk}\n\n`.length);
  expect(logs).toEqual([]);
});

test("a loop that never looks at the signal ends when the reader leaves", async () => {
  let failure;
  const { feed, logs } = await startFeed(async (send) => {
    try {
      for (;;) await send("x".repeat(1000));
    } catch (error) {
      failure = error;
      throw error;
    }
  });
  (await openPaused(feed)).destroy();
  expect((await until(() => failure)).name).toBe("AbortError");
  expect(logs).toEqual([]);
});

test("a producer that does not await is stopped at maxBufferedBytes", async () => {
  const produce = (send) => {
    for (let n = 0; n < 1000; n++) send("x".repeat(1000));
  };
  const { feed, logs } = await startFeed(produce, {}, { limits: { maxBufferedBytes: 10_000 } });
  const text = await textOf(feed);
  expect(text.length).toBeLessThan(40_000);
  expect(text).toMatch(/event: error\ndata: .*maxBufferedBytes.*\n\n$/);
  expect(logs).toHaveLength(1);
});

test.each([false, true])("an error is logged, and told in full only in development (dev: %s)", async (dev) => {
  const produce = async (send) => {
    await send("first");
    throw new Error("<secret>");
  };
  const { feed, logs } = await startFeed(produce, { end: "done" }, { dev });
  const text = await textOf(feed);
  expect(text).toMatch(/^data: first\n\nevent: error\ndata: [^<]*\n\nevent: done\n/);
  expect(text.includes("secret")).toBe(dev);
  expect(logs.filter(({ level }) => level === "error")).toMatchObject([{ text: "A stream failed. <secret>" }]);
});

test("a reader that comes back after the end event gets 204", async () => {
  const { feed } = await startFeed((send) => send("a"), { end: "done" });
  const [, id] = /^data: a\n\nevent: done\nid: (.+)\ndata: \n\n$/.exec(await textOf(feed));
  expect((await fetch(feed, { headers: { "last-event-id": id } })).status).toBe(204);
});

test("a stream does not hold the mailbox, and can write the store and trigger", async () => {
  const { opened, open } = gate();
  const { url, id, post } = await startAction({
    add: (_params, ctx) => ctx.store.update("n", 0, (n) => n + 1),
    run: (_params, ctx) =>
      stream(async (send) => {
        await opened;
        await send(ctx.store.update("n", 0, (n) => n + 10));
        ctx.trigger("show");
      }),
  });
  const page = await joinPage(url, { page: id });
  const running = await post("run");
  expect(await (await post("add")).text()).toBe("1");
  await page.call("show");
  expect(page.state.n).toBe(1);
  open();
  // On uWebSockets.js a stream that starts quietly opens with a comment.
  expect(await running.text()).toMatch(/^(:\n\n)?data: 11\n\n$/);
  await until(() => page.state.n === 11);
  expect(await (await post("add")).text()).toBe("12");
});

test.each(["an API route", "a page action"])(
  "server.close() aborts an open stream of %s, with no end event",
  async (kind) => {
    let signal;
    const produce = (send, given) => {
      signal = given;
      send("a");
      return new Promise(() => {});
    };
    const options = { end: "done" };
    const site = await (kind === "an API route"
      ? startFeed(produce, options)
      : startAction({ run: () => stream(produce, options) }));
    const text = (await (site.feed ? fetch(site.feed) : site.post("run"))).text();
    await site.server.close();
    expect(signal.aborted).toBe(true);
    expect(await text).toBe("data: a\n\n");
  },
);

test("a stream whose reply could not be stored is stopped, and does not hold its page awake", async () => {
  const backend = memory();
  let isStoring = true;
  backend.keep = () => ({ changed() {}, publish() {}, remove() {}, whenStored: (effect) => effect(isStoring) });
  const { post, app } = await startAction({ feed: () => stream(() => new Promise(() => {})) }, { backend, graceMs: 1 });
  isStoring = false;
  expect((await post("feed")).status).toBe(503);
  await eventually(() => expect(app.stats().pages.asleep).toBe(1));
});
