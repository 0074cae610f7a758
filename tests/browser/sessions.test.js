import { expect, test } from "@jest/globals";
import { defineGuard, defineMethod, definePage, html, redirect } from "wirebind";
import { SECRET } from "../sessions/visitor.js";
import { expectStatus, expectText, useBrowser } from "../support/browser.js";
import { startSite } from "../support/inline-site.js";

const browser = useBrowser();

function startShop() {
  const signIn = defineMethod("signIn", (_state, _req, ctx) => {
    ctx.session.put("user", "ann");
    ctx.flash.put("info", "Welcome");
    return redirect("/account");
  });
  const feed = definePage({
    initialState: { feed: "" },
    methods: [signIn],
    onQuery: (_state, { feed = "" }) => [{ feed }],
    render: () =>
      html`<button wb-on-click="signIn">Sign in</button><a wb-link href="?feed=following">Following</a><p wb-text="feed"></p>`,
  });
  const account = definePage({
    initialState: {},
    render: (_data, _$, ctx) => html`<h1>${ctx.flash.get("info")} ${ctx.identity}</h1>`,
  });
  const _guard = defineGuard(({ params, identity }) =>
    params.feed && identity === "guest" ? redirect("/account") : undefined,
  );
  const authenticate = (_request, { session }) => session.get("user") ?? "guest";
  return startSite({ pages: { index: feed, account, _guard }, session: { secret: SECRET }, authenticate });
}

test("a method signs in and redirects, and the next page is live as that user", async () => {
  const page = await browser.open((await startShop()).url);
  await page.click("button");
  await expectText(page, "h1", "Welcome ann");
  await expectStatus(page, "connected");
  expect(await page.evaluate(() => document.cookie)).toBe("");
});

test("a live link to a guarded query ends where the guard sends it", async () => {
  const page = await browser.open((await startShop()).url);
  await page.click("a");
  await expectText(page, "h1", "guest");
});
