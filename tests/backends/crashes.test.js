import { expect, test } from "@jest/globals";
import { afterTest, writeFolder } from "../support/app.js";
import { eventually, expectText, useBrowser } from "../support/browser.js";
import { startDocumentedNginx } from "../support/nginx.js";
import { startRedis } from "../support/redis.js";
import { startCounter } from "./start-counter.js";

const PAGE = `<!doctype html><link rel="icon" href="data:,"><script src="/_wb/client.js" defer></script>
  <button type="button" wb-on-click="add">+</button><output wb-text="count"></output><ol id="rows"></ol>`;

const browser = useBrowser();

/** Two processes behind nginx, and a tab that clicks until `expectExact`. */
async function deploy(...redisFlags) {
  const redis = await startRedis(...redisFlags);
  afterTest(redis.stop);
  const env = { REDIS_URL: redis.url, PUBLIC_DIR: writeFolder({ "index.html": PAGE }) };
  const apps = await Promise.all([startCounter(env), startCounter(env)]);
  const page = await browser.open((await startDocumentedNginx(apps)).url);
  await page.evaluate(() => {
    Object.assign(window, { clicks: 0, failures: [] });
    document.addEventListener("wb:error", ({ detail }) => window.failures.push(detail.code));
    window.clicker = setInterval(() => {
      window.clicks++;
      document.querySelector("button").click();
    }, 25);
  });
  const clicks = () => page.evaluate(() => window.clicks);
  const count = async () => Number(await page.textContent("output"));

  const site = {
    redis,
    apps,
    clicks,
    count,
    /** Waits for the answer to a click that is yet to be made. */
    async live() {
      const made = await clicks();
      await eventually(async () => expect(await count()).toBeGreaterThan(made), { timeoutMs: 30_000 });
    },
    async owner() {
      const counts = await Promise.all(apps.map((app) => app.countPages()));
      expect(counts.toSorted()).toEqual([0, 1]);
      return counts.indexOf(1);
    },
    async startAgain(index) {
      apps[index] = await startCounter(env, apps[index].port);
    },
    async expectExact() {
      await site.live();
      await page.evaluate(() => clearInterval(window.clicker));
      const total = await clicks();
      await expectText(page, "output", String(total));
      await expectText(
        page,
        "li",
        Array.from({ length: total }, (_, index) => String(index + 1)),
      );
      expect(await page.evaluate(() => window.failures)).toEqual([]);
    },
  };
  await site.live();
  return site;
}

test("a rolling restart, and then a kill -9, lose and double nothing", async () => {
  const site = await deploy();
  const first = await site.owner();
  for (const index of [first, 1 - first]) {
    expect(await site.owner()).toBe(index);
    expect(await site.apps[index].stop("SIGTERM")).toBe(0);
    await site.live();
    await site.startAgain(index);
  }

  const owner = site.apps[await site.owner()];
  await owner.stop("SIGKILL");
  await site.live();
  await site.expectExact();
});

test("a process that is continued after a takeover cannot write", async () => {
  const site = await deploy();
  const stale = await site.owner();
  // The clicks that follow wait in its socket, and it reads them when it wakes.
  site.apps[stale].signal("SIGSTOP");
  await site.live();
  site.apps[stale].signal("SIGCONT");
  await eventually(async () => expect(await site.owner()).toBe(1 - stale));
  await site.live();

  // Back on the first process, the page has only what Redis holds.
  expect(await site.apps[1 - stale].stop("SIGTERM")).toBe(0);
  await site.expectExact();
});

test("Redis is killed, and comes back from its append-only file", async () => {
  const site = await deploy("--appendonly", "yes", "--appendfsync", "always");
  await site.redis.kill();
  const made = await site.clicks();
  await eventually(async () => (await site.clicks()) > made + 20);
  expect(await site.count()).toBeLessThanOrEqual(made);
  await site.redis.start();
  await site.live();

  expect(await site.apps[await site.owner()].stop("SIGTERM")).toBe(0);
  await site.expectExact();
});
