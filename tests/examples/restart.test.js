// A new app, the gallery and Conduit each keep an open page over a restart, and show that they are waiting.
import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, expect, test } from "@jest/globals";
import { wirebind } from "../cli/command.js";
import { makeProject } from "../docs/manual.js";
import { afterTest, writeFolder } from "../support/app.js";
import { eventually, expectStatus, expectText, expectValue, useBrowser } from "../support/browser.js";
import { startRedis } from "../support/redis.js";
import { startRelay } from "../support/relay.js";
import { CLI, startServerProcess } from "../support/server-process.js";

const gallery = fileURLToPath(new URL("../../examples", import.meta.url));
const browser = useBrowser();
let project;
let newApp;

beforeAll(async () => {
  project = await makeProject();
  newApp = join(project, "made");
  expect(await wirebind("new", newApp)).toMatchObject({ code: 0 });
});
afterAll(() => rmSync(project, { recursive: true }));

/** Serves the app behind a relay, whose address outlasts a restart. */
async function serve(folder, env, command = "start") {
  const relay = await startRelay(0);
  let server;
  async function start() {
    const usual = { STATE_DIRECTORY: "", REDIS_URL: "", SESSION_SECRET: undefined };
    server = await startServerProcess(process.execPath, [CLI, command, folder], { env: { ...usual, ...env } });
    relay.retarget(Number(new URL(server.url).port));
    relay.accept();
  }
  await start();
  afterTest(() => server.stop());
  return {
    relay,
    stop: () => server.stop(),
    async restartUnder(page) {
      relay.refuse();
      expect(await server.stop()).toEqual({ code: 0, stderr: "" });
      await expectStatus(page, "reconnecting");
      await start();
      await expectStatus(page, "connected");
    },
  };
}

const styleOf = (page, selector, property, pseudo) =>
  page.$eval(selector, (each, [name, pseudo]) => getComputedStyle(each, pseudo)[name], [property, pseudo]);

async function expectBusyUntilAnswered(page, relay, button) {
  relay.hold();
  await page.click(button);
  await eventually(async () => expect(await styleOf(page, button, "opacity")).toBe("0.6"));
  expect(await styleOf(page, button, "cursor")).toBe("progress");
  relay.release();
  await page.waitForSelector('[aria-busy="true"]', { state: "detached" });
}

async function expectBarWhileLoading(page, relay, link) {
  expect(await styleOf(page, "html", "content", "::before")).toBe("none");
  relay.hold();
  await page.click(link);
  await eventually(async () => expect(await styleOf(page, "html", "height", "::before")).toBe("3px"));
}

test.each(["start", "dev"])("a new app keeps its count when wirebind %s is run again", async (command) => {
  const site = await serve(newApp, {}, command);
  const page = await browser.open(site.relay.url);
  await expectBusyUntilAnswered(page, site.relay, "button");
  await expectText(page, "output", "1");
  await site.restartUnder(page);
  await page.click("button");
  await expectText(page, "output", "2");
  await site.stop();
  expect(existsSync(join(newApp, ".data/pages"))).toBe(true);
});

test("a new app and the gallery warn and serve where their folder cannot be written", async () => {
  // Permissions would not stop root, but a file in the folder's place does.
  const folder = join(writeFolder({ file: "" }), "file/data");
  for (const app of [newApp, gallery]) {
    const site = await serve(app, { STATE_DIRECTORY: folder, KANBAN_DB: join(folder, "kanban.db") });
    expect((await fetch(site.relay.url)).status).toBe(200);
    expect(await site.stop()).toEqual({ code: 0, stderr: expect.stringContaining(`${folder} cannot be written`) });
  }
});

test.each(["a file", "Redis"])("the gallery keeps a to-do list and its draft in %s", async (backend) => {
  const redis = backend === "Redis" ? await startRedis() : undefined;
  afterTest(() => redis?.stop());
  const database = join(writeFolder({}), "kanban.db");
  const site = await serve(gallery, { KANBAN_DB: database, REDIS_URL: redis?.url ?? "" });
  const page = await browser.open(`${site.relay.url}/todos`);
  await page.fill(".entry input", "Before");
  await expectBusyUntilAnswered(page, site.relay, ".entry button");
  await page.fill(".entry input", "After");
  await site.restartUnder(page);
  await page.click(".entry button");
  await expectText(page, "#todos li:nth-last-of-type(-n + 2) span", ["Before", "After"]);
  await expectBarWhileLoading(page, site.relay, "a[wb-link] >> nth=0");
  site.relay.cut();
  await site.stop();
  expect(existsSync(`${database}.pages`)).toBe(!redis);
});

test("the gallery's account page goes on for a visitor who is signed in", async () => {
  const site = await serve(gallery, { KANBAN_DB: join(writeFolder({}), "kanban.db") });
  const page = await browser.open(`${site.relay.url}/sign-in`);
  await page.fill(".entry input", "Ada");
  await page.keyboard.press("Enter");
  await page.waitForURL(/account$/);
  await expectStatus(page, "connected");
  await site.restartUnder(page);
  await page.click(".ask button");
  await eventually(async () => expect(await page.textContent(".ask output")).toContain("Ada"));
});

test("Conduit keeps an article that is being written, with its tags", async () => {
  const site = await serve(join(gallery, "conduit"), { CONDUIT_DB: join(writeFolder({}), "conduit.db") });
  const page = await browser.open(`${site.relay.url}/register`);
  const account = { username: "ada", email: "ada@example.com", password: "correct horse" };
  for (const [name, text] of Object.entries(account)) await page.fill(`[name=${name}]`, text);
  await expectBusyUntilAnswered(page, site.relay, "[type=submit]");
  await page.waitForURL(`${site.relay.url}/`);
  await page.goto(`${site.relay.url}/editor`);
  await expectStatus(page, "connected");
  for (const name of ["title", "description", "body"]) await page.fill(`[name=${name}]`, "Rye");
  await page.fill("[placeholder='Enter tags']", "bread");
  await page.keyboard.press("Enter");
  await expectText(page, ".tag-list .tag-pill", "bread");

  await site.restartUnder(page);
  await expectValue(page, "[name=body]", "Rye");
  await page.click("[type=submit]");
  await page.waitForURL(/article\/rye/);
  await expectText(page, ".tag-list .tag-pill", "bread");
  await expectBarWhileLoading(page, site.relay, "a[wb-link] >> nth=0");
  site.relay.cut();
});
