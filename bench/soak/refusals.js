// Each limit refuses with its code, quickly and on a small heap.
import assert from "node:assert/strict";
import { megabytes, times, withServer } from "./with-server.js";

export async function refusals() {
  console.log("Refusals, with the heap capped at 64 MiB:");
  await withServer({}, 64, refuse);
  await withServer({ limits: { maxPages: 2, maxQueue: 10, handlerTimeoutMs: 100 } }, 64, refuseAtSmallLimits);
}

async function refuse({ http, join, measure }) {
  const json = { "content-type": "application/json" };
  const deep = "[".repeat(200_000) + "]".repeat(200_000);
  const flood = (count, method) => async () => {
    const { call } = await join();
    return Promise.any(
      Array.from({ length: count }, async (_, index) => (await call(method, index)) ?? Promise.reject()),
    );
  };
  const cases = [
    ["a 3 MB frame", "too_large", async () => (await join()).call("get", `"${"x".repeat(3e6)}"`)],
    ["a body declared as 1 GB", "too_large", () => http("/save", "", { ...json, "content-length": 1e9 })],
    ["a frame 200,000 deep", "too_deep", async () => (await join()).call("get", deep)],
    ["a body 200,000 deep", "too_deep", () => http("/save", deep, json)],
    ["101 channels", "too_many_channels", flood(101, "join")],
    [
      "5,000 calls at once",
      "rate_limited",
      async () => {
        const { call } = await join();
        return (await times(5000, () => call("join"))).find(Boolean);
      },
    ],
    [
      "1 MB of empty multipart parts",
      "too_large",
      () =>
        http("/save", `${"--b\r\n\r\n\r\n".repeat(110_000)}--b--`, {
          "content-type": "multipart/form-data; boundary=b",
        }),
    ],
    [
      "1 MB of escaped fields, the last malformed",
      "bad_request",
      () => http("/save", `${"%41&".repeat(250_000)}%ff`, { "content-type": "application/x-www-form-urlencoded" }),
    ],
  ];
  await report(cases);
  console.log(`  heap afterwards: ${megabytes((await measure()).heap)}`);
}

async function refuseAtSmallLimits({ join }) {
  const [first, second] = await times(2, join);
  await report([
    ["a third page of two", "too_many_pages", async () => (await join()).code],
    ["a method that hangs, with 100 ms allowed", "timeout", () => first.call("hang")],
    [
      "12 calls, with room for 10 to wait",
      "queue_full",
      () => Promise.race(Array.from({ length: 12 }, () => second.call("hang"))),
    ],
  ]);
}

async function report(cases) {
  for (const [name, code, run] of cases) {
    const start = performance.now();
    assert.equal(await run(), code, name);
    console.log(`  ${name}: ${code} in ${Math.round(performance.now() - start)} ms`);
  }
}
