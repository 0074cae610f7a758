// Writes the attributes that the server has changed, and leaves alone what the user or a script did to the others.
import type { Json } from "../../../packages/protocol/json.ts";
import { CONTENT, CONTROL, HANDLER, handlerAttributes } from "../../../packages/protocol/view.ts";
import { applyAttribute, guard, hold, isCheckable, isChosen, mayWrite, touch, trusted, typingOf } from "../../core.ts";

type Attributes = Record<string, Json>;

const VALUE = `${CONTROL}value`;
const CHECKED = `${CONTROL}checked`;

const classesIn = (text: string | null): string[] => text?.match(/\S+/g) ?? [];

/** `old` is absent for an element that the first response has brought with its attributes. Returns the next `old`. */
export function showAttributes(
  element: Element,
  names: readonly string[],
  slot: (at: number) => Json,
  old?: Attributes,
): Attributes {
  const next: Attributes = {};
  const keep = (name: string, value: Json) => {
    next[name] = value === 0 ? (old ? (old[name] ?? null) : element.getAttribute(name)) : value;
  };
  names.forEach((name, at) => {
    const value = slot(at);
    if (value === null) return;
    if (name[0] !== HANDLER) keep(name, value);
    else for (const [each, part] of handlerAttributes(name, `${value}`)) keep(each, value && (part || null));
  });

  // A Content-Security-Policy may have blocked the style that was served.
  if (!old && next.style) applyAttribute(element, "style", next.style as string);
  for (const name in old && { ...old, ...next }) {
    const [was = null, text = null] = [old?.[name], next[name]] as (string | null)[];
    if (was === text) continue;
    guard("bad_binding", name, element, () => write(element, name, was, text));
    touch(element);
  }
  if (next[VALUE] !== old?.[VALUE] || next[CHECKED] !== old?.[CHECKED]) holdControl(element as HTMLInputElement, next);
  return next;
}

/** A control's attributes are kept as a fresh render would have them, since a reset of its form goes back to those. */
function write(element: Element, name: string, was: string | null, text: string | null): void {
  const tag = element.localName;
  if (name === CONTENT && tag === "template") element.innerHTML = trusted(text ?? "");
  else if (name === CONTENT || (name === VALUE && tag === "textarea")) element.replaceChildren(text ?? "");
  else if (name === CHECKED) element.toggleAttribute("checked", !!text);
  else if (name === VALUE) tag === "input" && applyAttribute(element, "value", text);
  else if (name === "class" && element.getAttribute(name) !== was) {
    const before = classesIn(was);
    const after = classesIn(text);
    element.classList.remove(...before.filter((each) => !after.includes(each)));
    element.classList.add(...after.filter((each) => !before.includes(each)));
  } else if (text !== null && name.startsWith("xlink:"))
    element.setAttributeNS("http://www.w3.org/1999/xlink", name, text);
  else applyAttribute(element, name, text && name === "srcdoc" ? trusted(text) : text);
}

function holdControl(control: HTMLInputElement, given: Attributes): void {
  const [value, checked] = [given[VALUE], given[CHECKED]];
  if (
    isCheckable(control)
      ? checked !== undefined
      : value !== undefined && !/^(hidden|submit|button|reset)$/.test(control.type)
  ) {
    const isList = control.type === "select-multiple" && `${value}`[0] === "[";
    hold(control, isCheckable(control) ? (checked ? [control.value] : []) : isList ? JSON.parse(`${value}`) : value);
  } else if (!control.matches("[wb-model],[wb-value]")) typingOf(control).held = undefined;
}

export function markChosen(select: HTMLSelectElement): void {
  const { held } = typingOf(select);
  if (held === undefined || !mayWrite(select)) return;
  for (const option of select.options) option.toggleAttribute("selected", isChosen("option", option.value, held));
}
