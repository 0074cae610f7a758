// What a form says of itself, where the page has no element for it.
import { UNSHOWN } from "../../packages/protocol/form-errors.ts";

/** A refusal goes at the top, as it does without the script. A status goes last, where it moves no button. */
export function remark(form: Element, role: "alert" | "status", messages: readonly string[]): void {
  const old = form.querySelector(`:scope>${UNSHOWN}[role=${role}]`);
  // Saying the same again would have a screen reader repeat it.
  if ((old?.textContent ?? "") === messages.join("")) return;
  old?.remove();
  if (messages.length === 0) return;
  const element = document.createElement(UNSHOWN);
  element.setAttribute("role", role);
  for (const message of messages) element.appendChild(document.createElement("p")).textContent = message;
  form.insertBefore(element, role === "alert" ? form.firstChild : null);
}

/** Whether some element of the form, other than a remark, has this message as its text or in a bound attribute. */
export function isShown(form: Element, message: string): boolean {
  const id = form.getAttribute("id");
  const outside = id ? document.querySelectorAll(`[form="${CSS.escape(id)}"]`) : [];
  const elements = [form, ...outside].flatMap((top) => [top, ...top.querySelectorAll(`:not(${UNSHOWN},${UNSHOWN} *)`)]);
  const hasText = (node: Node) => node instanceof Text && node.data.includes(message);
  const binds = (element: Element, name: string) =>
    element.hasAttribute(`wb-attr-${name}`) && element.getAttribute(name) === message;
  return elements.some(
    (element) =>
      !element.matches("textarea,script") &&
      ([...element.childNodes].some(hasText) || element.getAttributeNames().some((name) => binds(element, name))),
  );
}
