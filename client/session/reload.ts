// Brings a tab of an older release up to date with a full load, and carries its instance and typed text across.
import { recall, reload, remember } from "../base/storage.ts";
import { now } from "../controls/typing.ts";
import { flushWaiting } from "../events/pace.ts";
import { type Draft, takeDrafts } from "./drafts.ts";

/** Written by one release and read by the next, so its fields may be added to but never changed. */
export interface Carried {
  readonly url?: string;
  /** The instance's id, and the name under which this tab holds it. */
  readonly resume?: readonly [page: string, tab: string];
  /** Drafts that have yet to be put back. */
  typed?: readonly Draft[] | undefined;
  /** How many loads in a row have failed to bring the tab up to date. */
  tries?: number;
}

const STORED = "wirebind";
const QUIET_MS = 500;

function takeCarried(): Carried {
  const found = recall<Carried>(STORED);
  remember(STORED, undefined);
  return found?.url === location.href ? found : {};
}

/** What the document before this one left for it. */
export const carried = takeCarried();

/** Set once this document has handed its drafts on, and is about to go. */
export let hasHandedOver = false;
let timer: ReturnType<typeof setInterval> | undefined;
/** The latest one given: an instance that has gone since the first will never be ready to resume. */
let whenReady: () => Pick<Carried, "resume"> | false;

/**
 * Reloads once the user has paused and `check` gives what to resume, which it does when no call is unanswered.
 * During a rolling deploy the load may reach the old release again, so each further try waits longer.
 */
export function reloadSoon(check: typeof whenReady, quietMs?: number): void {
  whenReady = check;
  const { tries = 0 } = carried;
  let last = 0;
  timer ??= setInterval(
    () => {
      // Edits and calls move the same counter.
      const before = last;
      last = now();
      if (last !== before + 1) return;
      // Left to the unload, a debounced call would still be running when the next document reuses its id.
      flushWaiting();
      const ready = whenReady();
      // Where storage is refused, the tab goes on as it is rather than lose text.
      if (!ready || !(handOn({ ...ready, tries: quietMs ? 0 : tries + 1 }) || takeDrafts().size === 0)) return;
      clearInterval(timer);
      hasHandedOver = true;
      // The page takes keys until the next one has come.
      addEventListener("pagehide", () => handOn(recall(STORED)));
      reload();
    },
    quietMs ?? QUIET_MS * 3 ** tries,
  );
}

const handOn = (more: Carried | undefined) =>
  remember(STORED, { ...more, url: location.href, typed: [...(carried.typed ?? []), ...takeDrafts().values()] });
