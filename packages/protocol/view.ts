// A view as it travels: one key of the browser's state, patched like any other.
// docs/reference/protocol.md has an example.
import { isList, type Json, type JsonMap } from "./json.ts";

export const VIEW_KEY = "$view";
/** The method by which the client asks for the whole view. */
export const SEND_VIEW = "wb:view";
/** In HTML, the comment after which a view or a component stands. */
export const ISLAND = "wb";
export const ISLAND_MARK = `<!--${ISLAND}-->`;
/** The comment before an `html` value in a view. The one after it has a slash first. */
export const MARKUP = "wb-html";

/** The attribute of an element that stands in for one of those comments, and has its text. */
export const STAND_IN = "wb-mark";

/** For `Document.parseHTMLUnsafe`, which drops comments in Chromium. htmx 2 parses with it. */
export const withStandIns = (html: string) =>
  html.replace(/<!--(wb|\/?wb-html)-->/g, `<template ${STAND_IN}="$1"></template>`);

export type View = {
  /** The content for each island mark in the document. */
  readonly c: readonly Content[];
  readonly t: { readonly [id: string]: TemplateElement };
  /** Names the numbering of its variants, which is another in each process. */
  readonly g?: string;
  /** It came with its HTML. */
  readonly s?: 1;
  /**
   * The cells whose state a page that starts afresh would lack, since a method of the app has changed it, and the
   * components below them. "" is the page, and stands for every cell.
   */
  readonly d?: { readonly [cell: string]: 1 };
};

/**
 * In the first response a number stands for a value that its HTML holds: for text, the length.
 * A list is of rows, which have keys, and of content that is known by its place.
 */
export type Content = null | string | number | readonly Content[] | Block | Row | Named | Markup;

/** A template, and by position the values that differ from its defaults. */
export type Block = { readonly t: number; readonly [position: number]: Json };
/** In a list, or alone as one of an element's children. Its variant `v` stands for the components that made it. */
export type Row = { readonly k: string | number; readonly c: Content; readonly v?: string };
/** What a component gave. Under another name, or another variant of that name, the same elements are made anew. */
export type Named = { readonly n: string; readonly c: Content; readonly v?: string };
/** An `html` value, and the content for each island mark in it. */
export type Markup = { readonly h: string | 0; readonly c?: readonly Content[] };

export type TemplateElement = {
  /** The tag. */
  readonly e: string;
  /** The position of its first slot. The others count on from there. */
  readonly p: number;
  /** The names of its attributes. */
  readonly a: readonly string[];
  /** The default of each attribute, and then of each child. Null is none. */
  readonly s: readonly Json[];
};

/**
 * A long attribute as its difference from the default at the same position of a template: `text` between the first
 * `start` and the last `end` characters of that.
 */
export type Variation = readonly [template: number, text: string, start: number, end: number];

/** The value of an attribute, with a variation spelt out. */
export function attributeAt(position: number, value: Json, templates: View["t"]): Json {
  if (!isList(value)) return value;
  const [id, text, start, end] = value as Variation;
  const find = ({ p, s }: TemplateElement): Json | undefined =>
    position < p + s.length
      ? s[position - p]
      : find(s.findLast((slot) => ((slot as JsonMap | null)?.p as number) <= position) as TemplateElement);
  const known = find(templates[id] as TemplateElement) as string;
  return known.slice(0, start) + text + known.slice(known.length - end);
}

// Names in `a` that no attribute can have.
/** Before "value" or "checked": what a control is to hold. */
export const CONTROL = ".";
/** What a <select> starts with. */
export const DEFAULT_CHOICE = `${CONTROL}default`;
/** Before an attribute of a custom element that may stand for a property too. custom-elements.ts has its text. */
export const CUSTOM = "=";
/** Before the name of an event. */
export const HANDLER = "!";
/** The whole content of an element such as <textarea>, <style> or <template>. */
export const CONTENT = "#";

/** JSON has no bare line ends, and neither have the names of methods. */
export function joinHandler(methods: string, args = "", actions = ""): string | null {
  return `${methods}\n${args}\n${actions}`.trimEnd() || null;
}

/** The attributes that a handler stands for. */
export function handlerAttributes(name: string, text: string): [name: string, text: string | undefined][] {
  const parts = text.split("\n");
  return ["on", "args", "do"].map((kind, at) => [`wb-${kind}-${name.slice(1)}`, parts[at]]);
}
