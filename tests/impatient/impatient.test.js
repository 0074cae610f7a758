// What the user did is what happens. SEEDS and FIRST_SEED choose the runs, and FORMS narrows the pages to some forms.
import { afterAll, beforeAll, expect, test } from "@jest/globals";
import { useBrowser } from "../support/browser.js";
import { startRedis } from "../support/redis.js";
import { play } from "./play.js";
import { STAGED_RACES } from "./scenes.js";
import { BACKENDS, startSite } from "./site.js";

const USUAL_SEEDS = 9;
const { FIRST_SEED = 1, SEEDS = USUAL_SEEDS, FORMS = "chat,note,article,picky,editor,card" } = process.env;
const runs = Array.from({ length: Number(SEEDS) }, (_, index) => {
  const seed = Number(FIRST_SEED) + index;
  return [seed, BACKENDS[seed % BACKENDS.length]];
});

// Each seed fails some sockets, after which Chromium slows down the next ones, so these tests keep to their own.
const browser = useBrowser({ launch: {} });
const races = Object.fromEntries(STAGED_RACES.map((race) => [race, 0]));
let redis;

beforeAll(async () => {
  redis = await startRedis();
});
afterAll(() => redis?.stop());

test.each(runs)(
  "seed %i, on the %s backend: each submit is saved once or visibly refused, and no text is lost or misplaced",
  async (seed, backend) => {
    await redis.command("FLUSHALL");
    const site = await startSite({ seed, backend, redisUrl: redis.url, forms: FORMS.split(",") });
    const happened = await play(await browser.context.newPage(), site, seed);
    for (const [race, count] of Object.entries(happened)) races[race] = (races[race] ?? 0) + count;
  },
  180_000,
);

if (runs.length >= USUAL_SEEDS) {
  test("the seeds met each race that they are meant for", () => {
    if (process.env.SEEDS) console.log(races);
    expect(Object.keys(races).filter((race) => races[race] === 0)).toEqual([]);
  });
}
