import { load, parts } from "../base/parts.ts";

declare module "../base/parts.ts" {
  interface Parts {
    visible: true;
    "long-list": true;
  }
}

/** A promise if this text holds a `dom.morph` that has to wait for its part. Its JSON may be escaped, as in markup. */
export const preloadMorph = (text?: string) =>
  !parts.morphdom && /do(\W|quot)+morph/.test(text as string) && load("morphdom");

/** Fetches, ahead of their first use, the parts that serve the attributes which this text names. */
export function preload(text: string): void {
  if (/wb-each/.test(text)) load("lists");
  if (/wb-(debounce|throttle)/.test(text)) load("pace");
  if (/wb-(on|do)-visible/.test(text)) load("visible");
  if (/wb-long-list/.test(text)) load("long-list");
  preloadMorph(text);
}
