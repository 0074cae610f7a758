import { join } from "node:path";
import { describe, expect, test } from "@jest/globals";
import { defineMethod, definePage, html, LongList, memory, raw } from "wirebind";
import { startApp, writeFolder } from "../support/app.js";
import { eventually, expectStatus, expectText, useBrowser } from "../support/browser.js";
import { siteOptions } from "../support/inline-site.js";
import { expectPlace, placeOf, scrollBy, settled, watchJumps } from "../support/long-list.js";
import { startRelay } from "../support/relay.js";

const browser = useBrowser({ viewport: { width: 500, height: 300 } });
const put = defineMethod("put", (_state, req) => [req.value]);

/** A page with the rows 1 to `count`, less those in `data.gone`. */
async function open({ count = 5000, inBox, batch = 10, failing = false, appOptions, before } = {}) {
  const data = { gone: new Set(), failing };
  const load = ({ cursor, backward, limit }) => {
    if (data.failing) throw new Error("The database is down.");
    const step = backward ? -1 : 1;
    const rows = [];
    for (
      let id = (cursor ?? (backward ? count + 1 : 0)) + step;
      id > 0 && id <= count && rows.length < limit;
      id += step
    )
      if (!data.gone.has(id)) rows.push({ id });
    return rows;
  };
  const row = ({ id }) => (
    <div style={{ height: `${30 + ((id * id) % 7) * 15}px` }}>
      {id} <input id={`field-${id}`} />
    </div>
  );
  const index = definePage({
    initialState: { version: 0, key: "a" },
    methods: [put],
    onQuery: () => {},
    view: ({ version, key }) => (
      <>
        <style>{raw("* { overflow-anchor: none }")}</style>
        <h1>Rows</h1>
        <a id="away" href="/other" wb-link>
          Away
        </a>
        <a id="query" href="/?q=1" wb-link>
          Query
        </a>
        <div id={inBox && "box"} tabindex="0" style={inBox && "height:180px;overflow:auto"}>
          <LongList key={key} {...{ load, row, batch, version }} cursor={({ id }) => id} empty={<p>None</p>} />
        </div>
        <footer style="height:40px">Foot</footer>
      </>
    ),
  });
  const pages = { index, other: definePage({ render: () => html`<h1>Other</h1>` }) };
  // Files written anew would make another release, for which the tab reloads.
  const release = siteOptions({ pages });
  let site = await startApp({ ...release, ...appOptions?.() });
  const relay = await startRelay(site.port);
  const page = await browser.open(relay.url, { before });
  await settled(page);
  return {
    page,
    relay,
    data,
    logs: site.logs,
    rowsOnServer: () => JSON.stringify(site.app.inspect()).match(/\{"id":\d+\}/g).length,
    put: (value) => page.evaluate((value) => Wirebind.call("put", { value }), value),
    async restart() {
      await site.server.close();
      await expectStatus(page, "reconnecting");
      site = await startApp({ ...release, ...appOptions?.() });
      relay.retarget(site.port);
      await expectStatus(page, "connected");
    },
  };
}

const idsOf = (page) =>
  page.$$eval("[role=listitem]:not([data-parked])", (rows) => rows.map((row) => +row.dataset.cursor));

async function travel(page, times, distance) {
  for (let time = 0; time < times; time++) {
    await scrollBy(page, distance);
    await settled(page);
  }
}

describe.each([
  ["the document", false],
  ["an element", true],
])("scrolled by %s", (_name, inBox) => {
  test("rows in view stay put while the window moves down and back up, and Home and End reach the ends", async () => {
    const { page, rowsOnServer } = await open({ inBox });
    const jumps = await watchJumps(page);
    await travel(page, 8, 900);
    const ids = await idsOf(page);
    expect(ids[0]).toBeGreaterThan(30);
    expect(ids).toEqual(Array.from({ length: 30 }, (_, at) => ids[0] + at));
    expect(rowsOnServer()).toBe(30);
    // Each time to the very top, where browsers do no anchoring of their own.
    while ((await idsOf(page))[0] > 1) await travel(page, 1, -5000);
    const seen = await jumps();
    expect(seen.length).toBeGreaterThan(8);
    expect(Math.max(...seen)).toBeLessThan(1);

    if (inBox) await page.focus("#box");
    await page.keyboard.press("End");
    await eventually(async () => expect((await placeOf(page)).last).toBe("5000"));
    await settled(page);
    expect((await placeOf(page)).last).toBe("5000");
    expect(await page.$("[data-edge=after]")).toBe(null);
    await page.keyboard.press("Home");
    await eventually(async () => expect((await placeOf(page)).row).toBe("1"));
    expect(await page.$("[data-edge=before]")).toBe(null);
  });

  test("the place outlasts a reload, Back, a cut and a restart", async () => {
    const { page, relay, restart, data } = await open({ inBox });
    await travel(page, 6, 777);
    const place = await placeOf(page);
    expect(Number(place.row)).toBeGreaterThan(30);
    await page.reload();
    await expectPlace(page, place);

    await page.$eval("#away", (link) => link.click());
    await expectText(page, "h1", "Other");
    await page.goBack();
    await expectPlace(page, place);

    await page.$eval("#query", (link) => link.click());
    await page.waitForURL("**/?q=1");
    await travel(page, 4, 900);
    await page.goBack();
    await expectPlace(page, place);

    relay.cut();
    await restart();
    await page.evaluate(() => Wirebind.call("put", { value: {} }));
    await expectPlace(page, place);

    data.gone.add(Number(place.row));
    await page.reload();
    await expectPlace(page, { ...place, row: `${Number(place.row) + 1}` });

    // A new visit is no return.
    await page.goto(`${relay.url}/other`);
    await page.goto(relay.url);
    await settled(page);
    expect((await placeOf(page)).row).toBe("1");
  });

  test("on a slow link, rows that are dropped after the user has turned back come in where they were", async () => {
    const { page, relay } = await open({ inBox });
    await travel(page, 5, 900);
    relay.hold("down");
    await scrollBy(page, 5000);
    await page.waitForSelector("[data-edge=after] [aria-busy]", { state: "attached" });
    await scrollBy(page, -1700);
    const place = await placeOf(page);
    const shown = await page.$(`[data-cursor="${place.row}"]`);
    relay.release();
    await eventually(async () => expect(await shown.evaluate((row) => row.isConnected)).toBe(false));
    await expectPlace(page, place);
  });
});

