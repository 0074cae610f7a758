// The bindings and their rules. The server's first render and the client both read them from here.

import { isScriptUrl, runsCode } from "./attributes.ts";
import { isList, type Json } from "./json.ts";
import { type Path, parsePath } from "./path.ts";

// The kinds of binding to state: `wb-text`, and with a name after it `wb-attr-href`. The client's binders and the
// vocabulary's help texts are typed by these, so the compiler asks for both when one is added.
const PLAIN = ["text", "html", "value", "model", "if", "each"] as const;
const NAMED = ["attr", "class"] as const;

export type BindingKind = (typeof PLAIN | typeof NAMED)[number];
export type BindingAttribute = `wb-${(typeof PLAIN)[number]}` | `wb-${(typeof NAMED)[number]}-`;

export interface Binding {
  readonly kind: BindingKind;
  readonly path: Path;
  /** The NAME of `wb-attr-NAME` and `wb-class-NAME`, or the row variable of `wb-each`. */
  readonly name: string;
}

/** On a template: how many of its rows follow it, so that markup which already holds them is adopted. */
export const ROW_COUNT = "wb-rows";

/** On a `wb-html` element whose content the server has rendered, until the client adopts it. */
export const FILLED = "wb-filled";

export const BINDING = new RegExp(`^wb-(?:(${PLAIN.join("|")})|(${NAMED.join("|")})-(.+))$`);

/** Returns undefined when the attribute is not a binding to state, and throws when it is a malformed one. */
export function parseBinding(tag: string, attribute: string, value: string): Binding | undefined {
  const match = BINDING.exec(attribute);
  if (!match) return undefined;
  const kind = (match[1] ?? match[2]) as BindingKind;
  let name = match[3] ?? "";
  let path = value;

  if ((kind === "if" || kind === "each") && tag !== "template") throw new Error("it belongs on a <template>.");
  if (kind === "each") {
    const parts = /^\s*([^\s.!]+)\s+in\s(.+)$/s.exec(value);
    if (!parts) throw new Error('write it as "item in items".');
    [, name = "", path = ""] = parts;
  }
  const setsCode = kind === "attr" && (runsCode(name) || /^wb-(?!key$|channel$|confirm$)/.test(name));
  if (setsCode || tag === "script" || (tag === "style" && kind !== "attr")) {
    throw new Error("state would run as code there. Use wb-on-EVENT or a hook.");
  }
  return { kind, name, path: parsePath(path) };
}

export function toText(value: Json | undefined): string {
  return value == null ? "" : typeof value === "object" ? JSON.stringify(value) : `${value}`;
}

/** The attribute's text, or null for no attribute. */
export function toAttribute(name: string, value: Json | undefined): string | null {
  if (typeof value === "boolean" && !name.startsWith("aria-")) {
    return value ? (name === "draggable" ? "true" : "") : null;
  }
  const text = toText(value);
  return value == null || isScriptUrl(name, text) ? null : text;
}

/** Whether a checkbox, radio button or option with this `value` attribute is on. */
export function isChosen(type: string, controlValue: string, value: Json | undefined): boolean {
  if (isList(value)) return value.some((item) => toText(item) === controlValue);
  // A boolean is about this very button, unless the buttons are "true" and "false".
  if (type !== "option" && typeof value === "boolean" && !/^(true|false)$/.test(controlValue)) return value;
  return type === "checkbox" ? !!value : toText(value) === controlValue;
}

/** The items that a template shows a row for. */
export function toRows(kind: BindingKind, value: Json | undefined): readonly Json[] {
  if (kind === "if") return value ? [true] : [];
  return isList(value) ? value : [];
}
