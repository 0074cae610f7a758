import { parsePage, SHADOW_TEMPLATE } from "../navigation/parse-page.ts";
import { morph } from "./morph.ts";

/** Morphs the body into that of a fresh rendering, which keeps what the user has typed. */
export function morphPage(text: string): void {
  const fresh = parsePage(text);
  // The page has these as shadow roots, not as children.
  for (const template of fresh.querySelectorAll(SHADOW_TEMPLATE)) template.remove();
  morph(document.body, fresh.body);
}
