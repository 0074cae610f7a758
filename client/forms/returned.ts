// Takes over a page that answers a posted form, as if the answer had come over the socket.
import { FORMER_DEFAULT, RETURNED } from "../../packages/protocol/form-errors.ts";
import { whileLoading } from "../base/parts.ts";
import { markEdited, now, typingOf } from "../controls/typing.ts";
import { controlsOf, defaultValue, heldBy, isCheckable, writeValue } from "../controls/value.ts";
import { showVerdict } from "./errors.ts";

const MARKED = `[${FORMER_DEFAULT}]`;

/** So that a reset gives the form as it was rendered, and not what was posted. */
function restoreDefault(element: Element): void {
  const former = element.getAttribute(FORMER_DEFAULT) as string;
  element.removeAttribute(FORMER_DEFAULT);
  if (element.localName === "textarea") element.replaceChildren(former);
  else if (element.localName === "option") element.toggleAttribute("selected", !!former);
  else if (isCheckable(element)) element.toggleAttribute("checked", !!former);
  else element.setAttribute("value", former);
}

async function takeOver(form: HTMLFormElement): Promise<void> {
  const refilled = controlsOf(form).filter(
    (control) => control.matches(MARKED) || (control.localName === "select" && control.querySelector(MARKED)),
  );
  // The view's first pass writes to its controls.
  await whileLoading();
  const madeAt = now();
  // A radio button that is put back changes the others, so all are read first.
  const typed = refilled.map((control) => (typingOf(control).editedAt ? heldBy : defaultValue)(control));
  for (const element of document.querySelectorAll(MARKED)) restoreDefault(element);
  refilled.forEach((control, at) => {
    writeValue(control, typed[at] ?? null);
  });
  markEdited(refilled, madeAt);
  for (const control of refilled) {
    const isOff = control.matches("[type=radio]:not(:checked)");
    if (control.hasAttribute("wb-model") && !isOff) control.dispatchEvent(new Event("input"));
  }
  showVerdict(form, { fields: JSON.parse(form.getAttribute(RETURNED) as string), isSubmit: true, madeAt: now() });
  form.removeAttribute(RETURNED);
}

/** `url` is the page's own. From here on a reload asks for that, and does not post again. */
export function takeOverAnswer(url: string): void {
  history.replaceState(history.state, "", url + location.hash);
  const form = document.querySelector<HTMLFormElement>(`form[${RETURNED}]`);
  if (form) takeOver(form);
}
