// wb-reset: empties a form at the moment of its submit, so that the user can go on typing.
import { equal, type Json } from "../../packages/protocol/json.ts";
import { fieldsOf, isText } from "../controls/fields.ts";
import { markEdited, markSaved, now, typingOf } from "../controls/typing.ts";
import { type Control, defaultValue, heldBy, writeValue } from "../controls/value.ts";

export interface Emptied {
  /** The fields that were changed. */
  readonly fields: readonly Element[];
  /** Does nothing, and gives false, if that would replace something newer. */
  putBack(): boolean;
}

function write(field: Element, value: Json): void {
  writeValue(field, value);
  typingOf(field).known = (field as Control).value;
}

/** A bound text field is emptied, and a bound choice goes on showing the state. The others go back to their markup. */
export function emptyForm(form: Element): Emptied {
  const resettable = fieldsOf(form).filter((field) => isText(field) || typingOf(field).held === undefined);
  // One radio button changes the others, so all are read first.
  const notes = resettable.map((field) => ({
    field,
    before: heldBy(field),
    files: [...((field as Control).files ?? [])],
  }));
  for (const { field, files } of notes) {
    const isBound = typingOf(field).held !== undefined || field.hasAttribute("wb-model");
    if (files.length > 0) (field as Control).value = "";
    else if (!field.matches("[readonly],:disabled")) write(field, isBound ? "" : (defaultValue(field) ?? ""));
  }
  const changed = notes
    .map((note) => ({ ...note, after: heldBy(note.field) }))
    .filter(({ before, after }) => !equal(before, after));
  const fields = changed.map(({ field }) => field);
  // The answer to an earlier call must not bring the text back.
  const at = now();
  markEdited(fields, at);
  markSaved(fields, at);

  return {
    fields,
    putBack() {
      if (!changed.every(({ field, after }) => field.isConnected && equal(heldBy(field), after))) return false;
      for (const { field, before, files } of changed) {
        if (files.length === 0) write(field, before);
        else {
          const transfer = new DataTransfer();
          for (const file of files) transfer.items.add(file);
          (field as Control).files = transfer.files;
        }
      }
      markEdited(fields);
      return true;
    },
  };
}
