// Pages that watch one query all lose their sockets, miss a change, and come back in the same instant.
import assert from "node:assert/strict";
import { besideUsers, scaled } from "./beside-users.js";
import { openTab } from "./resuming-client.js";
import { times } from "./with-server.js";

const PAGES = scaled(5000);
const OPENING_AT_ONCE = 8;

export const reconnects = () =>
  besideUsers(`${PAGES} pages of a query that reconnect at once`, async ({ port }) => {
    async function load() {
      const response = await fetch(`http://127.0.0.1:${port}/board`, { headers: { "accept-encoding": "identity" } });
      assert.equal(response.status, 200);
      return /<meta name="wb-page" content="([\w-]+)">/.exec(await response.text())[1];
    }
    const tabs = [];
    let started = 0;
    await times(OPENING_AT_ONCE, async () => {
      while (started++ < PAGES) tabs.push(await openTab(port, load));
    });

    const [writer, ...others] = tabs;
    for (const tab of others) tab.close();
    assert.equal(await writer.call("write"), "ok");
    const start = performance.now();
    for (const tab of tabs) tab.reconnect();
    const outcomes = await Promise.all(tabs.map((tab) => tab.call("add")));
    const backMs = Math.round(performance.now() - start);
    assert.deepEqual(new Set(outcomes), new Set(["ok"]));
    assert(
      tabs.every((tab) => tab.restarts === 0),
      "A page had to start afresh.",
    );
    for (const tab of tabs) tab.close();
    return `all were back and answered after ${backMs} ms, and the whole was done`;
  });
