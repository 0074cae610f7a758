// From a prop of an element to the text of its attribute.
import { withBasePath } from "../../../packages/protocol/base-path.ts";
import { BINDING, toText } from "../../../packages/protocol/bindings.ts";
import { isCustomTag, joinCustom, mayBeProperty } from "../../../packages/protocol/custom-elements.ts";
import { CONTENT, CONTROL, CUSTOM, DEFAULT_CHOICE, HANDLER } from "../../../packages/protocol/view.ts";
import type { Cell } from "../../core/instance/cell.ts";
import { quote } from "../../platform/errors.ts";
import { CALLS_APP, takesAnyText } from "../../values/html/attribute.ts";
import { BOOLEAN_ATTRIBUTES, codeSlot, isIterable, isNothing, textOf, unsafe } from "../../values/html/slots.ts";
import { escapeText, Html } from "../../values/markup.ts";
import { checkNestedLists } from "../../values/to-json.ts";
import { type Exposure, expose } from "./exposure.ts";
import { readHandler } from "./handler.ts";
import { dataOf, listAsText } from "./property.ts";
import { htmlNameOf, REF_IS_CODE, REFUSED } from "./react-names.ts";
import { safeTextFor } from "./safe-text.ts";
import { classOf, styleOf } from "./style.ts";

/** What reading a prop may need to know. */
export interface Surroundings {
  readonly basePath: string;
  /** The state that a cell will have if this turn commits. */
  stateOf(cell: Cell): unknown;
  cellOf(id: string): Cell | undefined;
  /** The keys of the rows around the element. */
  rowKeys(): readonly unknown[];
}

/** `writer` is undefined outside a view. `old` is what the position held. */
type Read = (value: unknown, writer: Cell | undefined, around: Surroundings, old: unknown) => string | Exposure | null;

export interface AttributeRule {
  readonly prop: string;
  /** As it travels. */
  readonly name: string;
  /** Reading what it gave gives the same again, so a value that equals the last needs no reading. */
  readonly isSettled: boolean;
  readonly read: Read;
}

const NAME = /^[a-zA-Z_:@][\w.:@-]*$/;
const RENAMED: Readonly<Record<string, string>> = { defaultValue: "value", defaultChecked: "checked" };
const MORE_BOOLEANS = /^(allowfullscreen|ismap|itemscope|nomodule)$/;
/** The attributes in which true and false are words. In any other they say whether the attribute is there. */
const WORDS = [
  [/^((aria|data|hx)-.+|draggable|spellcheck|contenteditable|writingsuggestions|value)$/, "true", "false"],
  [/^translate$/, "yes", "no"],
] as const;
/** These are not global, so a custom element may have switches of the same names. */
const BUILT_IN_WORDS = [
  ...WORDS,
  [/^auto(capitalize|complete|correct)$/, "on", "off"],
  [/^(focusable|preservealpha|externalresourcesrequired)$/, "true", "false"],
  [/^(accent|accentunder|displaystyle|fence|largeop|movablelimits|separator|stretchy|symmetric)$/, "true", "false"],
] as const;
const CONTROLS = /^(input|select|textarea)$/;

