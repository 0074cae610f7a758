// The way to the part that fetches the cookies which a method has set.
import { holdFrames, load } from "../base/parts.ts";

declare module "../base/parts.ts" {
  interface Parts {
    cookies(frame: string): Promise<void>;
  }
}

/** The second `load` tries again if the first was cut, since without the part a sign-in would be lost. */
export function fetchCookies(frame?: string): void {
  if (frame?.includes('"wb:cookies"'))
    holdFrames(
      load("cookies")
        .then(() => load("cookies"))
        .then((part) => part?.(frame)),
    );
}
