import { inApp } from "../base/base-path.ts";
import { load } from "../base/parts.ts";
import type { Runner } from "./runner.ts";

declare module "../base/parts.ts" {
  interface Parts {
    navigate: { navigate(url: string, replace?: boolean): void };
  }
}

/** The URL gets the base path, as that of a redirect does. If the part cannot be had, a full load goes there. */
export const navigate: Runner<"navigate"> = (_document, { url, replace }) =>
  load("navigate").then((part) =>
    part ? part.navigate(inApp(url), replace) : location[replace ? "replace" : "assign"](inApp(url)),
  );
