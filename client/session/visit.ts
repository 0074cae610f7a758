// What a page takes over from earlier ones of the same person, and what it leaves for later ones.
import { whileLoading } from "../base/parts.ts";
import { isReloading } from "../base/storage.ts";
import { refusals } from "../forms/errors.ts";
import { unanswered } from "../forms/submit.ts";
import { dropStoredNotice, noticeFor, storeNotice, tell, texts } from "../notice/notice.ts";
import { putBack, showHomeless } from "./drafts.ts";
import { claimDrafts, leaveDrafts } from "./entries.ts";
import { carried, hasHandedOver } from "./reload.ts";

/** Undefined until it is known whose page this is. */
let visit: { readonly owner: string | undefined } | undefined;

export const isVisiting = () => !!visit;

/** `isReturn` says that the user has come by Back or Forward. */
export function beginVisit(owner: string | undefined, isReturn: boolean): void {
  visit = { owner };
  noticeFor(owner);
  carried.typed = [...(carried.typed ?? []), ...claimDrafts(owner, isReturn)];
}

/** On a slow link, the text should be back long before the socket is. A view has to say what its rows are first. */
export async function putBackEarly(): Promise<void> {
  const began = visit;
  for (let wait = whileLoading(); wait; wait = whileLoading()) await wait;
  if (visit === began) carried.typed = putBack(carried.typed ?? []);
}

/** For when the page shows all that it is going to. */
export function putBackTheRest(): void {
  const { typed } = carried;
  carried.typed = undefined;
  if (typed) showHomeless(putBack(typed));
}

/** Another page is about to take this one's place in the document. */
export function endVisit(): void {
  if (!visit) return;
  leaveDrafts(visit.owner, carried.typed ?? []);
  tell(undefined);
  visit = carried.typed = undefined;
}

/** The browser has brought this document back as it was, with its own text and its own calls. */
export function resumeVisit(): void {
  dropStoredNotice();
  if (visit) claimDrafts(visit.owner, true);
}

/** The document is about to go, perhaps into the browser's cache. */
export function storeVisit(): void {
  if (!visit) return;
  if (!hasHandedOver) leaveDrafts(visit.owner, carried.typed ?? []);
  const waiting = [...unanswered].filter(({ text }) => text).map(({ text }) => [texts.unsure, text] as const);
  storeNotice([...waiting, ...(isReloading ? refusals() : []).map((reason) => [reason, ""] as const)]);
}
