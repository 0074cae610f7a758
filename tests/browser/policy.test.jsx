import { expect, test } from "@jest/globals";
import { defineMethod, definePage, raw } from "wirebind";
import { writeFolder } from "../support/app.js";
import { eventually, expectText, useBrowser } from "../support/browser.js";
import { startSite } from "../support/inline-site.js";

const browser = useBrowser();
const step = defineMethod("step", ({ count }) => [{ count: count + 1 }]);

const pageOf = (name, injected) =>
  definePage({
    initialState: { count: 0 },
    methods: [step],
    title: name,
    view: ({ count }) => (
      <main style={{ width: "300px" }}>
        <button type="button" onClick={step}>
          {name} {count}
        </button>
        <a wb-link href="/b">
          B
        </a>
        <a wb-link href="/c">
          C
        </a>
        {injected}
      </main>
    ),
  });

const _layout = (content, { title, ctx }) => (
  <html lang="en">
    <head>
      <style nonce={ctx.nonce}>{raw(`button { order: ${title.length} }`)}</style>
      {title === "bb" && <script nonce={ctx.nonce} src="/b.js" defer />}
    </head>
    <body>{content}</body>
  </html>
);

test.each([
  ["the default policy", true],
  ["nonces alone", { csp: { "script-src": ["'strict-dynamic'"] } }],
])("under %s a view is live, and a live link brings its page's scripts and styles", async (_name, securityHeaders) => {
  const pages = {
    _layout,
    index: pageOf("a"),
    b: pageOf("bb"),
    c: pageOf("ccc", raw("<script>window.isInjected = true</script>")),
  };
  const { url } = await startSite({ pages, securityHeaders, publicDir: writeFolder({ "b.js": "window.hasB = true" }) });
  const listen = () =>
    addEventListener("securitypolicyviolation", ({ violatedDirective }) => (window.refused = violatedDirective));
  const page = await browser.open(url, { before: (tab) => tab.addInitScript(listen) });
  const look = () =>
    page.evaluate(() => {
      const { isFirst, hasB, isInjected, refused } = window;
      const styleOf = (selector) => getComputedStyle(document.querySelector(selector));
      return { isFirst, hasB, isInjected, refused, order: styleOf("button").order, width: styleOf("main").width };
    });
  await page.evaluate(() => (window.isFirst = true));
  await page.click("[href='/b']");
  await expectText(page, "button", "bb 0");
  await page.click("button");
  await expectText(page, "button", "bb 1");
  await eventually(async () => expect(await look()).toEqual({ isFirst: true, hasB: true, order: "2", width: "300px" }));
  await page.click("[href='/c']");
  await expectText(page, "button", "ccc 0");
  expect((await look()).isInjected).toBeUndefined();
});