test("a list goes on from its window after a restart that keeps the page", async () => {
  const file = join(writeFolder({}), "pages.state");
  const { page, restart, logs } = await open({ appOptions: () => ({ backend: memory({ file }) }) });
  await travel(page, 5, 900);
  const place = await placeOf(page);
  await restart();
  await expectPlace(page, place);
  await travel(page, 3, 900);
  expect(Number((await placeOf(page)).row)).toBeGreaterThan(Number(place.row) + 15);
  expect(logs.filter(({ level }) => level === "error")).toEqual([]);
});

test("a screen taller than three batches is filled, comes to rest and finds its place", async () => {
  const { page } = await open({ batch: 4, before: (tab) => tab.setViewportSize({ width: 400, height: 1200 }) });
  expect((await idsOf(page)).length).toBeGreaterThan(24);
  await travel(page, 5, 1100);
  const ids = await idsOf(page);
  expect(ids[0]).toBeGreaterThan(1);
  expect(ids.length).toBeLessThan(75);
  const place = await placeOf(page);
  await page.reload();
  await expectPlace(page, place);
});

test("rows that grow or go above the view move nothing, and a new key starts at the top", async () => {
  const { page, data, put } = await open();
  await travel(page, 5, 900);
  const place = await placeOf(page);
  await page.$eval("[role=listitem] div", (row) => row.style.setProperty("height", "400px"));
  await expectPlace(page, place);
  data.gone.add(place.row - 1);
  await put({ version: 1 });
  await eventually(async () => expect(await idsOf(page)).not.toContain(place.row - 1));
  await expectPlace(page, place);
  await put({ key: "b" });
  await expectPlace(page, { row: "1", top: 0 });
  await put({ key: "a" });
  await expectPlace(page, place);
});

test("a row with the focus keeps it and its text far from the window, and typing brings it back", async () => {
  const { page } = await open();
  await page.type("#field-2", "ab");
  await page.keyboard.press("Home");
  await page.keyboard.press("End");
  expect((await placeOf(page)).row).toBe("1");
  await travel(page, 6, 900);
  expect(await idsOf(page)).not.toContain(2);
  await page.keyboard.type("c");
  await eventually(async () => expect(await idsOf(page)).toContain(2));
  await settled(page);
  expect(Number((await placeOf(page)).row)).toBeLessThanOrEqual(2);
  expect(await page.evaluate(() => [document.activeElement.id, document.activeElement.value])).toEqual([
    "field-2",
    "abc",
  ]);
});

test("a loader that fails leaves the rows and offers another try", async () => {
  const { page, data, logs } = await open({ failing: true });
  await expectText(page, "[role=alert] button", "Loading failed. Try again");
  data.failing = false;
  await page.click("button");
  await page.waitForSelector("[role=listitem]");
  await settled(page);
  const ids = await idsOf(page);
  data.failing = true;
  await scrollBy(page, 5000);
  await page.waitForSelector("button");
  expect(await idsOf(page)).toEqual(ids);
  data.failing = false;
  await page.press("button", "Enter");
  await eventually(async () => expect((await idsOf(page)).length).toBeGreaterThan(ids.length));
  expect(await page.evaluate(() => document.activeElement.hasAttribute("wb-long-list"))).toBe(true);
  expect(logs.filter(({ text }) => text.includes("The database is down."))).toHaveLength(2);
});

test("an empty list says so, until a new version has rows", async () => {
  const { page, data, put } = await open({ count: 1 });
  data.gone.add(1);
  await put({ version: 1 });
  await expectText(page, "[wb-long-list]", "None");
  data.gone.clear();
  await put({ version: 2 });
  await expectText(page, "[wb-long-list]", "1");
});
