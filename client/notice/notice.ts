// With the `notice` option the server starts this. It decides what the user has to be told.
import { SET_QUERY } from "../../packages/protocol/frames.ts";
import type { NoticeTexts } from "../../packages/protocol/notice.ts";
import type { Problem } from "../base/report.ts";
import { box, hide, show } from "./box.ts";

type Kind = "offline" | "ended" | "failed";

/** A restart of the server or a change of network is over sooner. */
const BLIP_MS = 3000;
/** A form shows the first itself, and the client recovers from the others. */
const EXPECTED = /^(invalid|component_gone|page_gone)$/;
/** These count even where no call was waiting, as when a trigger ran the method. */
const THROWN = /^(handler_error|bad_result|timeout)$/;

const root = document.documentElement;
const status = () => root.getAttribute("wb-status");

let texts: NoticeTexts;
let shown: Kind | undefined;
let timer: ReturnType<typeof setTimeout> | undefined;

function tell(kind?: Kind): void {
  if (kind === shown) return;
  shown = kind;
  hide();
  if (!kind) return;
  const reload = [texts.reload, () => location.reload()] as const;
  show(kind, texts[kind], [...(kind === "ended" ? [reload] : []), [texts.dismiss, () => tell()]]);
}

function followStatus(): void {
  clearTimeout(timer);
  tell(status() === "closed" ? "ended" : undefined);
  if (status()?.endsWith("connecting")) timer = setTimeout(tell, BLIP_MS, "offline");
}

function isFailure({ code, method, fields }: Problem): boolean {
  // The page loads again to follow a guard that refuses a query.
  if (fields || EXPECTED.test(code) || (method === SET_QUERY && code === "forbidden")) return false;
  return !!method || THROWN.test(code);
}

export function startNotice(given: NoticeTexts): void {
  // A page may load the client twice.
  if (texts) return;
  texts = given;
  // Not `wb:status`, which does not fire when a live link leads to a page that has no socket.
  new MutationObserver(followStatus).observe(root, { attributeFilter: ["wb-status"] });
  followStatus();
  document.addEventListener("wb:error", (event) => {
    if (status() === "closed") tell("ended");
    else if (!shown && isFailure((event as CustomEvent<Problem>).detail)) tell("failed");
  });
  // The user has moved on or is trying again, and a second failure has to be announced afresh.
  for (const type of ["click", "submit"]) {
    addEventListener(type, ({ target }) => shown === "failed" && !box.contains(target as Node) && tell(), true);
  }
}
