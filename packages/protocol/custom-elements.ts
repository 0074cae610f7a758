// How a custom element is given properties. The first render, the client and the test kit all follow these rules.
import { CONTROL, CUSTOM } from "./view.ts";

/** Starts the attribute that holds `[name, value]` as JSON, beside the attribute of that name. */
export const PROPERTY = "wb-prop-";

export const isCustomTag = (tag: string) => tag.includes("-");

/** False for the attributes that mean the same on any element. */
export const mayBeProperty = (name: string) =>
  !/^((aria|data|hx|wb)-|(class|style|(export)?parts?|id|name|type|role|slot|title)$)|[:@]/.test(name);

/** Whether the text under this name of a view's template comes from `joinCustom`. */
export const isJoined = (tag: string, name: string) => name[0] === CUSTOM || (name[0] === CONTROL && isCustomTag(tag));

/** The property always has the first line, and JSON has no bare line ends, so no text can pass for a property. */
export const joinCustom = (property: string, text: string | null) =>
  text === null ? property : `${property}\n${text}`;

export function splitCustom(joined: string): { property: string | null; text: string | null } {
  const [property, ...lines] = joined.split("\n");
  return { property: property || null, text: lines.length > 0 ? lines.join("\n") : null };
}

/** The attribute, and that of its property. Null is none. */
export function customAttributes(name: string, joined: string): [name: string, text: string | null][] {
  const { property, text } = splitCustom(joined);
  return [
    [name.slice(1), text],
    [PROPERTY + name.slice(1).toLowerCase(), property],
  ];
}
