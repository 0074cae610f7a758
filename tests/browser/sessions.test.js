import { expect, test } from "@jest/globals";
import { shop } from "../sessions/shop.js";
import { eventually, expectStatus, expectText, until, useBrowser } from "../support/browser.js";
import { rawRequest } from "../support/http.js";
import { startSite } from "../support/inline-site.js";
import { startRelay } from "../support/relay.js";

const browser = useBrowser();

/** `first(route, relay)` deals with the first request for the cookies. */
async function openShop(first = (route) => route.continue()) {
  const { site: options, ran } = shop();
  const site = await startSite(options);
  const relay = await startRelay(site.port);
  const page = await browser.open(relay.url);
  const send = (method, headers) => rawRequest(site.port, "/_wb/cookies", { method, headers });
  let captured;
  await page.route("**/_wb/cookies", async (route) => {
    if (captured) return route.continue();
    const { "x-wirebind-page": id, "x-wirebind-ticket": ticket } = route.request().headers();
    captured = { "x-wirebind-page": id, "x-wirebind-ticket": ticket };
    await first(route, { relay, page, send: () => send("POST", captured) });
  });

  async function expectSignedIn(heading = "/account ann Welcome") {
    await expectText(page, "h1", heading);
    await expectStatus(page, "connected");
    expect([ran, await page.evaluate(() => document.cookie)]).toEqual([["signIn"], ""]);
    // The confirmation does not hold up the page, so it may still be on its way.
    await eventually(async () => expect((await send("POST", captured)).headers["set-cookie"]).toBeUndefined());
  }
  return { page, relay, ran, expectSignedIn };
}

test("a method signs in and redirects with no full load, and another signs out and disconnects", async () => {
  const { page, expectSignedIn } = await openShop();
  await page.evaluate(() => Object.assign(window, { isSame: true }).isSame);
  await page.click("#in");
  await expectSignedIn();
  expect(await page.evaluate(() => window.isSame)).toBe(true);
  const other = await browser.open(page.url());
  await page.click("#out");
  await expectText(page, "h1", "/ guest");
  await expectStatus(page, "connected");
  await expectStatus(other, "closed");
});

test("a live link to a guarded query ends where the guard sends it", async () => {
  const { page } = await openShop();
  await page.click("#feed");
  await expectText(page, "h1", "/about guest");
});

test("a sign-in outlasts a cut before its frame", async () => {
  const { page, relay, ran, expectSignedIn } = await openShop();
  relay.hold("down");
  await page.click("#in");
  await until(() => ran.length > 0 && relay.waiting("down"));
  relay.cut();
  relay.release();
  await expectSignedIn();
});

async function store(page, { headers }) {
  const cookies = headers["set-cookie"].map((line) => /^(.*?)=([^;]*)/.exec(line));
  await page.context().addCookies(cookies.map(([, name, value]) => ({ name, value, url: page.url(), httpOnly: true })));
}

test.each(
  Object.entries({
    "a cut before the request": (route, { relay }) => relay.cut() ?? route.abort(),
    "a lost reply": (route, { send }) => send().then(() => route.abort()),
    async "a lost reply whose cookies were stored"(route, { send, page }) {
      await store(page, await send());
      await route.abort();
    },
    async "a cut of the socket once the cookies are set"(route, { send, page, relay }) {
      await store(page, await send());
      relay.cut();
      await expectStatus(page, "reconnecting");
      await route.fulfill({ status: 204 });
    },
  }),
)("a sign-in outlasts %s", async (_name, first) => {
  const { page, expectSignedIn } = await openShop(first);
  await page.click("#in");
  await expectSignedIn();
});

test("a live link that overtakes a sign-in ends on its own page, signed in", async () => {
  const { page, expectSignedIn } = await openShop(async (route, { page }) => {
    await page.click("#about");
    await expectText(page, "h1", "/about guest");
    await route.continue();
  });
  await page.click("#in");
  await expectSignedIn("/about ann Welcome");
});
