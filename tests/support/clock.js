import { jest } from "@jest/globals";
import { afterTest } from "./app.js";

/** Puts `Date.now` ahead by `ms` until the test ends. It goes on ticking, and timers are left alone. */
export function moveClock(ms) {
  const realNow = Date.now;
  const spy = jest.spyOn(Date, "now").mockImplementation(() => realNow() + ms);
  afterTest(() => spy.mockRestore());
}
