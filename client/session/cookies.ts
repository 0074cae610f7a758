// Fetches the cookies that a method has set. Later frames wait for it, that method's own answer among them.
import { COOKIES_PATH, type CookieTicket, PAGE_HEADER, TICKET_HEADER } from "../../packages/protocol/frames.ts";
import { inApp } from "../base/base-path.ts";
import { withoutCredentials } from "../base/credentials.ts";
import { report } from "../base/report.ts";
import { unanswered } from "../forms/submit.ts";
import { isLeaving } from "./leaving.ts";

const FIRST_RETRY_MS = 200;
const LAST_RETRY_MS = 5000;
const TIMEOUT_MS = 10_000;

const met = new Set<string>();

/** Repeats the request until the server has answered it. */
async function insist(method: string, headers: HeadersInit): Promise<{ response: Response; isRepeat: boolean }> {
  for (let tries = 0; ; tries++) {
    // With keepalive it goes through even if the user leaves now.
    const options = { method, headers, keepalive: true, redirect: "manual" } as const;
    const url = withoutCredentials(new URL(inApp(COOKIES_PATH), location.href));
    const response = await fetch(url, { ...options, signal: AbortSignal.timeout(TIMEOUT_MS) }).catch(() => undefined);
    if (response && response.status < 500 && response.status !== 429) return { response, isRepeat: tries > 0 };
    await new Promise((resolve) => setTimeout(resolve, Math.min(FIRST_RETRY_MS * 2 ** tries, LAST_RETRY_MS)));
  }
}

/** If the link was cut meanwhile, the turn's own frame is lost, and a new identity can never get it again. */
function goUnlessAnswered(url: string, isLate: boolean | undefined): void {
  let updates = 0;
  const count = () => updates++;
  document.addEventListener("wb:update", count);
  setTimeout(() => {
    document.removeEventListener("wb:update", count);
    // The ticket's frame is the first, and the turn's own the second.
    if (isLeaving() || (updates >= 2 && !isLate)) return;
    // The submit has been saved, though its answer has not come.
    unanswered.clear();
    location.assign(inApp(url));
  });
}

/** Never rejects. `reloadIfLeft` is for a user who has followed a link since the call, and says whether they have. */
export async function fetchCookies(
  { page, ticket, url, isLate }: CookieTicket,
  reloadIfLeft: (page: string) => boolean,
): Promise<void> {
  if (met.has(ticket)) return;
  met.add(ticket);
  const claim = crypto.getRandomValues(new Uint32Array(4)).join("");
  const headers = { [PAGE_HEADER]: page, [TICKET_HEADER]: `${ticket} ${claim}` };
  const { response, isRepeat } = await insist("POST", headers);
  // A repeat is refused when the first try did set them, and so changed who is asking.
  if (!response.ok && !isRepeat) {
    const reason = await response.text().catch(() => response.status);
    return report({ code: "cookies_refused", message: `The cookies were refused: ${reason}` });
  }
  // Not a call, since a socket that has been cut cannot come back under the new identity.
  insist("DELETE", headers);
  if (!reloadIfLeft(page) && url) goUnlessAnswered(url, isLate);
}
