import { setTimeout as sleep } from "node:timers/promises";
import { definePage, createElement as h } from "wirebind";
import { release } from "../release.js";

export default definePage({
  // The page is slow, so that the person has time to press again while the redirect loads.
  initialState: () => sleep(200, {}),
  view: () => h("main", { "data-release": release.number }, "Thank you."),
});
