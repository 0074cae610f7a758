// Brings a tab of an older release up to date with a full load, and carries its instance and typed text across.
import type { Json } from "../../packages/protocol/json.ts";
import { now, typingOf } from "../controls/typing.ts";
import { CONTROLS, type Control, isCheckable, readValue } from "../controls/value.ts";
import { flushWaiting } from "../events/pace.ts";

/** Written by one release and read by the next, so its fields may be added to but never changed. */
export interface Carried {
  readonly url?: string;
  /** The instance's id, and the name under which this tab holds it. */
  readonly resume?: readonly [page: string, tab: string];
  /** The edited controls. `place` counts among those of the same `name`. */
  typed?: readonly (readonly [name: string, place: number, value: Json, focused: boolean])[];
  /** How many loads in a row have failed to bring the tab up to date. */
  tries?: number;
}

const QUIET_MS = 500;

export const nameOfControl = (control: Element) =>
  `${["id", "name", "wb-model", "wb-value"].map((name) => control.getAttribute(name))},${isCheckable(control) && (control as Control).value}`;

function takeCarried(): Carried {
  try {
    const found: Carried = JSON.parse(sessionStorage.wirebind);
    delete sessionStorage.wirebind;
    if (found.url === location.href) return found;
  } catch {}
  return {};
}

/** What the document before this one left for it. */
export const carried = takeCarried();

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
      if (!ready) return;
      const controls = [...document.querySelectorAll<Control>(CONTROLS)];
      const edited = controls.flatMap((control) => {
        if (!typingOf(control).editedAt || /password|file/.test(control.type)) return [];
        const value = isCheckable(control) ? control.checked : readValue(control);
        const name = nameOfControl(control);
        const place = controls.filter((other) => nameOfControl(other) === name).indexOf(control);
        return [[name, place, value, control.matches(":focus")]];
      });
      // What this load has not managed to put back goes on to the next.
      const typed = [...(carried.typed ?? []), ...edited];
      // Where storage is refused this throws, and the tab goes on as it is rather than lose the text.
      clearInterval(timer);
      sessionStorage.wirebind = JSON.stringify({ url: location.href, ...ready, typed, tries: quietMs ? 0 : tries + 1 });
      location.reload();
    },
    quietMs ?? QUIET_MS * 3 ** tries,
  );
}
