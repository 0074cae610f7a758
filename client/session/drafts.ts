// Takes down what the user has typed, and puts it back into the same fields of another rendering.
import { equal, type Json } from "../../packages/protocol/json.ts";
import { identityOf } from "../../packages/protocol/same-element.ts";
import { isSecret, takesInput, textOf } from "../controls/fields.ts";
import { isDraft, markEdited, typingOf } from "../controls/typing.ts";
import {
  allControls,
  type Control,
  defaultValue,
  isChanged,
  isCheckable,
  readValue,
  writeValue,
} from "../controls/value.ts";
import { captureKey } from "../events/row-key.ts";
import { formAround } from "../events/uploads.ts";
import { keepText, texts } from "../notice/notice.ts";

/**
 * It outlasts a deploy, so its items may be added to but never changed. The first two say which field it is for to
 * 973acd0, and `field` to later releases. Each place counts among the fields of that name.
 */
export type Draft = readonly [
  name: string,
  place: number,
  value: Json,
  focused: boolean,
  field?: readonly [name: string, place: number, count: number, text: string],
];

const plainName = (control: Element) =>
  `${["id", "name", "wb-model", "wb-value"].map((name) => control.getAttribute(name))},${isCheckable(control) && (control as Control).value}`;

/** A component's id comes from its place on the page, which a deploy may move. */
const lasting = (text: string | null | undefined) => text?.replace(/\bwb-(?!page\b)[\w-]{5}|@[\w-]+/g, "");

/** The field itself by the rule for elements, and in place of its position, what it is for. */
function nameOf(field: Element): string {
  const identify = (element: Element) => identityOf(element.localName, (name) => element.getAttribute(name));
  const { names, kind } = identify(field);
  const [id, name, model] = names;
  const clues = ["wb-value", "wb-on-input", "wb-on-change", "aria-label", "placeholder"];
  const own = name ?? model ?? lasting(id) ?? clues.map((each) => lasting(field.getAttribute(each)));
  const form = formAround(field);
  const purpose = form && [identify(form).names[0], form.getAttribute("wb-on-submit")].map(lasting);
  return JSON.stringify([own, kind, captureKey(field)(), purpose, form?.getAttribute("wb-args-submit")]);
}

const draftIn = (field: Element) => (isCheckable(field) ? (field as Control).checked : (readValue(field) ?? null));

function byName(fields: readonly Element[], name: (field: Element) => string): (name: string) => Element[] {
  const groups = new Map<string, Element[]>();
  for (const field of fields) {
    const key = name(field);
    if (!groups.get(key)?.push(field)) groups.set(key, [field]);
  }
  return (wanted) => groups.get(wanted) ?? [];
}

/** By field. A secret is left out unless `wanted` asks for it. */
export function takeDrafts(wanted = (field: Element) => !isSecret(field)): Map<Element, Draft> {
  const fields = allControls();
  const isUsers = (field: Control) =>
    isDraft(field) &&
    (typingOf(field).held !== undefined || !field.matches("input,select,textarea") || isChanged(field));
  const drafts = fields.filter(
    (field) => isUsers(field) && takesInput(field) && field.type !== "file" && wanted(field),
  );
  if (drafts.length === 0) return new Map();
  const [plain, named] = [byName(fields, plainName), byName(fields.filter(takesInput), nameOf)];
  return new Map(
    drafts.map((field) => {
      const [old, name] = [plainName(field), nameOf(field)];
      const place = [name, named(name).indexOf(field), named(name).length, textOf([field])] as const;
      return [field, [old, plain(old).indexOf(field), draftIn(field), field.matches(":focus-within"), place]];
    }),
  );
}

/** As if the user had typed them again. Gives those that found no field, or one with newer text. */
export function putBack(drafts: readonly Draft[]): Draft[] {
  if (drafts.length === 0) return [];
  const fields = allControls();
  const [plain, named] = [byName(fields, plainName), byName(fields.filter(takesInput), nameOf)];
  const editedSince = new Set<Element>(fields.filter((field) => typingOf(field).editedAt));
  return drafts.filter(([old, oldPlace, value, focused, known]) => {
    const [name, place = 0, count] = known ?? [];
    // If fields of one name have come or gone, there is no telling which is which.
    const field = (name ? named(name).length === count && named(name)[place] : plain(old)[oldPlace]) as
      | Control
      | undefined;
    if (!field) return true;
    const isSame = equal(draftIn(field), value);
    if (editedSince.has(field)) return !isSame;
    if (focused && !takesInput(document.activeElement as Element)) field.focus({ preventScroll: true });
    if (!isSame) {
      if (isCheckable(field)) field.checked = !!value;
      else writeValue(field, value);
      field.dispatchEvent(new Event("input", { bubbles: true }));
    }
    // A checkbox counts as edited by its click, which is not repeated.
    if (!typingOf(field).editedAt) markEdited([field]);
    return false;
  });
}

/** Runs a change that may make any field anew, and has each draft follow its field. */
export function keepingDrafts(change: () => void): void {
  const drafts = takeDrafts(() => true);
  change();
  if (drafts.size === 0) return;
  const named = byName(allControls().filter(takesInput), nameOf);
  const moved = [...drafts].filter(([field, [, , , , [name, , count] = ["", 0, 0]]]) => {
    if (!field.isConnected) return isDraft(field);
    // A field without a name is known only by its place, which another may have now.
    if (field.matches("[id],[name],[wb-model]") || (nameOf(field) === name && named(name).length === count))
      return false;
    const typing = typingOf(field);
    writeValue(field, typing.held ?? defaultValue(field) ?? null);
    typing.editedAt = 0;
    return true;
  });
  showHomeless(putBack(moved.map(([, draft]) => draft)));
}

/** For drafts that have no field to go back to. */
export function showHomeless(drafts: readonly Draft[]): void {
  const lines = drafts.map(([, , value, , field]) => (field ? field[3] : typeof value === "string" && value));
  const text = lines.filter(Boolean).join("\n");
  if (text) keepText(texts.kept, text);
}
