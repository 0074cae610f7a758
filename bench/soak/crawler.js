// A crawler loads a page again and again, and never connects.
import assert from "node:assert/strict";
import { besideUsers, scaled } from "./beside-users.js";
import { times } from "./with-server.js";

const LOADS = scaled(100_000);
const AT_ONCE = 8;

export const crawler = () =>
  besideUsers(`${LOADS} loads of a page of 200 rows that never connect`, async ({ http }) => {
    let started = 0;
    let refused = 0;
    await times(AT_ONCE, async () => {
      while (started++ < LOADS) {
        const code = await http("/?rows=200");
        if (code === undefined) continue;
        assert.equal(code, "too_many_pages");
        refused++;
      }
    });
    return `${LOADS - refused} served and ${refused} refused`;
  });
