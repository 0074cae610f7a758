import { inApp } from "../base-path.ts";
import { load } from "../parts.ts";
import type { Runner } from "./runner.ts";

/** The URL gets the base path, as that of a redirect does. If the part cannot be had, a full load goes there. */
export const navigate: Runner<"navigate"> = (_document, { url, replace }) =>
  load("navigate").then((part) =>
    part ? part.navigate(inApp(url), replace) : location[replace ? "replace" : "assign"](inApp(url)),
  );
