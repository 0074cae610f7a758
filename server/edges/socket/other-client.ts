// A tab whose client is of another release reloads as soon as its calls are answered. Until then it gets no view, which
// it might lay over the fields that it shows, and so move their text into others.
import { VIEW_KEY } from "../../../packages/protocol/view.ts";
import { clientVersion } from "../http/client-script.ts";

/** `url` is that of the socket. Only Wirebind's own client names its version there. */
export function isOtherClient(url: string): boolean {
  const version = /[?&]v=([\da-f]{10})(&|$)/.exec(url)?.[1];
  return version !== undefined && version !== clientVersion;
}

export function withoutView(text: string): string {
  if (!text.includes(VIEW_KEY)) return text;
  const frame = JSON.parse(text);
  delete (frame.state ?? frame.patch)?.[VIEW_KEY];
  return JSON.stringify(frame);
}
