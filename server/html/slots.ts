// How a value is written in each kind of place in an `html` template.
import { decodeHTMLAttribute } from "entities/decode";
import { isScriptUrl, mayHoldScriptUrl, runsCode } from "../../packages/protocol/attributes.ts";
import { encodeActions } from "../dom/trees.ts";
import { describe, messageOf } from "../errors.ts";
import { isPlainObject } from "../state/seal.ts";
import { escapeText, Html, isRaw } from "./markup.ts";

/** Writes the values from index `first` on: one, or all that share an attribute. */
export type Slot = (values: readonly unknown[], first: number) => string;

/** What a script URL becomes. It leads nowhere, and one user's link does not break the page for everyone. */
const BLOCKED_URL = "about:invalid";

const BOOLEAN_ATTRIBUTES = new Set(
  (
    "async autofocus autoplay checked controls default defer disabled formnovalidate hidden inert loop multiple muted " +
    "novalidate open playsinline readonly required reversed selected"
  ).split(" "),
);

/** Attributes with a language of their own, and the characters that would let text speak it. */
const BREAKS_OUT = new Map([
  ["style", /[;{}\\]|\/\*|(url|image-set)\s*\(/i],
  ["hx-trigger", /\[/],
  ["data-hx-trigger", /\[/],
]);

const HOLDS_JSON = /^(data-)?hx-(vals|headers|request)\b/;

export function unsafe(place: string, cure: string): TypeError {
  return new TypeError(`html: a value ${place} cannot be made safe. ${cure}`);
}

const isNothing = (value: unknown) => value === null || value === undefined || value === false;
const isIterable = (value: unknown): value is Iterable<unknown> =>
  typeof value === "object" && value !== null && Symbol.iterator in value;

/** The text of a value that has one: a string, a number, a method, a path, a Date, a URL. */
function textOf(value: unknown): string {
  if (typeof value === "string") return value;
  const printer: unknown = (value as Date)[Symbol.toPrimitive] ?? (value as object).toString;
  const prints = typeof value === "function" ? Object.hasOwn(value, "toString") : typeof printer === "function";
  const text = prints && typeof value !== "symbol" ? String(value) : undefined;
  if (text !== undefined && !/^\[object \w+\]$/.test(text)) return text;
  const cure = text === "[object Promise]" ? "Await it first." : "Give a string, a number, html or a list of them.";
  throw new TypeError(`html: ${describe(value)} has no text to show. ${cure}`);
}

function content(value: unknown): string {
  if (typeof value === "string") return escapeText(value);
  if (value instanceof Html) return value.toString();
  if (isNothing(value)) return "";
  if (!isIterable(value)) return escapeText(textOf(value));
  let text = "";
  for (const item of value) text += content(item);
  return text;
}

export const contentSlot: Slot = (values, first) => content(values[first]);

/** Where the parser drops a line end, this gives it a spare one. */
export function firstLineSlot(newlineMayFollow: boolean): Slot {
  return (values, first) => {
    const text = content(values[first]);
    return (text ? text[0] === "\n" : newlineMayFollow) ? `\n${text}` : text;
  };
}

export const commentSlot: Slot = (values, first) =>
  isRaw(values[first])
    ? content(values[first])
    : content(values[first]).replace(/[-!]/g, (c) => `&#${c.charCodeAt(0)};`);

/** Where no escaping exists, only numbers and `raw` may go. */
function trusted(value: unknown, place: string, cure: string): string {
  if (isRaw(value) || Number.isFinite(value)) return String(value);
  throw unsafe(place, cure);
}

export const nameSlot: Slot = (values, first) =>
  trusted(values[first], "in the name of a tag", 'Choose between whole templates, or write "&lt;" for a plain "<".');

export function codeSlot(tag: string): Slot {
  return (values, first) =>
    trusted(values[first], `inside <${tag}>`, "Put it in a data- attribute, or use raw() for text of your own.");
}

function inTag(value: unknown): string {
  if (value instanceof Html) return ` ${value.asAttributes?.() ?? value} `;
  if (isNothing(value)) return "";
  if (isIterable(value)) return Array.from(value, inTag).join("");
  if (typeof value === "string" && (!value.trim() || BOOLEAN_ATTRIBUTES.has(value.trim()))) return ` ${value} `;
  throw unsafe("between the attributes of a tag", 'Give html`name="..."`, or a boolean attribute such as "checked".');
}

// The space before it is the template's own, or none is needed, after a quote.
export const inTagSlot: Slot = (values, first) => inTag(values[first]).trim().replace(/.$/s, "$& ");

/** A value's text in an attribute, before escaping. */
function attributeText(value: unknown): string {
  if (value === null || value === undefined) return "";
  if (isPlainObject(value)) return JSON.stringify(value);
  if (!isIterable(value)) return textOf(value);
  return Array.from(value)
    .filter((item) => !isNothing(item))
    .map(attributeText)
    .join(" ");
}

function endsInString(json: string): boolean {
  return decodeHTMLAttribute(json).replace(/\\./g, "").split('"').length % 2 === 0;
}

function actionsSlot(name: string, fixed: readonly string[]): Slot {
  if (fixed.length > 2 || fixed.join("").trim()) {
    throw unsafe(`beside other text in ${name}="..."`, "Give one DOM action or a list.");
  }
  return (values, first) => {
    try {
      return `${name}="${escapeText(encodeActions([values[first]].flat()) ?? "[]")}"`;
    } catch (error) {
      throw new TypeError(`html: ${name}: ${messageOf(error)}`);
    }
  };
}

/** Writes a whole attribute, always quoted. `fixed` is the text around its values. */
export function attributeSlot(writtenName: string, fixed: readonly string[], writtenQuote: string): Slot {
  const name = writtenName.toLowerCase();
  if (name.startsWith("wb-do-")) return actionsSlot(writtenName, fixed);
  const quote = writtenQuote || '"';
  const around = fixed
    .map((text) => (writtenQuote ? text : text.replaceAll('"', "&quot;")))
    // After a bare "&", a value could spell an entity.
    .map((text, index) => (index < fixed.length - 1 ? text.replace(/&$/, "&amp;") : text));
  const isInJsonString = fixed.map((_, index) => HOLDS_JSON.test(name) && endsInString(fixed.slice(0, index).join("")));
  const isWhole = fixed.length === 2 && fixed.join("") === "";
  const isCode = runsCode(name) || isScriptUrl(name, `${fixed[0]}`.replace(/^data:(image\/)?$/, ""));
  const isUrl = mayHoldScriptUrl(name) && !isCode;
  const isBoolean = isWhole && BOOLEAN_ATTRIBUTES.has(name);
  const breaksOut = BREAKS_OUT.get(name);

  function escaped(value: unknown, text: string): string {
    if (name === "srcdoc" && value instanceof Html) return escapeText(text);
    if (isCode) trusted(value, `in ${name}="..."`, "It would run as code. Use wb-on-EVENT or a data- attribute.");
    if (!isRaw(value) && breaksOut?.test(text)) {
      throw unsafe(`in ${name}="..." that holds ${breaksOut.exec(text)?.[0]}`, "Use raw() for text of your own.");
    }
    return value instanceof Html ? text.replace(/["']/g, escapeText) : escapeText(text);
  }

  return (values, first) => {
    if (isBoolean && isNothing(values[first])) return "";
    let markup = around[0] as string;
    let isTrusted = true;
    for (let index = 1; index < around.length; index++) {
      const value = values[first + index - 1];
      // `cond && "name"` leaves false behind; as a whole value, as in aria-pressed, false is meant.
      const text = value === false && (!isWhole || name === "class") ? "" : attributeText(value);
      const inJson = isInJsonString[index] && !isRaw(value);
      markup += escaped(value, inJson ? JSON.stringify(text).slice(1, -1) : text) + around[index];
      isTrusted &&= isRaw(value);
    }
    const blocked = isUrl && !isTrusted && isScriptUrl(name, decodeHTMLAttribute(markup));
    return `${writtenName}=${quote}${blocked ? BLOCKED_URL : markup}${quote}`;
  };
}
