import { afterAll, afterEach, beforeAll, beforeEach, expect } from "@jest/globals";
import { runAll } from "./clean-up.js";
import { eventually } from "./wait.js";

export { eventually, until } from "./wait.js";

/**
 * Call once at the top of a test file. Each test gets a clean context (no cookies, storage or cache) in the worker's
 * Chromium; with `launch` options, the file has a Chromium of its own. An uncaught error in any page fails the test.
 *
 *     const browser = useBrowser();
 *     test("counts", async () => {
 *       const page = await browser.open(server.url);
 *       await page.click("button");
 *       await expectText(page, "output", "1");
 *     });
 */
export function useBrowser({ launch, ...contextOptions } = {}) {
  let instance;
  let context;
  let loans = [];
  let errors = [];
  let cleanUps = [];

  async function newContext(options) {
    const loan = await instance.borrow({ ...contextOptions, ...options });
    loans.push(loan);
    loan.context.on("weberror", (event) => errors.push(event.error()));
    return loan.context;
  }

  function failOnPageErrors() {
    if (errors.length > 0) throw new Error(`Uncaught in the page:\n${errors.map((e) => e.stack || e).join("\n")}`);
  }

  beforeAll(async () => {
    // environment.js provides it.
    const { chromiums } = globalThis;
    instance = await (launch ? chromiums.launch(launch) : chromiums.shared());
  });

  beforeEach(async () => {
    loans = [];
    errors = [];
    cleanUps = [];
    context = await newContext();
  });

  afterEach(() => runAll([...loans.map((loan) => loan.giveBack), ...cleanUps.reverse(), failOnPageErrors]));

  if (launch) afterAll(() => instance?.close());

  return {
    /** This test's Playwright context. */
    get context() {
      return context;
    },

    /** Opens a tab and waits for its socket, unless `connected` is false. `before(page)` runs ahead of the load. */
    async open(url, { connected = true, before } = {}) {
      const page = await context.newPage();
      await before?.(page);
      await page.goto(url);
      if (connected) await expectStatus(page, "connected");
      return page;
    },

    /** A blank tab in a context of its own: another visitor, or one with other settings. */
    async newPage(options) {
      return (await newContext(options)).newPage();
    },

    /** Runs `cleanUp` when this test ends, after its tabs have closed; the last one given runs first. */
    defer(cleanUp) {
      cleanUps.push(cleanUp);
    },
  };
}

/** Waits for `wb-status` on `<html>`. */
export function expectStatus(page, status) {
  const read = () => document.documentElement.getAttribute("wb-status");
  return eventually(async () => expect(await page.evaluate(read)).toBe(status));
}

/** Waits for the trimmed text of the one element that matches; or, given a list, of every match in order. */
export function expectText(page, selector, expected) {
  return eventually(async () => {
    const texts = await page.locator(selector).allTextContents();
    expect(texts.map((text) => text.trim())).toEqual([expected].flat());
  });
}

/** Waits for a control's value. */
export function expectValue(page, selector, expected) {
  return eventually(async () => expect(await page.inputValue(selector)).toBe(expected));
}

/** Adds each frame that the page receives to `texts`. Call it before the socket opens. */
export function collectFrames(page, texts) {
  page.on("websocket", (socket) => socket.on("framereceived", ({ payload }) => texts.push(payload)));
}
