// How a value is written in each kind of place in an `html` template.

import { BadResult, describe } from "../../platform/errors.ts";
import { abandon } from "../abandon.ts";
import { escapeText, Html, isRaw } from "../markup.ts";

/** Writes the values from index `first` on: one, or all that share an attribute. */
export type Slot = (values: readonly unknown[], first: number) => string;

export const BOOLEAN_ATTRIBUTES = new Set(
  (
    "async autofocus autoplay checked controls default defer disabled formnovalidate hidden inert loop multiple muted " +
    "novalidate open playsinline readonly required reversed selected"
  ).split(" "),
);

export function unsafe(place: string, cure: string): TypeError {
  return new TypeError(`html: a value ${place} cannot be made safe. ${cure}`);
}

export const isNothing = (value: unknown) => value === null || value === undefined || value === false;
export const isIterable = (value: unknown): value is Iterable<unknown> =>
  typeof value === "object" && value !== null && Symbol.iterator in value;

/** The text of a value that has one: a string, a number, a method, a path, a Date, a URL. */
export function textOf(value: unknown): string {
  if (typeof value === "string") return value;
  const printer: unknown = (value as Date)[Symbol.toPrimitive] ?? (value as object).toString;
  const prints = typeof value === "function" ? Object.hasOwn(value, "toString") : typeof printer === "function";
  const text = prints && typeof value !== "symbol" ? String(value) : undefined;
  if (text !== undefined && !/^\[object \w+\]$/.test(text)) return text;
  if (text === "[object Promise]") {
    throw abandon(value, new BadResult(`html: ${describe(value)} has no text to show. Await it first.`));
  }
  const cure = "Give a string, a number, html or a list of them.";
  throw abandon(value, new TypeError(`html: ${describe(value)} has no text to show. ${cure}`));
}

/** The islands of the template that is being filled in. */
export const gathered: { islands: unknown[] | undefined } = { islands: undefined };

function embed(value: Html): string {
  const { text, islands } = value.unpack();
  if (islands) gathered.islands = [...(gathered.islands ?? []), ...islands];
  return text;
}

function content(value: unknown): string {
  if (typeof value === "string") return escapeText(value);
  if (value instanceof Html) return embed(value);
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
export function trusted(value: unknown, place: string, cure: string): string {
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
