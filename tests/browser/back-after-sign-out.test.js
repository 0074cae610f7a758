import { describe, expect, test } from "@jest/globals";
import { defineGuard, definePage, html, redirect } from "wirebind";
import { programPath } from "../../scripts/programs.js";
import { shop } from "../sessions/shop.js";
import { SECRET } from "../sessions/visitor.js";
import { eventually, expectStatus, expectText, useBrowser } from "../support/browser.js";
import { startSite } from "../support/inline-site.js";

const BACK_FORWARD = { executablePath: programPath("chromium"), ignoreDefaultArgs: ["--disable-back-forward-cache"] };

describe("within one document", () => {
  const browser = useBrowser();

  test("Back after a method has signed out asks the guard", async () => {
    const page = await browser.open((await startSite(shop().site)).url);
    await page.click("#in");
    await expectText(page, "h1", "/account ann Welcome");
    await expectStatus(page, "connected");
    await page.click("#out");
    await expectText(page, "h1", "/ guest");
    await page.evaluate(() => void Object.assign(document.querySelector("h1"), { textContent: "left" }));
    await page.evaluate(() => void setTimeout(() => history.back()));
    await expectText(page, "h1", "/ guest");
  });
});

describe.each([
  ["the HTTP cache", undefined],
  ["the back-forward cache", BACK_FORWARD],
])("with %s", (_name, launch) => {
  const browser = useBrowser({ launch });

  async function open(kind, link = "full") {
    const world = { mounts: 0, isRevoked: false };
    const account = (live) =>
      definePage({
        ...live,
        mount: () => void world.mounts++,
        render: () => html`<h1>ann@example.com</h1><input name="note"><a id="out" href="/other">on</a>`,
      });
    const links = html`<a id="full" href="/account/${kind}">in full</a><a id="live" wb-link href="/account/${kind}">live</a>`;
    const { url } = await startSite({
      session: { secret: SECRET },
      pages: {
        index: definePage({ initialState: {}, render: () => html`<h1>Home</h1>${links}` }),
        other: definePage({ render: () => html`<h1>Other</h1>` }),
        "account/live": account({ initialState: {} }),
        "account/plain": account(),
        "account/_guard": defineGuard((ctx) =>
          ctx.session.get("user") && !world.isRevoked ? undefined : redirect("/"),
        ),
      },
      api: {
        in: { POST: (_params, ctx) => ctx.session.put("user", "ann") },
        cart: { POST: (_params, ctx) => ctx.session.put("cart", 1) },
        out: { POST: (_params, ctx) => ctx.session.clear() },
      },
    });
    const post = (name) => browser.context.request.post(`${url}/api/${name}`);
    await post("in");
    const page = await browser.open(url);
    await page.click(`#${link}`);
    await expectText(page, "h1", "ann@example.com");
    if (kind === "live") await expectStatus(page, "connected");
    await page.fill("input", "draft");
    await page.click("#out");
    await expectText(page, "h1", "Other");
    // Playwright loses track of a restored page, so the rest goes by the DevTools protocol.
    const devTools = await browser.context.newCDPSession(page);
    const run = async (expression) => (await devTools.send("Runtime.evaluate", { expression })).result.value;
    // `innerText` leaves out what is hidden.
    const SEEN = "document.querySelector('h1')?.innerText + ' ' + (document.querySelector('input')?.value ?? '')";
    async function goBack(expected) {
      await run("history.back()");
      const seen = [];
      await eventually(async () => {
        seen.push(await run(SEEN));
        expect(seen.at(-1)).toBe(expected);
      });
      return seen.join();
    }
    return { world, post, goBack };
  }

  test.each([
    ["live", "full"],
    ["plain", "full"],
    ["plain", "live"],
  ])("Back after a sign-out elsewhere does not show a %s page that a %s link led to", async (kind, link) => {
    const { post, goBack } = await open(kind, link);
    await post("out");
    expect(await goBack("Home ")).not.toContain("ann@");
  });

  test("Back asks the guard though no cookie has changed", async () => {
    const { world, goBack } = await open("live");
    world.isRevoked = true;
    expect(await goBack("Home ")).toContain("Home");
  });

  test("Back shows the kept page and its text to someone who is still signed in", async () => {
    const { world, goBack } = await open("live");
    await goBack("ann@example.com draft");
    if (launch) expect(world.mounts).toBe(1);
  });

  test("the text comes back when the session has changed but is the same person's", async () => {
    const { world, post, goBack } = await open("live");
    await post("cart");
    await goBack("ann@example.com draft");
    expect(world.mounts).toBeGreaterThan(1);
  });
});
