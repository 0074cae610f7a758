// A tab whose client is of another release reloads as soon as its calls are answered. Until then it gets no view, which
// it might lay over the fields that it shows, and so move their text into others.
import { SHELL_HEADER, SHELL_VERSION } from "../../../packages/protocol/frames.ts";
import { VIEW_KEY } from "../../../packages/protocol/view.ts";
import type { HttpRequest } from "../transport/transport.ts";
import { clientVersion } from "./client-script.ts";
import { header } from "./replies.ts";

/** `url` is that of the socket. Only Wirebind's own client names its version there. */
export function isOtherClient(url: string): boolean {
  const version = /[?&]v=([\da-f]{10})(&|$)/.exec(url)?.[1];
  return version !== undefined && version !== clientVersion;
}

/** The same for a request for a page's shell. A program that is no browser has no fields to lose. */
export const isOtherClientsShell = (request: HttpRequest) =>
  header(request, SHELL_HEADER) !== SHELL_VERSION && !!header(request, "user-agent")?.startsWith("Mozilla/");

export function withoutView(text: string): string {
  if (!text.includes(VIEW_KEY)) return text;
  const frame = JSON.parse(text);
  delete (frame.state ?? frame.patch)?.[VIEW_KEY];
  return JSON.stringify(frame);
}
