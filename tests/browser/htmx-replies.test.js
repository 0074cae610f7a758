// Replies that must differ for htmx, as the browser and its cache then treat them.
import { describe, expect, test } from "@jest/globals";
import { definePage, html } from "wirebind";
import { eventually, expectText, until, useBrowser } from "../support/browser.js";
import { startSite } from "../support/inline-site.js";

const browser = useBrowser();

describe.each([2, 4])("htmx %i", (htmx) => {
  test("Back to a URL that it pushed shows the page, not the fragment", async () => {
    const _layout = (content, { ctx }) =>
      ctx.isHtmx
        ? content
        : html`<!doctype html><html><head><script src="/htmx.js"></script></head>
          <body hx-history="false"><h1>Shop</h1><main>${content}</main></body></html>`;
    const linkTo = (name, next) =>
      definePage({
        render: () => html`<p>${name}</p><button hx-get="${next}" hx-target="main" hx-push-url="true">on</button>`,
      });
    const pages = { _layout, index: linkTo("home", "/a"), a: linkTo("a", "/b"), b: linkTo("b", "/") };
    const { url } = await startSite({ htmx, pages });
    const page = await browser.open(url, { connected: false });
    for (const name of ["a", "b"]) {
      await page.click("button");
      await expectText(page, "p", name);
      await until(() => page.evaluate(() => !document.querySelector(".htmx-settling, .htmx-added")));
    }
    // htmx restores this entry with a request of its own.
    await page.goBack();
    await expectText(page, "main p", "a");
    await expectText(page, "h1", "Shop");

    // The browser restores this one, from its cache if it can.
    await page.click("button");
    await expectText(page, "p", "b");
    await page.goto(`${url}/htmx.js`);
    await page.goBack();
    await expectText(page, "main p", "b");
    await expectText(page, "h1", "Shop");
  });

  test("a Response.redirect from authenticate is a full navigation", async () => {
    const render = () => html`<button hx-post="/save" hx-target="output">save</button><output></output>`;
    const pages = {
      index: definePage({ render, actions: { save: () => "saved" } }),
      "sign-in": definePage({ render: () => html`<h1>Sign in</h1>` }),
    };
    const authenticate = ({ method, url }) => method === "GET" || Response.redirect(new URL("/sign-in", url));
    const { url } = await startSite({ htmx, pages, authenticate });
    const page = await browser.open(url, { connected: false });
    await page.click("button");
    await eventually(() => expect(page.url()).toBe(`${url}/sign-in`));
    await expectText(page, "body > h1", "Sign in");
  });
});
