import { setTimeout as sleep } from "node:timers/promises";

const TIMEOUT_MS = 10_000;
/** Most waits are over within a few tries. A long one tries less often, as each try takes CPU from what it waits for. */
const PAUSES_MS = [2, 5, 10, 10, 20, 20, 20, 40];

/**
 * Retries `check` while it throws or returns `false`, and gives its result. Out of time, it throws the last failure.
 *
 *     await eventually(async () => expect(await page.textContent("#count")).toBe("1"));
 */
export function eventually(check, options) {
  return poll(check, (result) => result !== false, options);
}

/**
 * Retries `find` until it gives something truthy, and gives that.
 *
 *     const frame = await until(() => frames.find((frame) => frame.ack === 1));
 */
export function until(find, options) {
  return poll(find, Boolean, options);
}

async function poll(attempt, accept, { timeoutMs = TIMEOUT_MS } = {}) {
  // Made before the first await, so that its stack points into the test.
  const unmet = new Error(`Still not true after ${timeoutMs} ms: ${attempt}`);
  const deadline = performance.now() + timeoutMs;
  for (let tries = 0; ; tries++) {
    let failure = unmet;
    try {
      const result = await attempt();
      if (accept(result)) return result;
    } catch (error) {
      failure = error;
    }
    if (performance.now() >= deadline) throw failure;
    await sleep(PAUSES_MS[tries] ?? PAUSES_MS.at(-1));
  }
}
