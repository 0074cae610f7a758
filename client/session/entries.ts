// Keeps the drafts of the pages that a tab has left, for Back, Forward and the client's own reloads.
import { parts } from "../base/parts.ts";
import { isReloading, recall, remember } from "../base/storage.ts";
import { isSecret } from "../controls/fields.ts";
import { type Draft, takeDrafts } from "./drafts.ts";

interface Left {
  /** The name of its history entry. */
  readonly entry: string;
  /** Given if the client has reloaded it. That may lead to a sign-in first, and so back here under another entry. */
  readonly url?: string | undefined;
  readonly owner: string | undefined;
  readonly drafts: readonly Draft[];
}

const STORED = "wirebind-drafts";
const RELOADED = "wirebind-reloaded";
const MAX_PAGES = 20;

const currentEntry = (): string => history.state?.wirebind ?? location.href;
const allLeft = () => recall<Left[]>(STORED) ?? [];

function store(pages: readonly Left[]): void {
  remember(STORED, pages.length > 0 ? pages.slice(-MAX_PAGES) : undefined);
}

/** As a browser does, it passes over a field that asks not to be filled in, unless the user has not chosen to leave. */
const isKept = (field: Element) =>
  !isSecret(field) && (isReloading || !field.matches("[autocomplete=off],form[autocomplete=off] :not([autocomplete])"));

/** `waiting` are drafts that this page was given and has yet to put back. */
export function leaveDrafts(owner: string | undefined, waiting: readonly Draft[]): void {
  // After Back, the history is ahead of the page.
  const [entry = currentEntry(), shownUrl = location.href] = parts.navigate?.shownEntry() ?? [];
  const drafts = [...waiting, ...takeDrafts(isKept).values()];
  const url = isReloading && shownUrl === location.href ? shownUrl : undefined;
  const others = allLeft().filter((page) => page.entry !== entry);
  store(drafts.length > 0 ? [...others, { entry, url, owner, drafts }] : others);
  if (isReloading) remember(RELOADED, true);
}

/** Whether this document was reached by Back or Forward. The client reloads for those where it cannot follow them. */
export function isLoadedByReturn(): boolean {
  const wasReloaded = recall(RELOADED);
  remember(RELOADED, undefined);
  const [load] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
  return !!wasReloaded || load?.type === "back_forward";
}

/** Gives the drafts for the page that now shows, and forgets those of anyone else. */
export function claimDrafts(owner: string | undefined, isReturn: boolean): readonly Draft[] {
  const pages = allLeft().filter((page) => page.owner === owner || page.url);
  const isHere = ({ entry, url }: Left) =>
    url === location.href || (isReturn && (entry === currentEntry() || entry === location.href));
  const found = pages.findLast((page) => page.owner === owner && isHere(page));
  store(pages.filter((page) => page !== found));
  return found?.drafts ?? [];
}
