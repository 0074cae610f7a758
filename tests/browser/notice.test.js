import { createServer } from "node:http";
import { expect, test } from "@jest/globals";
import { createApp, defineMethod, definePage, html, invalid } from "wirebind";
import { expectAccessible } from "../examples/axe.js";
import { listenOn, startApp } from "../support/app.js";
import { expectStatus, expectText, useBrowser } from "../support/browser.js";
import { rawRequest } from "../support/http.js";
import { startSite } from "../support/inline-site.js";

const browser = useBrowser();
const TEXT = "wb-notice span";
const FAILED = "Something went wrong. Please try again.";
const ENDED = "This page is no longer active. You may have been signed out.";
const methods = [
  defineMethod("fail", () => {
    throw new Error("No.");
  }),
  defineMethod("check", () => {
    throw invalid({ name: "Give a name." });
  }),
];
const call = (page, method) => page.evaluate((name) => Wirebind.call(name).catch(({ code }) => code), method);

const open = (url, before) => browser.open(url, { before });

test("a method that throws shows it, above a dialog and under a strict policy, and expected errors do not", async () => {
  const index = definePage({
    title: "Orders",
    layout: false,
    methods,
    mount: (_params, ctx) =>
      ctx.responseHeaders.set("content-security-policy", "default-src 'self'; require-trusted-types-for 'script'"),
    render: () => html`<!doctype html><html lang="en"><body><main><h1>Orders</h1>
      <dialog aria-label="Order"><button id="save" wb-on-click="fail">Save</button></dialog></main></body></html>`,
  });
  const page = await open((await startSite({ pages: { index }, notice: true })).url);
  expect(await call(page, "check")).toBe("invalid");
  await page.evaluate(() =>
    document.dispatchEvent(new CustomEvent("wb:error", { detail: { code: "component_gone", method: "a@b" } })),
  );
  await expectText(page, TEXT, []);

  await call(page, "fail");
  await expectText(page, TEXT, FAILED);
  expect(await page.$eval("wb-notice", (box) => getComputedStyle(box).backgroundColor)).toBe("rgb(39, 39, 42)");
  await expectAccessible(page);
  await page.$eval("dialog", (dialog) => dialog.showModal());
  await page.click("wb-notice button");
  await expectText(page, TEXT, []);

  await page.click("#save");
  await expectText(page, `dialog ${TEXT}`, FAILED);
  await expectAccessible(page);
  await page.$eval("dialog", (dialog) => dialog.remove());
  expect(await page.isVisible("wb-notice")).toBe(true);
  await page.click("h1");
  await expectText(page, TEXT, []);
});

test("signing out elsewhere shows it with a way to reload, and a live link leaves it behind", async () => {
  const index = definePage({ methods, render: () => html`<a wb-link href="/plain">Plain</a>` });
  const plain = definePage({ render: () => html`<h1>Plain</h1><a wb-link href="/">Home</a>` });
  const { app, url } = await startSite({ pages: { index, plain }, notice: true });
  const page = await open(url);
  await app.disconnect(() => true);
  await expectText(page, TEXT, ENDED);
  await page.click("a");
  await expectText(page, "h1", "Plain");
  await expectText(page, TEXT, []);
  await page.click("a");
  await expectStatus(page, "connected");
  await app.disconnect(() => true);
  await page.click("wb-notice >> text=Dismiss");
  await call(page, "check");
  await page.click("wb-notice >> text=Reload");
  await expectStatus(page, "connected");
  await expectText(page, TEXT, []);
});

test("on another server's HTML, a lasting loss shows the app's own text and look until the link is back", async () => {
  let origin;
  const other = await listenOn(
    createServer((_request, response) =>
      response
        .setHeader("content-type", "text/html")
        .end(`<style>wb-notice{color:red}</style><script src="${origin}/_wb/client.js" defer></script>`),
    ),
  );
  const options = { notice: { offline: "<b>Getrennt</b> ü" }, allowedOrigins: [other.url] };
  const { server, url, port } = await startApp(options);
  origin = url;
  const page = await open(other.url, (tab) => tab.clock.install());
  await page.clock.pauseAt(Date.now() + 10_000);
  await server.close();
  await expectStatus(page, "reconnecting");
  await page.clock.runFor(2900);
  await expectText(page, TEXT, []);
  await page.clock.runFor(200);
  await expectText(page, TEXT, "<b>Getrennt</b> ü");
  expect(await page.$eval("wb-notice", (box) => getComputedStyle(box).color)).toBe("rgb(255, 0, 0)");
  await startApp(options, port);
  await page.clock.resume();
  await page.evaluate(() => dispatchEvent(new Event("online")));
  await expectStatus(page, "connected");
  await expectText(page, TEXT, []);
});

test("it is off unless asked for, and no cache can keep the client of other texts", async () => {
  const index = definePage({ render: () => html`` });
  const scripts = [];
  for (const notice of [undefined, true, { failed: "Oops" }]) {
    const { port } = await startSite({ pages: { index }, notice });
    const [path] = /\/_wb\/client\.js[^"]*/.exec((await rawRequest(port, "/")).text);
    const { text, headers } = await rawRequest(port, path);
    expect([text.includes(".startNotice({"), headers["cache-control"]]).toEqual([
      !!notice,
      expect.stringContaining("immutable"),
    ]);
    scripts.push(path, headers.etag);
  }
  expect(new Set(scripts).size).toBe(6);
  expect(() => createApp({ notice: { ofline: "" } })).toThrow(/notice has no "ofline".*offline/);
});