export function ruleFor(tag: string, prop: string): AttributeRule {
  const rule = (name: string, read: Read, isSettled = false) => ({ prop, name, read, isSettled });
  if (prop === "children") return rule(CONTENT, contentRule(tag) as Read);
  if (!NAME.test(prop)) throw new TypeError(`${quote(prop)} is not the name of an attribute.`);
  if (Object.hasOwn(REFUSED, prop)) throw new TypeError(`<${tag}> has no "${prop}". ${REFUSED[prop]}`);

  const event = prop === "onDoubleClick" ? "dblclick" : /^(?:on(?=[A-Z])|wb-on-)(.+)$/.exec(prop)?.[1]?.toLowerCase();
  if (event) return rule(HANDLER + event, (value, writer) => readHandler(prop, value, writer));
  if (BINDING.test(prop))
    return rule(prop, (value, writer, around, old) => expose(tag, prop, value, writer, around, old));
  if (prop === "class") return rule(prop, (value) => classOf(value) || null, true);
  if (prop === "style") return rule(prop, (value) => styleOf(value) || null);
  if (prop === "value" && CONTROLS.test(tag)) return rule(CONTROL + prop, controlValue, true);
  if (prop === "checked" && tag === "input") {
    return rule(CONTROL + prop, (value) => (value === undefined ? null : value ? "on" : ""));
  }
  if (prop === "defaultValue" && tag === "textarea") return rule(CONTENT, plainText);
  if (prop === "defaultValue" && tag === "select") {
    return rule(DEFAULT_CHOICE, (value) => (isNothing(value) ? null : controlValue(value)), true);
  }

  const isCustom = isCustomTag(tag);
  const name = Object.hasOwn(RENAMED, prop) ? (RENAMED[prop] as string) : isCustom ? prop : htmlNameOf(prop);
  const lower = name.toLowerCase();
  const read = textRule(name, isCustom);
  if (!isCustom || !mayBeProperty(lower)) {
    return rule(name, read, !isSwitch(lower) && takesAnyText(lower) !== "no" && !CALLS_APP.test(lower));
  }
  const isHeld = prop === "value" || prop === "checked";
  return rule((isHeld ? CONTROL : CUSTOM) + name, (value, _writer, around) => {
    checkNestedLists(value, prop);
    const joined = joinCustom(dataOf(prop, value), read(listAsText(value), undefined, around));
    return joined || (isHeld && value !== undefined ? "" : null);
  });
}

const isSwitch = (name: string) => BOOLEAN_ATTRIBUTES.has(name) || MORE_BOOLEANS.test(name);

function textRule(name: string, isCustom: boolean) {
  const lower = name.toLowerCase();
  if (isSwitch(lower)) return (value: unknown) => (value === "until-found" ? value : value ? "" : null);
  const safeText = safeTextFor(name);
  const [, yes = "", no = null] = (isCustom ? WORDS : BUILT_IN_WORDS).find(([names]) => names.test(lower)) ?? [];
  const callsApp = CALLS_APP.test(lower);
  return (value: unknown, _writer: unknown, { basePath }: Surroundings) => {
    if (value === null || value === undefined) return null;
    if (typeof value === "boolean") return value ? yes : no;
    if (name === "ref" && typeof value === "function") throw new TypeError(REF_IS_CODE);
    return callsApp ? withBasePath(safeText(value), basePath) : safeText(value);
  };
}

/** Undefined leaves the control to the user. The choices of a multiple select travel as JSON. */
function controlValue(value: unknown): string | null {
  if (value === undefined) return null;
  return Array.isArray(value) ? toText(value.map(textOf)) : value === null ? "" : textOf(value);
}

function joined(children: unknown, each: (child: unknown) => string): string {
  if (isNothing(children) || children === true) return "";
  return isIterable(children) ? Array.from(children, (child) => joined(child, each)).join("") : each(children);
}

function plainText(children: unknown): string {
  return joined(children, (child) => {
    if (child instanceof Html) throw unsafe("that is markup, in <textarea> or <title>,", "Give text.");
    return textOf(child);
  });
}

/** For an element whose content is one piece of text to the parser or the DOM: how its children become that text. */
export function contentRule(tag: string): Read | undefined {
  switch (tag) {
    case "textarea":
    case "title":
      return plainText;
    case "script":
    case "style":
    case "iframe":
    case "noembed":
    case "noframes":
    case "xmp":
      return (children) => joined(children, (child) => codeSlot(tag)([child], 0));
    case "template":
    case "noscript":
      return (children) =>
        joined(children, (child) => (child instanceof Html ? `${child}` : escapeText(textOf(child))));
    default:
      return undefined;
  }
}
