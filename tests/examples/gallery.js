import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, afterEach, beforeAll, beforeEach, expect } from "@jest/globals";
import { useBrowser } from "../support/browser.js";
import { collectComplaints } from "../support/console.js";
import { CLI, startServerProcess } from "../support/server-process.js";

const examples = fileURLToPath(new URL("../../examples", import.meta.url));

export const button = (page, name) => page.getByRole("button", { name, exact: true });

/** The board's database is a temporary one, unless `env` names it. */
export async function startGallery(env) {
  const folder = mkdtempSync(join(tmpdir(), "gallery-"));
  const server = await startServerProcess(process.execPath, [CLI, "start", examples], {
    // A gallery that is killed cannot remove its own folder of uploads.
    env: { KANBAN_DB: join(folder, "kanban.db"), TMPDIR: folder, ...env },
  });
  return {
    ...server,
    stop: (signal) => server.stop(signal).finally(() => rmSync(folder, { recursive: true, force: true })),
  };
}

/** One gallery process for the file. Anything that it or a page complains of is a failure, unless `stderr` expects it. */
export function useGallery({ stderr = "" } = {}) {
  const browser = useBrowser();
  let server;
  let complaints;
  let allowed;

  const start = async () => {
    server = await startGallery();
  };
  const stop = async () => expect(await server.stop()).toEqual({ code: 0, stderr });
  beforeAll(start);
  afterAll(stop);

  beforeEach(() => {
    complaints = collectComplaints(browser.context);
    allowed = [];
  });

  afterEach(() => expect(complaints.filter((text) => !allowed.some((code) => text.includes(code)))).toEqual([]));

  return {
    /** For a test that needs the data shared between tabs to be as at the start. */
    restart: () => stop().then(start),
    /** For a test that brings about an error on purpose. */
    allowComplaint: (code) => allowed.push(code),
    url: (path) => server.url + path,
    open: (path, options) => browser.open(server.url + path, options),
    async openWithoutJavaScript(path) {
      const page = await browser.newPage({ javaScriptEnabled: false });
      await page.goto(server.url + path);
      return page;
    },
  };
}
