// The edits of custom controls. One edit may fire several events, and none of them can be read at once.
import { hasOwnValue, isCustom } from "../controls/custom.ts";
import { now, typingOf } from "../controls/typing.ts";
import { readEdits, readLater } from "../controls/unread.ts";

/** One "input" or "change", with all the events that told of it. */
export interface Edit {
  readonly type: string;
  readonly target: Element;
  readonly path: readonly Element[];
  /** One for each name. */
  readonly events: Event[];
}

const EDITS = ["input", "change"];

/** The edits that wait to be read, each with a note of the events that it has had. */
const waiting = new Map<Edit, Set<string>>();

const prefixOf = ({ localName }: Element) => localName.slice(0, localName.indexOf("-") + 1);
const namedBy = (element: Element): string[] => element.getAttribute("wb-changes-on")?.match(/\S+/g) ?? [];

/** The names that a custom element may have for its edits, such as "sl-change" for <sl-select>. */
export const editEventsOf = (element: Element) => [
  ...EDITS.map((type) => prefixOf(element) + type),
  ...namedBy(element),
];

/** Which of "input" and "change" an event counts as. */
function meaningsOf({ type }: Event, target: Element): string[] {
  if (namedBy(target).includes(type)) return EDITS;
  return EDITS.filter((each) => type === each || (isCustom(target) && type === prefixOf(target) + each));
}

/** An event that has no detail, so that a call takes the control's value. */
function standIn(type: string, target: Element, bubbles: boolean): Event {
  return Object.defineProperty(new Event(type, { bubbles }), "target", { value: target });
}

/** True if the event tells of a custom control's edit. `follow` then gets that edit once it can be read. */
export function deferEdit(
  event: Event,
  target: Element,
  path: readonly Element[],
  follow: (edit: Edit) => void,
): boolean {
  const meanings = meaningsOf(event, target);
  if (meanings.length === 0 || !(isCustom(target) || path.some(hasOwnValue))) return false;
  const { type, bubbles, isTrusted } = event;
  const detail = event instanceof CustomEvent ? event.detail : null;
  // Shoelace gives each event an empty object.
  const isBare = detail?.constructor === Object && Object.keys(detail).length === 0;
  const own = isBare ? standIn(type, target, bubbles) : event;
  const note = `${type} ${isTrusted}`;
  const find = (meaning: string) => [...waiting].find(([edit]) => edit.type === meaning && edit.target === target);
  // The same event again is the next edit.
  if (meanings.some((meaning) => find(meaning)?.[1].has(note))) readEdits();
  // The control is the user's from now on, though its value is not known yet. A debounce may have said so already.
  if (meanings[0] === "input" && isCustom(target))
    typingOf(target).editedAt = Math.max(typingOf(target).editedAt, now());
  const followOnce = (edit?: Edit) => edit && waiting.delete(edit) && follow(edit);

  for (const meaning of meanings) {
    const [edit, notes] = find(meaning) ?? [{ type: meaning, target, path, events: [] as Event[] }, new Set<string>()];
    if (!waiting.has(edit)) {
      readLater(() => {
        // Some kits fire "change" first, and its call would then seem older than the edit that it carries.
        followOnce(find("input")?.[0]);
        followOnce(edit);
      });
    }
    waiting.set(edit, notes.add(note));
    const add = (each: Event) => edit.events.some((known) => known.type === each.type) || edit.events.push(each);
    if (meaning === meanings.at(-1)) add(own);
    add(standIn(meaning, target, true));
  }
  return true;
}
