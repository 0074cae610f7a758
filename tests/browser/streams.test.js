import { once } from "node:events";
import { describe, expect, test } from "@jest/globals";
import { defineMethod, definePage, html, raw, stream } from "wirebind";
import { eventually, expectText, until, useBrowser } from "../support/browser.js";
import { startSite } from "../support/inline-site.js";
import { gate } from "../support/methods.js";
import { startNginx } from "../support/nginx.js";

const browser = useBrowser();
const BLANK = { index: definePage({ render: () => html`` }) };

async function listen(url, names) {
  const page = await browser.open(url, { connected: false });
  await page.evaluate((names) => {
    window.got = [];
    window.source = new EventSource("/api/feed");
    for (const name of names) source.addEventListener(name, ({ type, data }) => got.push([type, data]));
  }, names);
  const expectEvents = (events) => eventually(async () => expect(await page.evaluate(() => got)).toEqual(events));
  return { page, expectEvents };
}

test("EventSource reads every kind of event, and does not start over after the end", async () => {
  let runs = 0;
  const produce = async (send) => {
    runs++;
    for (const message of [" é", "a\rb\nc\r\nd\n", { n: 1 }, { event: "tick" }]) await send(message);
  };
  const { url } = await startSite({ pages: BLANK, api: { feed: { GET: () => stream(produce, { end: "done" }) } } });
  const { page, expectEvents } = await listen(url, ["message", "tick", "done"]);
  await until(() => page.evaluate(() => source.readyState === EventSource.CLOSED));
  const messages = [" é", "a\nb\nc\nd\n", '{"n":1}'].map((data) => ["message", data]);
  await expectEvents([...messages, ["tick", ""], ["done", ""]]);
  expect(runs).toBe(1);
});

test("behind nginx, html with line ends arrives whole, event by event, and closing aborts", async () => {
  const { opened, open } = gate();
  let hasLeft = false;
  const produce = async (send, signal) => {
    await send(raw("<pre>a\r\n\r\nb</pre>"));
    await opened;
    await send("second");
    await once(signal, "abort");
    hasLeft = true;
  };
  const { url } = await startSite({ pages: BLANK, api: { feed: { GET: () => stream(produce) } } });
  const nginx = await startNginx(`gzip on; gzip_types *; location / { proxy_pass ${url}; proxy_http_version 1.1; }`);
  const { page, expectEvents } = await listen(nginx.url, ["message"]);
  const first = ["message", "<pre>a\n\nb</pre>"];
  await expectEvents([first]);
  open();
  await expectEvents([first, ["message", "second"]]);
  await page.evaluate(() => source.close());
  await until(() => hasLeft);
});

const READERS = {
  2: '<div id="out" sse-connect="/api/feed" sse-swap="message" sse-close="done" hx-swap="beforeend"></div>',
  4: '<div id="out" hx-sse:connect="/api/feed" hx-sse:close="done" hx-swap="beforeend"></div>',
};

describe.each([2, 4])("htmx %i", (htmx) => {
  const reader = raw(READERS[htmx]);

  async function open(body, produce, options) {
    const signals = [];
    const run = () =>
      stream(
        (send, signal) => {
          signals.push(signal);
          return produce(send, signal);
        },
        { end: "done" },
      );
    const index = definePage({
      initialState: { shown: false, name: "bound" },
      methods: [defineMethod("toggle", ({ shown }) => [{ shown: !shown }])],
      actions: { run, reader: () => reader, clear: () => "" },
      render: () => html`<main hx-ext="sse">${body}</main>`,
    });
    const { url } = await startSite({ htmx, pages: { index }, api: { feed: { GET: run } }, ...options });
    return { page: await browser.open(url), signals };
  }

  async function sendAndWait(send, signal) {
    await send(html`<p>open</p>`);
    await once(signal, "abort");
  }

  test.each([undefined, "/app"])(
    "swaps events in as they come, and closes at the end (basePath %s)",
    async (basePath) => {
      const { opened, open: proceed } = gate();
      const produce = async (send) => {
        await send(html`<p>${"<i>a\nb"}</p>`);
        await opened;
        await send(html`<p wb-text="name"></p>`);
      };
      const { page, signals } = await open(reader, produce, { basePath });
      await expectText(page, "#out p", "<i>a\nb");
      await page.evaluate(() => {
        for (const type of ["htmx:sseClose", "htmx:sse:close"]) {
          document.addEventListener(type, ({ detail }) => Object.assign(window, { why: detail.reason ?? detail.type }));
        }
      });
      proceed();
      await expectText(page, "#out p", ["<i>a\nb", "bound"]);
      await until(() => page.evaluate(() => window.why === "message"));
      expect(signals).toHaveLength(1);
    },
  );

  test("an owner that htmx swaps in connects once, and aborts when htmx swaps it out", async () => {
    const body = html`<button id="in" hx-post="/reader" hx-target="section">in</button>
      <button id="away" hx-post="/clear" hx-target="section">out</button><section></section>`;
    const { page, signals } = await open(body, sendAndWait);
    await page.click("#in");
    await expectText(page, "#out p", "open");
    await until(() => page.evaluate(() => !document.querySelector(".htmx-added,.htmx-settling")));
    await page.click("#away");
    await until(() => signals[0].aborted);
    expect(signals).toHaveLength(1);
  });

  test("an owner inside wb-if connects when shown, and aborts when hidden", async () => {
    const { page, signals } = await open(
      html`<template wb-if="shown"><section>${reader}</section></template>`,
      sendAndWait,
    );
    for (const round of [0, 1]) {
      await page.evaluate(() => Wirebind.call("toggle"));
      await expectText(page, "#out p", "open");
      await page.evaluate(() => Wirebind.call("toggle"));
      await until(() => signals[round].aborted);
    }
    expect(signals).toHaveLength(2);
  });

  test("an owner that moves keeps its one stream, and aborts when a script removes it", async () => {
    const { page, signals } = await open(html`${reader}<hr>`, sendAndWait);
    await expectText(page, "#out p", "open");
    await page.$eval("#out", (out) => {
      out.className = "moved";
      out.parentNode.append(out);
    });
    // Nothing should happen, so there is no event to wait for. A round trip lets an abort or a second stream arrive.
    await page.evaluate(() => fetch("/htmx.js").then(() => {}));
    expect(signals.map(({ aborted }) => aborted)).toEqual([false]);
    await page.$eval("#out", (out) => out.remove());
    await until(() => signals[0].aborted);
  });

  if (htmx === 4) {
    test("a page action streams into its target, until its element is removed", async () => {
      const body = html`<button hx-post="/run" hx-target="output" hx-swap="beforeend">go</button><output></output>`;
      const { page, signals } = await open(body, sendAndWait);
      await page.click("button");
      await expectText(page, "output p", "open");
      await page.$eval("button", (button) => button.remove());
      await until(() => signals[0].aborted);
    });
  }
});
