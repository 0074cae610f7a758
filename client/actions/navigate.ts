import type { ActionFields } from "../../packages/protocol/actions.ts";
import { inApp } from "../base/base-path.ts";
import { load } from "../base/parts.ts";

declare module "../base/parts.ts" {
  interface Parts {
    navigate: {
      /** Resolves once it is over, or to true once a full load has begun. With `isFresh` it never keeps the page. */
      navigate(url: string, replace?: boolean, isFresh?: boolean): Promise<boolean>;
      /** Whether the page stays, since only its query or its fragment changes. */
      staysFor(url: string): boolean;
      /** The name of the history entry whose page shows, and its URL. */
      shownEntry(): [name: string, url: string];
    };
  }
}

/** The URL gets the base path, as that of a redirect does. If the part cannot be had, a full load goes there. */
export async function goTo({ url, replace }: ActionFields["navigate"], isFresh?: boolean): Promise<boolean> {
  const part = await load("navigate");
  if (part) return part.navigate(inApp(url), replace, isFresh);
  location[replace ? "replace" : "assign"](inApp(url));
  return true;
}
