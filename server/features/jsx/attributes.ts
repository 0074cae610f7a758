// From a prop of an element to the text of its attribute. What is safe where is decided by the rules of `html`.
import { decodeHTMLAttribute } from "entities/decode";
import { withBasePath } from "../../../packages/protocol/base-path.ts";
import { BINDING, toText } from "../../../packages/protocol/bindings.ts";
import { CONTENT, CONTROL, HANDLER } from "../../../packages/protocol/view.ts";
import type { Cell } from "../../core/instance/cell.ts";
import { quote } from "../../platform/errors.ts";
import { attributeSlot, CALLS_APP, takesAnyText } from "../../values/html/attribute.ts";
import { BOOLEAN_ATTRIBUTES, codeSlot, isIterable, isNothing, textOf, unsafe } from "../../values/html/slots.ts";
import { escapeText, Html } from "../../values/markup.ts";
import { isPlainObject } from "../../values/seal.ts";
import { type Exposure, expose } from "./exposure.ts";
import { readHandler } from "./handler.ts";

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
const FROM_REACT: Readonly<Record<string, string>> = {
  className: 'Write "class".',
  htmlFor: 'Write "for".',
  dangerouslySetInnerHTML: "Give raw(markup) as the child.",
};
const MORE_BOOLEANS = /^(allowfullscreen|ismap|itemscope|nomodule)$/;
/** Here true and false are words. Elsewhere they say whether the attribute is there. */
const SPELLS_BOOLEANS = /^((aria|data|hx)-.+|draggable|spellcheck|contenteditable|value)$/;
const CONTROLS = /^(input|select|textarea)$/;

export function ruleFor(tag: string, prop: string): AttributeRule {
  const rule = (name: string, read: Read, isSettled = false) => ({ prop, name, read, isSettled });
  if (prop === "children") return rule(CONTENT, contentRule(tag) as Read);
  if (!NAME.test(prop)) throw new TypeError(`${quote(prop)} is not the name of an attribute.`);
  if (Object.hasOwn(FROM_REACT, prop)) throw new TypeError(`<${tag}> has no "${prop}". ${FROM_REACT[prop]}`);

  const event = /^(?:on(?=[A-Z])|wb-on-)(.+)$/.exec(prop)?.[1]?.toLowerCase();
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
    throw new TypeError('<select> has no "defaultValue". Put "selected" on the option.');
  }

  const name = Object.hasOwn(RENAMED, prop) ? (RENAMED[prop] as string) : prop;
  const lower = name.toLowerCase();
  if (BOOLEAN_ATTRIBUTES.has(lower) || MORE_BOOLEANS.test(lower)) {
    return rule(name, (value) => (value === "until-found" ? value : value ? "" : null));
  }
  const safeText = safeTextFor(name);
  const spellsBooleans = SPELLS_BOOLEANS.test(lower);
  const callsApp = CALLS_APP.test(lower);
  const read: Read = (value, _writer, { basePath }) => {
    if (value === null || value === undefined) return null;
    if (typeof value === "boolean" && !spellsBooleans) return value ? "" : null;
    return callsApp ? withBasePath(safeText(value), basePath) : safeText(value);
  };
  return rule(name, read, takesAnyText(lower) !== "no" && !callsApp);
}

function safeTextFor(name: string): (value: unknown) => string {
  const slot = attributeSlot(name);
  const isPlain = takesAnyText(name.toLowerCase()) === "yes";
  return (value) => {
    if (isPlain && (typeof value === "string" || typeof value === "number")) return `${value}`;
    return decodeHTMLAttribute(slot([value], 0).slice(name.length + 2, -1));
  };
}

const spaced = (text: string, more: string) => (text && more ? `${text} ${more}` : text || more);

function classOf(value: unknown): string {
  if (typeof value === "string") return value;
  if (!value || value === true) return "";
  let text = "";
  if (Array.isArray(value)) for (const item of value) text = spaced(text, classOf(item));
  else if (!isPlainObject(value)) return isIterable(value) ? classOf([...value]) : textOf(value);
  else for (const name in value) if (value[name]) text = spaced(text, name);
  return text;
}

const styleValue = safeTextFor("style");

function styleOf(style: unknown): string {
  if (isNothing(style)) return "";
  // A string may be a literal with several declarations, so it is each of those that must pass.
  if (typeof style === "string") return style.split(";").map(styleValue).join(";");
  if (!isPlainObject(style)) return styleValue(style);
  const declarations = Object.entries(style).filter(([, value]) => !isNothing(value) && value !== "");
  return declarations
    .map(([name, value]) => {
      if (!/^[\w-]+$/.test(name)) throw new TypeError(`${quote(name)} is not the name of a CSS property.`);
      const property = name.startsWith("--") ? name : name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
      return `${property}: ${styleValue(value)};`;
    })
    .join(" ");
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
