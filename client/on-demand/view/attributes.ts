// Writes the attributes that the server has changed, and leaves alone what the user or a script did to the others.
import { customAttributes, isCustomTag, isJoined, splitCustom } from "../../../packages/protocol/custom-elements.ts";
import type { Json } from "../../../packages/protocol/json.ts";
import { CONTENT, CONTROL, DEFAULT_CHOICE, HANDLER, handlerAttributes } from "../../../packages/protocol/view.ts";
import {
  applyAttribute,
  followAttribute,
  guard,
  hold,
  isCheckable,
  isChosen,
  mayWrite,
  readValue,
  settle,
  showProperties,
  touch,
  trusted,
  typingOf,
  whenDefined,
  willChange,
  writeValue,
} from "../../core.ts";

type Attributes = Record<string, Json>;

const VALUE = `${CONTROL}value`;
const CHECKED = `${CONTROL}checked`;

/** The `defaultValue` of each <select> that has one. */
const defaultChoices = new WeakMap<Element, string | null>();

const classesIn = (text: string | null): string[] => text?.match(/\S+/g) ?? [];

/** `old` is absent for an element that the first response has brought with its attributes. Returns the next `old`. */
export function showAttributes(
  element: Element,
  names: readonly string[],
  slot: (at: number) => Json,
  old?: Attributes,
): Attributes {
  const tag = element.localName;
  const next: Attributes = {};
  const keep = (name: string, value: Json) => {
    next[name] = value === 0 ? (old ? (old[name] ?? null) : element.getAttribute(name)) : value;
  };
  names.forEach((name, at) => {
    const value = slot(at);
    if (value === null) return;
    if (isJoined(tag, name)) {
      for (const [each, part] of customAttributes(name, `${value}`)) keep(each, value === 0 ? 0 : part);
      if (name[0] === CONTROL) keep(name, value);
    } else if (name[0] !== HANDLER) keep(name, value);
    else for (const [each, part] of handlerAttributes(name, `${value}`)) keep(each, value && (part || null));
  });

  // A Content-Security-Policy may have blocked the style that was served.
  if (!old && next.style) applyAttribute(element, "style", next.style as string);
  // A select's options are shown next.
  if (old && (tag === "select" || tag === "textarea")) willChange(element);
  if (tag === "select") defaultChoices.set(element, (next[DEFAULT_CHOICE] ?? null) as string | null);
  for (const name in old && { ...old, ...next }) {
    const [was = null, text = null] = [old?.[name], next[name]] as (string | null)[];
    if (was === text) continue;
    guard("bad_binding", name, element, () => write(element, name, was, text));
    touch(element);
  }
  const isCustom = isCustomTag(tag);
  // A new element has its properties by the time that it is connected.
  if (isCustom) showProperties(element);
  if (next[VALUE] !== old?.[VALUE] || next[CHECKED] !== old?.[CHECKED]) {
    (isCustom ? holdCustom : holdControl)(element as HTMLInputElement, next);
  }
  return next;
}

/** A control's attributes are kept as a fresh render would have them, since a reset of its form goes back to those. */
function write(element: Element, name: string, was: string | null, text: string | null): void {
  const tag = element.localName;
  if (name === DEFAULT_CHOICE || isJoined(tag, name)) return;
  if (name === CONTENT && tag === "template") element.innerHTML = trusted(text ?? "");
  else if (name === CONTENT || (name === VALUE && tag === "textarea")) element.replaceChildren(text ?? "");
  else if (name === CHECKED) element.toggleAttribute("checked", !!text);
  else if (name === VALUE) tag === "input" && applyAttribute(element, "value", text);
  else if (name === "class" && element.getAttribute(name) !== was) {
    const before = classesIn(was);
    const after = classesIn(text);
    element.classList.remove(...before.filter((each) => !after.includes(each)));
    element.classList.add(...after.filter((each) => !before.includes(each)));
  } else followAttribute(element, name, text && name === "srcdoc" ? trusted(text) : text);
}

function holdControl(control: HTMLInputElement, given: Attributes): void {
  const [value, checked] = [given[VALUE], given[CHECKED]];
  if (
    isCheckable(control)
      ? checked !== undefined
      : value !== undefined && !/^(hidden|submit|button|reset)$/.test(control.type)
  ) {
    hold(control, isCheckable(control) ? (checked ? [control.value] : []) : choicesIn(control, value as string));
  } else letGo(control);
}

function holdCustom(control: HTMLInputElement, given: Attributes): void {
  const isLate = !control.matches(":defined");
  whenDefined(control, () => {
    const name = isCheckable(control) ? CHECKED : VALUE;
    const { text, property } = splitCustom(`${given[name] ?? ""}`);
    // An element that parses its attribute into a date, say, would not take the text as its property.
    const takesText = "value" in control && (Object(control.value) !== control.value || control.multiple);
    if (given[name] === undefined || !(name === CHECKED || property || takesText)) letGo(control);
    else if (name === CHECKED) hold(control, text === null ? [] : [control.value ?? "on"]);
    else hold(control, property ? JSON.parse(property)[1] : text);
    if (isLate) settle();
  });
}

function letGo(control: Element): void {
  if (!control.matches("[wb-model],[wb-value]")) typingOf(control).held = undefined;
}

const choicesIn = ({ type }: { type: string }, text: string): Json =>
  type === "select-multiple" && text[0] === "[" ? JSON.parse(text) : text;

/** Puts `selected` where a fresh render would have it. */
export function markChosen(select: HTMLSelectElement): void {
  const { held } = typingOf(select);
  const start = defaultChoices.get(select);
  if (held !== undefined) {
    if (mayWrite(select)) mark(select, held);
  } else if (typeof start === "string") {
    // The attribute moves the choice as well, which may be the user's.
    const chosen = readValue(select) ?? null;
    willChange(select);
    mark(select, choicesIn(select, start));
    if (!typingOf(select).showedDefault) writeValue(select, chosen);
  }
}

function mark(select: HTMLSelectElement, choice: Json): void {
  for (const option of select.options) option.toggleAttribute("selected", isChosen("option", option.value, choice));
}
