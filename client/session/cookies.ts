// The way to the part that fetches the cookies which a method has set.
import { holdFrames, load } from "../base/parts.ts";

declare module "../base/parts.ts" {
  interface Parts {
    cookies(frame: string): Promise<void>;
  }
}

export function fetchCookies(frame?: string): void {
  if (frame?.includes('"wb:cookies":')) holdFrames(load("cookies").then((part) => part?.(frame)));
}
