// Pages in Chromium that take their frames from `window.receive`.
import { chromium } from "playwright-core";
import bundle from "../dist/client-bundle.js";
import { programPath } from "../scripts/programs.js";

export const launch = () =>
  chromium.launch({
    executablePath: programPath("chromium"),
    args: ["--disable-gpu", "--disable-quic"],
  });

function standInForSocket(build) {
  window.WebSocket = class {
    constructor() {
      window.receive = (data) => this.onmessage({ data });
      const joined = {
        t: "joined",
        page: "bench",
        build,
        state: { rows: [] },
        seq: 0,
        ack: 0,
        heartbeatMs: 1e6,
        window: 1,
      };
      setTimeout(() => window.receive(JSON.stringify(joined)));
    }
    send() {}
    close() {}
  };
}

/** `prepare` runs in the page ahead of the client, and sets `window.receive`. */
export async function openPage(browser, url, prepare = standInForSocket) {
  const page = await browser.newPage({ permissions: ["local-network-access"] });
  // These two headers give the page a finer clock.
  await page.route(url, async (route) => {
    const response = await route.fetch();
    const isolating = {
      "cross-origin-opener-policy": "same-origin",
      "cross-origin-embedder-policy": "require-corp",
    };
    await route.fulfill({ response, headers: { ...response.headers(), ...isolating } });
  });
  await page.addInitScript(prepare, bundle.version);
  await page.goto(url);
  await page.waitForFunction(
    () => window.receive && (!window.Wirebind || document.querySelector("[wb-status=connected]")),
  );
  return page;
}
