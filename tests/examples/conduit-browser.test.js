import { cpSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, expect, test } from "@jest/globals";
import { eventually, expectText, expectValue, useBrowser } from "../support/browser.js";
import { freePort } from "../support/free-port.js";
import { startRelay } from "../support/relay.js";
import { CLI, startServerProcess } from "../support/server-process.js";
import { expectAccessible } from "./axe.js";

const ARTICLE = "/article/a-loaf-for-a-weekday";
const ADA = { username: "ada", email: "ada@example.com", password: "correct horse" };
const root = fileURLToPath(new URL("../..", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "conduit-"));
const browser = useBrowser();
let server;
let session;

async function start() {
  const app = join(root, "examples/conduit");
  const env = { CONDUIT_DB: join(folder, "conduit.db"), SESSION_SECRET: "", TMPDIR: folder };
  server = await startServerProcess(process.execPath, [CLI, "start", app], { env });
}

beforeAll(start);
afterAll(async () => {
  const ending = await server.stop();
  rmSync(folder, { recursive: true });
  expect(ending).toEqual({ code: 0, stderr: "" });
});

async function send(page, fields) {
  for (const [name, text] of Object.entries(fields)) await page.fill(`[name=${name}]`, text);
  await page.click(`form:has([name=${Object.keys(fields)[0]}]) [type=submit]`);
}

/** Signs this test's browser in. The first to ask signs up. */
async function signIn() {
  if (session) return browser.context.addCookies(session);
  const page = await browser.open(`${server.url}/register`);
  await send(page, ADA);
  await page.waitForURL(`${server.url}/`);
  session = await browser.context.cookies();
}

test("comments and counts are live in another visitor's tab", async () => {
  await signIn();
  const theirs = await browser.newPage();
  await theirs.goto(server.url + ARTICLE);
  const mine = await browser.open(server.url + ARTICLE);
  await send(mine, { body: "It rose." });
  await expectText(theirs, ".card-block", ["It rose.", "It keeps for two days in a rucksack."]);
  await expectValue(mine, "[name=body]", "");
  await mine.click(".heart");
  await expectText(theirs, ".heart", "Favorite Article · 2");
  await mine.click(".ion-trash-a");
  await expectText(theirs, ".comments h2", "1 comment");
});

test("a favorite shows at once over a held link, however often it is pressed", async () => {
  await signIn();
  const relay = await startRelay(Number(new URL(server.url).port));
  const page = await browser.open(`${relay.url}/article/the-long-way-to-the-station`);
  await page.waitForFunction(() =>
    performance.getEntriesByType("resource").some(({ name }) => /optimistic/.test(name)),
  );
  relay.hold();
  const [on, off] = [
    [".heart.btn-primary", "Unfavorite Article · 1"],
    [".heart.btn-outline-primary", "Favorite Article · 0"],
  ];
  for (const face of [on, off, on]) {
    await page.click(".heart");
    await expectText(page, ...face);
  }
  relay.release();
  await page.waitForSelector(".heart:not([aria-busy])");
  await expectText(page, ...on);
  await page.reload();
  await expectText(page, ...on);
});

test("reading, signing in and taking part work without JavaScript", async () => {
  await signIn();
  const page = await browser.newPage({ javaScriptEnabled: false });
  await page.goto(server.url);
  await page.click("text=What stays in the rucksack");
  await page.click(".comments >> text=Sign in");
  await send(page, { email: ADA.email, password: "wrong" });
  await expectText(page, ".error-messages li", "The email address or the password is wrong.");
  await send(page, { password: ADA.password });
  await send(page, { body: "And a pencil." });
  await expectText(page, ".card-block", "And a pencil.");
  await page.click(".heart");
  await page.waitForSelector(".heart.btn-primary");
  await expectText(page, "h1, .card-block", ["What stays in the rucksack", "And a pencil."]);
  await page.click("text=Settings");
  await page.click("text=logout");
  await page.waitForSelector('.navbar [href="/login"]');
});

test("every page passes axe, and fits a phone", async () => {
  const page = await browser.context.newPage();
  await page.setViewportSize({ width: 375, height: 700 });
  async function check(path, prepare) {
    await page.goto(server.url + path);
    await prepare?.();
    await expectAccessible(page);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
  }
  for (const path of ["/login", "/nowhere"]) await check(path);
  await check("/register", async () => {
    await send(page, { ...ADA, username: "a b", password: "short" });
    await eventually(async () => expect(await page.locator(".error-messages li").count()).toBe(2));
  });
  await signIn();
  for (const path of ["/", ARTICLE, "/profile/demo-baker", "/settings"]) await check(path);
  await check("/editor", async () => {
    await page.fill("[name=tags]", "one, two");
    await page.press("[name=tags]", "Enter");
    await expectText(page, ".tag-pill", ["one", "two"]);
    await expectValue(page, "[name=tags]", "");
  });
});

test("a killed server starts again with its data, and signs nobody out", async () => {
  await signIn();
  const page = await browser.open(`${server.url}/editor`);
  await send(page, { title: "Still here", description: "After a kill", body: "Yes." });
  await page.waitForURL(/article/);
  await page.close();
  await server.stop("SIGKILL");
  await start();
  const again = await browser.open(`${server.url}/editor/still-here`);
  await expectValue(again, "[name=body]", "Yes.");
});

test("npm run conduit serves on PORT, with nothing else set", async () => {
  // A checkout of its own, which neither installs nor builds: that would empty dist/ under the other tests.
  const checkout = join(folder, "checkout");
  const filter = (path) => path !== join(root, "examples/conduit/.data");
  for (const name of ["package.json", "scripts", "dist", "examples/conduit"]) {
    cpSync(join(root, name), join(checkout, name), { recursive: true, filter });
  }
  symlinkSync(join(root, "node_modules"), join(checkout, "node_modules"));
  for (const name of ["install", "build"]) writeFileSync(join(checkout, `scripts/${name}.js`), "");
  const env = { PORT: String(await freePort()), CONDUIT_DB: "", SESSION_SECRET: "" };
  const started = await startServerProcess("npm", ["run", "conduit"], { cwd: checkout, env });
  const home = await fetch(`http://127.0.0.1:${env.PORT}`).then((response) => response.text(), String);
  expect((await started.stop()).code).toBe(0);
  expect(home).toContain("A loaf for a weekday");
});
