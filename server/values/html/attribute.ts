// How a value is made safe in an attribute. It needs only the attribute's name and the text around the value.

import { decodeHTMLAttribute } from "entities/decode";
import { isScriptUrl, mayHoldScriptUrl, runsCode } from "../../../packages/protocol/attributes.ts";
import { messageOf } from "../../platform/errors.ts";
import { encodeActions } from "../dom/trees.ts";
import { escapeText, Html, isRaw } from "../markup.ts";
import { isPlainObject } from "../seal.ts";
import { checkNestedLists, toJson } from "../to-json.ts";
import { asScriptJson, gapsInStrings, inScriptString } from "./script-strings.ts";
import { BOOLEAN_ATTRIBUTES, isIterable, isNothing, type Slot, textOf, trusted, unsafe } from "./slots.ts";

/** What a script URL becomes. It leads nowhere, and one user's link does not break the page for everyone. */
const BLOCKED_URL = "about:invalid";

/** Attributes with a language of their own, and the characters that would let text speak it. */
const BREAKS_OUT = [
  [/^style$/, /[;{}\\]|\/\*|(url|image-set)\s*\(/i],
  [/^(data-)?hx-(trigger|multipart.close)\b/, /\[/],
] as const;

const HOLDS_JSON = /^(data-)?hx-(vals|headers|request|config|boost|status)\b/;

/** Attributes that name a page action or an API route. Links and assets may live outside the app, so they are left. */
export const CALLS_APP =
  /^((form)?action|(data-)?(hx-(get|post|put|patch|delete|query|action|sse:connect)|sse-connect))$/;

/** Whether a string that is the whole of this attribute is always written as it is, or unless it is a script URL. */
export function takesAnyText(name: string): "yes" | "unless a script URL" | "no" {
  if (runsCode(name) || BREAKS_OUT.some(([names]) => names.test(name))) return "no";
  return mayHoldScriptUrl(name) ? "unless a script URL" : "yes";
}

const inJsonString = (text: string) => JSON.stringify(text).slice(1, -1);

/** A value's text in an attribute, before escaping. */
function attributeText(value: unknown): string {
  if (value === null || value === undefined) return "";
  if (isPlainObject(value)) return toJson(value, "html: the attribute") ?? "";
  if (!isIterable(value)) return textOf(value);
  checkNestedLists(value, "html: the attribute");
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
      const actions = [values[first]].flat().filter((action) => !isNothing(action));
      return `${name}="${escapeText(encodeActions(actions, { onElement: true }) ?? "[]")}"`;
    } catch (error) {
      throw new TypeError(`html: ${name}: ${messageOf(error)}`);
    }
  };
}

/** For each value, the escaping of the quoted string that it stands in, if it stands in one. */
function stringEscapes(name: string, fixed: readonly string[]) {
  const inScript = gapsInStrings(
    name,
    fixed.map((text) => decodeHTMLAttribute(text)),
  );
  return fixed.slice(1).map((_, gap) => {
    if (inScript[gap]) return inScriptString;
    return HOLDS_JSON.test(name) && endsInString(fixed.slice(0, gap + 1).join("")) ? inJsonString : undefined;
  });
}

/**
 * Writes a whole attribute, always quoted. `fixed` is the markup around its values.
 *
 * @example
 * attributeSlot("href")([url], 0)
 */
export function attributeSlot(writtenName: string, fixed: readonly string[] = ["", ""], writtenQuote = ""): Slot {
  const name = writtenName.toLowerCase();
  if (name.startsWith("wb-do-") || name === "wb-optimistic") return actionsSlot(writtenName, fixed);
  const quote = writtenQuote || '"';
  const around = fixed
    .map((text) => (writtenQuote ? text : text.replaceAll('"', "&quot;")))
    // After a bare "&", a value could spell an entity.
    .map((text, index) => (index < fixed.length - 1 ? text.replace(/&$/, "&amp;") : text));
  const escapes = stringEscapes(name, fixed);
  const isWhole = fixed.length === 2 && fixed.join("") === "";
  const isCode = runsCode(name) || isScriptUrl(name, `${fixed[0]}`.replace(/^data:(image\/)?$/, ""));
  const isUrl = mayHoldScriptUrl(name) && !isCode;
  const isBoolean = isWhole && BOOLEAN_ATTRIBUTES.has(name);
  const breaksOut = BREAKS_OUT.find(([names]) => names.test(name))?.[1];

  function escaped(value: unknown, text: string, inString: ((text: string) => string) | undefined): string {
    if (name === "srcdoc" && value instanceof Html) return escapeText(text);
    if (isCode) trusted(value, `in ${name}="..."`, "It would run as code. Use wb-on-EVENT or a data- attribute.");
    if (!isRaw(value) && breaksOut?.test(text)) {
      throw unsafe(`in ${name}="..." that holds ${breaksOut.exec(text)?.[0]}`, "Use raw() for text of your own.");
    }
    // The browser decodes the entities of nested `html` before the string is read.
    if (inString && !isRaw(value))
      return escapeText(inString(value instanceof Html ? decodeHTMLAttribute(text) : text));
    if (isPlainObject(value)) return escapeText(asScriptJson(name, text));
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
      markup += escaped(value, text, escapes[index - 1]) + around[index];
      isTrusted &&= isRaw(value);
    }
    const blocked = isUrl && !isTrusted && isScriptUrl(name, decodeHTMLAttribute(markup));
    return `${writtenName}=${quote}${blocked ? BLOCKED_URL : markup}${quote}`;
  };
}
