// Measures a <LongList> in a page. It scrolls with the element #box if there is one, else with the document.
import { expect } from "@jest/globals";
import { eventually } from "./wait.js";

export const scrollBy = (page, top) =>
  page.evaluate((top) => (document.getElementById("box") ?? window).scrollBy(0, top), top);

/** Resolves once the list has no call under way, and no sensor in view that would make one. */
export const settled = (page) =>
  page.evaluate(async () => {
    const isInView = (sensor) => {
      const boxes = [sensor, sensor.closest("[wb-long-list]"), sensor.closest("#box") ?? sensor].map((each) =>
        each.getBoundingClientRect(),
      );
      return Math.max(0, ...boxes.map(({ top }) => top)) <= Math.min(innerHeight, ...boxes.map(({ bottom }) => bottom));
    };
    for (let quiet = 0, frames = 0; quiet < 2; quiet++) {
      if (++frames > 600) throw new Error("The list does not come to rest.");
      await new Promise(requestAnimationFrame);
      const isBusy = document.querySelector("[aria-busy], html:not([wb-status=connected])");
      if (isBusy || [...document.querySelectorAll("[wb-on-visible]")].some(isInView)) quiet = -1;
    }
  });

/** The first row in view, how far down it starts, and the last row in view. */
export const placeOf = (page) =>
  page.evaluate(() => {
    const port = document.getElementById("box")?.getBoundingClientRect() ?? { top: 0, bottom: innerHeight };
    const rows = [...document.querySelectorAll("[role=listitem]:not([data-parked])")]
      .map((row) => ({ row: row.dataset.cursor, box: row.getBoundingClientRect() }))
      .filter(({ box }) => box.bottom > port.top && box.top < port.bottom);
    return { row: rows[0]?.row, top: rows[0]?.box.top - port.top, last: rows.at(-1)?.row };
  });

export const expectPlace = (page, { row, top }) =>
  eventually(async () => {
    await settled(page);
    const found = await page.evaluate((row) => {
      const topOf = (selector) => document.querySelector(selector)?.getBoundingClientRect().top;
      return topOf(`[data-cursor="${row}"]`) - (topOf("#box") ?? 0);
    }, row);
    expect(Math.abs(found - top)).toBeLessThan(1);
  });

/** Gives a function that tells, for each change of the window since, by how many pixels the rows in view moved. */
export async function watchJumps(page) {
  await page.evaluate(() => {
    window.jumps = [];
    const rows = () => [...document.querySelectorAll("[role=listitem]")];
    const topOf = (row) => (row.isConnected ? row.getBoundingClientRect().top : 1e9);
    let before;
    const note = () => {
      const inView = rows().filter((row) => row.getBoundingClientRect().bottom > 0 && topOf(row) < innerHeight);
      before = { all: rows(), tops: inView.map((row) => [row, topOf(row)]) };
    };
    // The tests scroll in no other way, and a scroll event would come too late for an update in the same frame.
    const scroller = document.getElementById("box") ?? window;
    const scroll = scroller.scrollBy.bind(scroller);
    scroller.scrollBy = (...given) => {
      scroll(...given);
      if (given.length === 2) note();
    };
    document.addEventListener("wb:update", () => {
      const hasChanged = rows()[0] !== before.all[0] || rows().at(-1) !== before.all.at(-1);
      if (hasChanged) jumps.push(Math.max(...before.tops.map(([row, top]) => Math.abs(topOf(row) - top))));
      note();
    });
    note();
  });
  return () => page.evaluate(() => jumps);
}
