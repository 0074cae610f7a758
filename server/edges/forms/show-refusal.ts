// Shows a refused form in its page as the client would: with `$form`, aria-invalid and what was typed.
import { toSteps } from "../../../packages/protocol/fields.ts";
import { belongs, RETURNED, toFormValue, UNSHOWN } from "../../../packages/protocol/form-errors.ts";
import type { Json } from "../../../packages/protocol/json.ts";
import type { OpenTag } from "../../values/html/scan.ts";
import { escapeText } from "../../values/markup.ts";
import { textOf } from "../render/content.ts";
import { bindingsOf, compileMarkup } from "../render/fill.ts";
import { typeOf } from "../render/live-form.ts";
import { parse } from "../render/parse.ts";
import type { Rendering } from "../render/parts.ts";
import { type Element, placeInside } from "../render/tree.ts";
import { Edits } from "./edits.ts";
import { attributeIn, findForm, formOf } from "./find-form.ts";
import { refill } from "./refill.ts";
import { messagesOf, type Refused } from "./submission.ts";

/** `document` was rendered with its `$form` bindings left open. Undefined if it no longer has the form. */
export function showRefusal(document: string, state: Json | undefined, refused: Refused, pageUrl: string) {
  const edits = new Edits(document);
  const found = findForm(edits.elements, refused, pageUrl);
  if (!found) return undefined;
  const { form, controls } = found;
  const fields = messagesOf(refused.problem);
  const errors = Object.entries(fields);
  const value = toFormValue(errors);

  let shown = "";
  for (const element of edits.elements) {
    if (!element.startTag.includes("$form")) continue;
    const isOwn = formOf(element, edits.elements) === form;
    const filled = fillBindings(edits, element, { values: [state], depth: 0, form: isOwn ? value : {} });
    if (isOwn) shown += filled;
  }
  refill(edits, controls, refused.typed);
  markInvalid(edits, controls, Object.keys(fields));
  edits.set(form, RETURNED, JSON.stringify(fields));

  const unshown = [...new Set(Object.values(fields))].map(escapeText).filter((message) => !shown.includes(message));
  const lines = unshown.map((message) => `<p>${message}</p>`).join("");
  if (lines) edits.prepend(form, `<${UNSHOWN} role="alert">${lines}</${UNSHOWN}>`);
  return String(edits);
}

/** Returns the markup that it has added. */
function fillBindings(edits: Edits, element: Element, rendering: Rendering): string {
  const bindings = bindingsOf(element.tag as OpenTag, [])
    .filter(({ path }) => path.keys[0] === "$form")
    .map((binding) => ({ ...binding, read: () => binding.read(rendering) }));
  let filled = "";
  if (element.hasEndTag && bindings.some(({ kind }) => kind === "if" || kind === "each")) {
    const place = placeInside(element.parent as Element);
    edits.replace(element, (markup) => {
      filled = compileMarkup(parse(markup, place), true)(rendering);
      return filled;
    });
    return filled;
  }
  edits.bind(element, bindings);
  const text = bindings.find(({ kind }) => kind === "text");
  if (!text || element.isEmpty) return filled;
  filled = textOf(element, text)(rendering);
  edits.setContent(element, filled);
  return filled;
}

function markInvalid(edits: Edits, controls: readonly Element[], paths: readonly string[]): void {
  const fields = controls.filter((control) => control.name !== "button" && attributeIn(control, "name"));
  const isItem = (control: Element) =>
    !/^(checkbox|radio|file)$/.test(typeOf(control.tag as OpenTag)) &&
    ["multiple", "disabled"].every((name) => attributeIn(control, name) === null);
  const lists = new Map<string | null, Element[]>();
  for (const control of fields.filter(isItem)) {
    const name = attributeIn(control, "name");
    lists.set(name, [...(lists.get(name) ?? []), control]);
  }
  let hasFocus = false;
  for (const control of fields) {
    const name = attributeIn(control, "name") as string;
    const items = isItem(control) ? (lists.get(name) ?? []) : [];
    const own = [...toSteps(name).filter(Boolean), ...(items.length > 1 ? [items.indexOf(control)] : [])].join(".");
    if (!paths.some((path) => belongs(path, own))) continue;
    edits.set(control, "aria-invalid", "true");
    if (hasFocus || typeOf(control.tag as OpenTag) === "hidden") continue;
    edits.set(control, "autofocus", "");
    hasFocus = true;
  }
}
