import { test } from "node:test";
import { forgetToClose, scenarios } from "./scenarios.js";

for (const [name, run] of Object.entries(scenarios)) {
  test(name, run);
  test(`${name}, with mock timers`, (t) => {
    t.mock.timers.enable();
    return run();
  });
}

test("the process exits though an app is left open", forgetToClose);
