// Gives lists and objects to custom elements as properties, beside the attributes of the same names.
import { isScriptUrl, runsCode } from "../../packages/protocol/attributes.ts";
import { mayBeProperty, PROPERTY } from "../../packages/protocol/custom-elements.ts";
import type { Json } from "../../packages/protocol/json.ts";
import { guard } from "../base/report.ts";
import { whenDefined } from "../controls/custom.ts";
import { typingOf, write } from "../controls/typing.ts";

/** For each element, the text of each `wb-prop-` attribute that it has been shown. */
const shown = new WeakMap<Element, Map<string, string>>();
/** For each element, what its properties were last set to. */
const given = new WeakMap<Element, Map<string, Json>>();

const spelling = (name: string) => name.replaceAll("-", "").toLowerCase();

/** The property that an attribute's name stands for, whose case the parser may have lowered. */
function propertyOf(element: Element, name: string): string {
  if (name in element) return name;
  for (let owner = element; owner; owner = Object.getPrototypeOf(owner)) {
    const found = Object.getOwnPropertyNames(owner).find((each) => spelling(each) === spelling(name));
    if (found) return found;
  }
  return name;
}

/** Call it after the attribute is set. A value that is no list or object only takes back an earlier one that was. */
export function setProperty(element: Element, name: string, value: Json | undefined): void {
  const values = given.get(element) ?? new Map<string, Json>();
  const old = values.get(name);
  const isData = typeof value === "object" && value !== null && !holdsScriptUrl(name, value);
  if (!(isData || old) || !mayBeProperty(name.toLowerCase()) || runsCode(name)) return;
  // The element may sort or change what it gets, and the state must not change with it.
  const next = isData ? structuredClone(value) : null;
  given.set(element, values.set(name, next));

  const assign = () => {
    const property = propertyOf(element, name);
    if (property in HTMLElement.prototype) return;
    if (next && property === "value") write(element, next);
    else if (next || Reflect.get(element, property) === old) {
      Reflect.set(element, property, next ?? element.getAttribute(name));
    }
    // A select may have taken the whole of its attribute for one choice.
    if (next && property === "defaultValue" && !typingOf(element).editedAt) write(element, next);
  };
  // An element that is defined late may read the property as it starts.
  assign();
  if (element.matches(":defined")) return;
  whenDefined(element, () => {
    // Until now it was a plain property, which would hide the element's own.
    if (Object.getOwnPropertyDescriptor(element, name)?.writable) Reflect.deleteProperty(element, name);
    assign();
  });
}

/** A list of one text turns into that text wherever the element uses it as a URL. */
function holdsScriptUrl(name: string, value: Json): boolean {
  const [first] = [value as unknown].flat(Number.POSITIVE_INFINITY);
  return typeof first === "string" && isScriptUrl(name, first);
}

/** Follows the `wb-prop-` attributes that JSX writes. */
export function showProperties(element: Element): void {
  const before = shown.get(element);
  const names = element.getAttributeNames().filter((name) => name.startsWith(PROPERTY));
  if (!before && names.length === 0) return;
  const after = new Map(names.map((name) => [name, element.getAttribute(name) as string]));
  shown.set(element, after);
  for (const [attribute, text] of new Map([...(before ?? []), ...after])) {
    if (before?.get(attribute) === after.get(attribute)) continue;
    guard("bad_binding", attribute, element, () => {
      const [name, value] = JSON.parse(text);
      setProperty(element, name, after.has(attribute) ? value : null);
    });
  }
}
