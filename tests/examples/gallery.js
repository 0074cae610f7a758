import { fileURLToPath } from "node:url";
import { afterEach, beforeEach, expect } from "@jest/globals";
import { useBrowser } from "../support/browser.js";
import { startServerProcess } from "../support/server-process.js";

const script = fileURLToPath(new URL("../../scripts/serve-gallery.js", import.meta.url));

export const startGallery = () => startServerProcess(process.execPath, [script]);

/** A new gallery process for each test. Anything that it or a page complains of fails the test. */
export function useGallery() {
  const browser = useBrowser();
  let server;
  let complaints;

  beforeEach(async () => {
    complaints = [];
    server = await startGallery();
    browser.context.on("console", (message) => {
      if (["error", "warning"].includes(message.type())) complaints.push(message.text());
    });
  });

  afterEach(async () => {
    // Copied first: a page rightly complains when its server goes away.
    const fromPages = [...complaints];
    expect(await server.stop()).toEqual({ code: 0, stderr: "" });
    expect(fromPages).toEqual([]);
  });

  return {
    url: (path) => server.url + path,
    open: (path, options) => browser.open(server.url + path, options),
    async openWithoutJavaScript(path) {
      const context = await browser.context.browser().newContext({ javaScriptEnabled: false });
      browser.defer(() => context.close());
      const page = await context.newPage();
      await page.goto(server.url + path);
      return page;
    },
  };
}
