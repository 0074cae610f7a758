import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { afterEach, describe, expect, jest, test } from "@jest/globals";
import { defineMethod } from "wirebind";
import { openApp } from "wirebind/testing";
import { scenarios } from "./scenarios.js";

afterEach(() => jest.useRealTimers());

describe.each(["real", "fake"])("under jest with %s timers", (timers) => {
  test.each(Object.keys(scenarios))("%s", (name) => {
    if (timers === "fake") jest.useFakeTimers();
    return scenarios[name]();
  });
});

test("a handler's own timer follows jest's fake timers, and the call behind it waits its turn", async () => {
  jest.useFakeTimers();
  const slow = defineMethod("slow", async (state) => {
    await new Promise((resolve) => setTimeout(resolve, 1000));
    return [{ count: state.count + 1 }];
  });
  const page = await (await openApp({ initialState: { count: 0 }, methods: [slow] })).open();
  const calls = Promise.all([page.call(slow), page.call(slow)]);
  while (page.state.count < 2) await jest.advanceTimersByTimeAsync(500);
  await calls;
  expect(page.state).toEqual({ count: 2 });
  await page.close();
});

test("under node:test, with real and mock timers, and with an app left open", () => {
  const file = fileURLToPath(new URL("under-node-test.js", import.meta.url));
  const options = { encoding: "utf8", timeout: 40_000 };
  const { status, stdout } = spawnSync(process.execPath, ["--test-reporter=tap", file], options);
  expect(stdout).toContain(`# pass ${Object.keys(scenarios).length * 2 + 1}\n`);
  expect(status).toBe(0);
});
