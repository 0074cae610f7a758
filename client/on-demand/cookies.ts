// Fetches the cookies that a method has set. Later frames wait for it, that method's own answer among them.
import { CONFIRM_COOKIES, PAGE_HEADER, TICKET_HEADER, type UpdateFrame } from "../../packages/protocol/frames.ts";
import { callAndWait, inApp, pageId, parts, report, scriptUrl } from "../core.ts";

const FIRST_RETRY_MS = 200;
const LAST_RETRY_MS = 5000;
const TIMEOUT_MS = 10_000;

const met = new Set<string>();

async function fetchCookies(page: string, ticket: string): Promise<void> {
  const claim = crypto.getRandomValues(new Uint32Array(4)).join("");
  const headers = { [PAGE_HEADER]: page, [TICKET_HEADER]: `${ticket} ${claim}` };
  for (let tries = 0; ; tries++) {
    // With keepalive the cookies are set even if the user leaves now.
    const options = { method: "POST", headers, keepalive: true, redirect: "manual" } as const;
    const url = new URL("cookies", scriptUrl);
    const response = await fetch(url, { ...options, signal: AbortSignal.timeout(TIMEOUT_MS) }).catch(() => undefined);
    if (response && response.status < 500 && response.status !== 429) {
      // A repeat is refused when the first try did set them, and so changed who is asking.
      if (response.ok || tries > 0) return;
      return report({ code: "cookies_refused", message: `The cookies were refused: ${await response.text()}` });
    }
    await new Promise((resolve) => setTimeout(resolve, Math.min(FIRST_RETRY_MS * 2 ** tries, LAST_RETRY_MS)));
  }
}

/** If the link was cut meanwhile, the turn's own frame is lost, and a new identity can never get it again. */
function goUnlessAnswered(url: string, isLate: boolean | undefined): void {
  let isAnswered = false;
  document.addEventListener(
    "wb:update",
    () => {
      isAnswered = !isLate;
    },
    { once: true },
  );
  setTimeout(() => isAnswered || location.assign(inApp(url)));
}

parts.cookies = async (frame) => {
  const { page, ticket, url, isLate } = (JSON.parse(frame) as UpdateFrame)["wb:cookies"] ?? {};
  if (!page || !ticket || met.has(ticket)) return;
  met.add(ticket);
  await fetchCookies(page, ticket);
  // The user may have followed a link since the call.
  if (page !== pageId()) return;
  callAndWait(CONFIRM_COOKIES, { value: ticket }).catch(() => {});
  if (url) goUnlessAnswered(url, isLate);
};
