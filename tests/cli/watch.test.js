import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "@jest/globals";
import { writeFolder } from "../support/app.js";
import { eventually, expectStatus, expectText, useBrowser } from "../support/browser.js";
import { counterPage, launch } from "./command.js";

const browser = useBrowser();
const PATIENT = { timeoutMs: 30_000 };
/** How long a slow editor leaves things half done. */
const SAVE_MS = 200;

/** Gives what waits for a heading, and checks that the count has lived to see it. */
async function openCounter(url) {
  const page = await browser.open(url);
  await page.click("#add");
  await expectText(page, "output", "1");
  return async (heading) => {
    await eventually(async () => expect(await page.locator("h1").allTextContents()).toEqual([heading]), PATIENT);
    await expectStatus(page, "connected");
    await expectText(page, "output", "1");
  };
}

test("a save that leaves a file or folder absent or empty for a while keeps the state, and a deletion counts", async () => {
  const folder = writeFolder({ "pages/index.ts": counterPage(), "pages/other.ts": counterPage() });
  const [pages, file] = [join(folder, "pages"), join(folder, "pages/index.ts")];
  const dev = launch(["dev", folder]);
  const url = await dev.url();
  const expectKept = await openCounter(url);
  const beginnings = {
    renamed: () => renameSync(file, `${file}~`),
    emptied: () => writeFileSync(file, ""),
    "folder removed": () => rmSync(pages, { recursive: true }),
    async "removed while the save before it loads"() {
      writeFileSync(file, counterPage({ heading: "passing" }));
      await sleep(30);
      rmSync(file);
    },
  };
  for (const [heading, begin] of Object.entries(beginnings)) {
    await begin();
    await sleep(SAVE_MS);
    mkdirSync(pages, { recursive: true });
    writeFileSync(file, counterPage({ heading }));
    writeFileSync(join(pages, "other.ts"), counterPage());
    await expectKept(heading);
  }
  expect(dev.output).not.toContain("wirebind:");

  rmSync(join(pages, "other.ts"));
  await eventually(async () => expect((await fetch(`${url}/other`)).status).toBe(404), PATIENT);
}, 120_000);

test("linked folders and files are watched, also when they are replaced, and a loop of links does no harm", async () => {
  const outside = writeFolder({ "a/index.ts": counterPage(), "b/index.ts": counterPage({ heading: "relinked" }) });
  const folder = writeFolder({ "pages/index.ts": counterPage() });
  const link = join(folder, "pages/linked");
  symlinkSync(join(outside, "a"), link);
  symlinkSync(folder, join(folder, "loop"));
  symlinkSync(join(outside, "nothing"), join(folder, "dangling"));
  const expectKept = await openCounter(`${await launch(["dev", folder]).url()}/linked`);
  const write = (name, heading) => writeFileSync(join(outside, name), counterPage({ heading }));
  const saves = {
    written: (heading) => write("a/index.ts", heading),
    relinked() {
      rmSync(link);
      symlinkSync(join(outside, "b"), link);
    },
    async "target replaced"(heading) {
      rmSync(join(outside, "b"), { recursive: true });
      await sleep(SAVE_MS);
      mkdirSync(join(outside, "b"));
      write("page.ts", heading);
      symlinkSync("../page.ts", join(outside, "b/index.ts"));
    },
    "linked file replaced"(heading) {
      write("page.new", heading);
      renameSync(join(outside, "page.new"), join(outside, "page.ts"));
    },
  };
  for (const [heading, save] of Object.entries(saves)) {
    await save(heading);
    await expectKept(heading);
  }
}, 120_000);
