import { describe, expect, test } from "@jest/globals";
import { definePage, html, invalid, stream } from "wirebind";
import { expectText, expectValue, until, useBrowser } from "../support/browser.js";
import { startSite } from "../support/inline-site.js";
import { startRelay } from "../support/relay.js";

const browser = useBrowser();
const NOTICE = "wb-notice span";

describe.each([2, 4])("htmx %i", (htmx) => {
  async function open(markup, site = {}) {
    const posted = [];
    const post = ({ text }) => {
      if (text.startsWith("!")) throw invalid({ text: "No." });
      return html`${posted.push(text)}`;
    };
    const index = definePage({ actions: { post }, render: () => markup });
    const relay = await startRelay((await startSite({ htmx, notice: true, pages: { index }, ...site })).port);
    return { page: await browser.open(relay.url, { connected: false }), relay, posted };
  }
  const FORM = html`<form hx-post="/post" hx-target="output" wb-reset><input name="text"></form><output></output>`;

  test("a request on a cut link shows the notice, and wb-reset brings the text back", async () => {
    const { page, relay, posted } = await open(FORM);
    relay.hold();
    await page.type("[name=text]", "one\n");
    await expectValue(page, "[name=text]", "");
    relay.release();
    await expectText(page, "output", "1");
    await page.keyboard.type("!two\n");
    await expectValue(page, "[name=text]", "!two");
    await expectText(page, NOTICE, []);

    relay.refuse();
    relay.cut();
    await page.fill("[name=text]", "three");
    await page.keyboard.press("Enter");
    await expectText(page, NOTICE, "Something went wrong. Please try again.");
    await expectValue(page, "[name=text]", "three");
    expect(posted).toEqual(["one"]);
  });

  test("a stream that is cut shows the notice until it is back", async () => {
    let opened = 0;
    const GET = () =>
      stream(async (send, signal) => {
        await send(`${++opened}`);
        await new Promise((done) => signal.addEventListener("abort", done));
      });
    const attributes =
      htmx === 2
        ? html`<p hx-ext="sse" sse-connect="/api/feed" sse-swap="message"></p>`
        : html`<p hx-sse:connect="/api/feed"></p>`;
    const { page, relay } = await open(attributes, { api: { feed: { GET } } });
    await expectText(page, "p", "1");
    relay.refuse();
    relay.cut();
    await expectText(page, NOTICE, "The connection is lost. Trying again…");
    relay.accept();
    await until(() => opened > 1, { timeoutMs: 30_000 });
    await expectText(page, NOTICE, []);
  });
});
