// A site behind a relay, which a test can cut off, restart and deploy to.
import { join } from "node:path";
import { memory } from "wirebind";
import { startApp, writeFolder } from "../support/app.js";
import { expectStatus } from "../support/browser.js";
import { siteOptions } from "../support/inline-site.js";
import { startRelay } from "../support/relay.js";

export const KEPT = "wb-notice textarea";
export const REFUSAL = "wb-errors[role=alert]";

/** With `lasts`, instances outlive a restart. */
export async function openSite(browser, site, { lasts, path = "/", before } = {}) {
  const file = lasts && join(writeFolder({}), "state");
  let options = siteOptions(site);
  const start = () => startApp({ ...options, ...(file && { backend: memory({ file }) }) });
  let running = await start();
  const relay = await startRelay(running.port);
  const page = await browser.open(relay.url + path, { before });

  async function goOffline() {
    relay.refuse();
    relay.cut();
    await expectStatus(page, "reconnecting");
  }

  async function goOnline() {
    relay.release();
    relay.accept();
    await page.evaluate(() => dispatchEvent(new Event("online"))).catch(() => {});
  }

  return {
    page,
    relay,
    goOffline,
    goOnline,
    app: () => running.app,
    /** Call it while offline. With `next`, that release takes over. */
    async restart(next) {
      await running.server.close();
      if (next) options = siteOptions(next);
      running = await start();
      relay.retarget(running.port);
      await goOnline();
    },
  };
}

/** Resolves once no call is unanswered. */
export const idle = (page) => page.waitForSelector("html[wb-status=connected]:not(:has([aria-busy]))");
