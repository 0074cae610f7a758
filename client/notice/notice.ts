// What the user has to be told. Text that would otherwise be lost shows here even in an app without the notice.
import { SET_QUERY } from "../../packages/protocol/frames.ts";
import { NOTICE_TEXTS, type NoticeTexts } from "../../packages/protocol/notice.ts";
import { isClientsOwn } from "../base/own-methods.ts";
import type { Problem } from "../base/report.ts";
import { isReloading, recall, reload, remember } from "../base/storage.ts";
import { box, create, hide, show } from "./box.ts";

type News = "failed" | "restarted" | "unsent" | "unsure";
/** Why something was not saved, and what the user had typed for it. */
type Kept = readonly [reason: string, text: string];

interface Stored {
  readonly owner: string | undefined;
  readonly news: News | undefined;
  readonly kept: Kept[];
}

const STORED = "wirebind-notice";
/** A restart of the server or a change of network is over sooner. */
const BLIP_MS = 3000;
/** These count even where no call was waiting, as when a trigger ran the method. */
const THROWN = /^(handler_error|bad_result|timeout)$/;

export let texts = NOTICE_TEXTS;
export let hasNotice = false;

let link: "offline" | "ended" | undefined;
let news: News | undefined;
let kept: Kept[] = [];
/** Whose text `kept` is. */
let owner: string | undefined;
let timer: ReturnType<typeof setTimeout> | undefined;
/** Elements whose event stream has broken. */
const brokenStreams = new Set<Element>();

export const status = () => document.documentElement.getAttribute("wb-status");

function render(): void {
  const kind = link ?? news;
  hide();
  if (!kind && kept.length === 0) return;
  const button = (label: string, onclick: () => void) => create("button", { type: "button", onclick }, label);
  show(kind ?? "kept", [
    ...(kind ? [create("span", {}, texts[kind])] : []),
    ...kept.map(([reason, text]) =>
      text
        ? create("label", {}, reason, create("textarea", { readOnly: true, rows: 3 }, text))
        : create("label", {}, reason),
    ),
    ...(kind === "ended" ? [button(texts.reload, reload)] : []),
    button(texts.dismiss, () => {
      link = news = undefined;
      kept = [];
      render();
    }),
  ]);
}

/** Undefined takes the news away. */
export function tell(kind: News | undefined): void {
  if (!hasNotice || kind === news) return;
  news = kind;
  render();
}

/** It stays until the user dismisses it. */
export function keepText(reason: string, text: string): void {
  if (kept.some((each) => each[1] === text && (text || each[0] === reason))) return;
  kept.push([reason, text]);
  render();
}

export const dropStoredNotice = () => remember(STORED, undefined);

/** Says whose page this is. What was kept for someone else goes. */
export function noticeFor(current: string | undefined): void {
  const stored = recall<Stored>(STORED);
  dropStoredNotice();
  const isOwn = stored && stored.owner === current;
  if (current === owner && !isOwn) return;
  if (current !== owner) kept = [];
  owner = current;
  if (isOwn) {
    kept = stored.kept;
    news = stored.news;
  }
  render();
}

/** For the next document. `more` is not shown in this one, which may come back from the browser's cache and go on. */
export function storeNotice(more: readonly Kept[]): void {
  const stored = { owner, news: isReloading && link !== "ended" ? news : undefined, kept: [...kept, ...more] };
  if (stored.news || stored.kept.length > 0) remember(STORED, stored);
}

export function noteStream(element: Element, isBroken: boolean): void {
  if (isBroken === brokenStreams.has(element)) return;
  brokenStreams[isBroken ? "add" : "delete"](element);
  followLink();
}

function followLink(): void {
  const isDown = () => status()?.endsWith("connecting") || [...brokenStreams].some((each) => each.isConnected);
  const set = (kind: typeof link) => {
    if (!hasNotice || kind === link) return;
    link = kind;
    render();
  };
  clearTimeout(timer);
  if (status() === "closed") set("ended");
  else if (!isDown()) set(undefined);
  else {
    if (link === "ended") set(undefined);
    timer = setTimeout(() => isDown() && set("offline"), BLIP_MS);
  }
}

/** The name of the text that tells a user about a failed call. */
export function kindOfFailure(code: string): News {
  if (code === "page_gone") return "unsure";
  return /^(page_changed|component_gone)$/.test(code) ? "unsent" : "failed";
}

function hearOf({ code, method, fields, element }: Problem): void {
  if (status() === "closed") {
    followLink();
    return;
  }
  // A form shows its own errors, and the page loads again to follow a guard that refuses a query.
  if (fields || code === "invalid" || (method === SET_QUERY && code === "forbidden")) return;
  const kind = kindOfFailure(code);
  if (kind === "failed") {
    if (!news && (method || THROWN.test(code))) tell(kind);
    return;
  }
  // The client repeats its own calls, a form speaks for itself, and a component that has gone shows that by going.
  const isOwn = !method || isClientsOwn(method);
  if (!isOwn && !(element instanceof HTMLFormElement) && code !== "component_gone") tell(kind);
}

/** With the `notice` option, the server adds a call of this to the client. */
export function startNotice(given: NoticeTexts): void {
  // A page may load the client twice.
  if (hasNotice) return;
  hasNotice = true;
  texts = given;
  // Not `wb:status`, which does not fire when a live link leads to a page that has no socket.
  new MutationObserver(followLink).observe(document.documentElement, { attributeFilter: ["wb-status"] });
  followLink();
  document.addEventListener("wb:error", (event) => hearOf((event as CustomEvent<Problem>).detail));
  // The user has moved on or is trying again, and a second failure has to be announced afresh.
  for (const type of ["click", "submit"]) {
    addEventListener(type, ({ target }) => news === "failed" && !box.contains(target as Node) && tell(undefined), true);
  }
}
