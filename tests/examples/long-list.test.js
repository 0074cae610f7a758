import { eventually, expectText } from "../support/browser.js";
import { expectPlace, placeOf, scrollBy, settled, watchJumps } from "../support/long-list.js";
import { expectAccessible } from "./axe.js";
import { button, useGallery } from "./gallery.js";

const gallery = useGallery();

/** Each step loads one batch of 50 rows. */
const STEPS = Number(process.env.STEPS ?? 5);

test(
  "the logbook scrolls both ways with no jump in a page of bounded size, and a reload finds the place",
  async () => {
    const page = await gallery.open("/long-list");
    await settled(page);
    await expectAccessible(page);
    await page.keyboard.press("End");
    await eventually(async () => expect((await placeOf(page)).last).toBe("100000"));
    await settled(page);

    const jumps = await watchJumps(page);
    const sizeOf = () => [document.querySelectorAll("[role=listitem]").length, JSON.stringify(Wirebind.state).length];
    for (const distance of [...Array(STEPS).fill(-1e5), 1e5, 1e5, -3000]) {
      await scrollBy(page, distance);
      await settled(page);
      const [rows, bytes] = await page.evaluate(sizeOf);
      expect(rows).toBeLessThanOrEqual(150);
      expect(bytes).toBeLessThan(60_000);
    }
    const seen = await jumps();
    expect(seen.length).toBeGreaterThanOrEqual(STEPS);
    expect(Math.max(...seen)).toBeLessThan(1);

    const place = await placeOf(page);
    const name = `Star entry ${Number(place.row) + 1}`;
    await button(page, name).click();
    await expectText(page, `[aria-label="${name}"][aria-pressed=true]`, "★");
    await expectPlace(page, place);
    await page.reload();
    await expectPlace(page, place);
  },
  30_000 + STEPS * 500,
);
