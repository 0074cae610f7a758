import type { ActionFields, ActionName, Position } from "../../../packages/protocol/actions.ts";
import { isScriptUrl, runsCode } from "../../../packages/protocol/attributes.ts";
import { describe, quote } from "../../platform/errors.ts";
import { abandon } from "../abandon.ts";
import { BOOLEAN, checkOptions, type Rule } from "../check-options.ts";
import { escapeText, Html } from "../markup.ts";
import { seal } from "../seal.ts";
import { type DomAction, type DomCollection, type DomNode, Tree } from "./trees.ts";

type Scalar = string | number | boolean;
type Targeted = { target: DomNode };

const isTree = (kind: string) => (value: unknown) => value instanceof Tree && value.kind === kind;
const matches = (pattern: RegExp) => (value: unknown) => typeof value === "string" && pattern.test(value);
const isScalar = (value: unknown) => typeof value === "string" || typeof value === "boolean" || Number.isFinite(value);

const NODE: Rule = ["one node, such as dom.id(...) or dom.first(collection)", isTree("node")];
const COLLECTION: Rule = ["a collection, such as dom.query(...)", isTree("collection")];
const ACTION: Rule = ["a DOM action, such as dom.removeNode(...)", isTree("action")];
const MARKUP: Rule = ["html`...` or raw(...)", (value) => value instanceof Html];
const TEXT: Rule = ["a string that is not empty", matches(/\S/)];
const WORD: Rule = ["one name, without spaces", matches(/^\S+$/)];
const SCALAR: Rule = ["a string, a number or a boolean", isScalar];
const CONTENT: Rule = ["html`...`, JSX or text", (value) => value instanceof Html || isScalar(value)];
const ATTRIBUTE: Rule = ["the name of an attribute", matches(/^[\p{L}_:][\p{L}\p{N}_:.-]*$/u)];
const POSITION: Rule = [
  'a whole number, "start" or "end"',
  (value) => Number.isInteger(value) || value === "start" || value === "end",
];
const CONTROL_VALUE: Rule = [
  "a string, a number, a boolean, null or a list of them",
  (value) => value === null || [value].flat().every(isScalar),
];

function part<Kind extends "node" | "collection">(kind: Kind, name: string, [expected, accepts]: Rule, of: unknown) {
  if (!accepts(of)) throw new TypeError(`dom.${name} takes ${expected}, but got ${describe(of)}.`);
  return new Tree(kind, { [kind === "node" ? "node" : "all"]: name, of });
}

/** Makes the constructor of one action. `finish` adds checks across fields, and returns the fields that travel changed. */
function action<Fields extends object, Name extends ActionName = ActionName>(
  name: Name,
  required: Record<string, Rule>,
  optional: Record<string, Rule> = {},
  finish?: (fields: Fields) => Partial<ActionFields[Name]>,
): (fields: Fields) => DomAction {
  return (fields) => {
    try {
      checkOptions(`dom.${name}`, fields, { ...required, ...optional }, Object.keys(required));
      return new Tree("action", { do: name, ...fields, ...finish?.(fields) });
    } catch (error) {
      throw abandon(fields, error);
    }
  };
}

function refuseScript(owner: string, attribute: string, value: string): void {
  if (runsCode(attribute)) {
    throw new TypeError(`${owner}: the "attribute" ${quote(attribute)} would run code. Use wb-on-EVENT or a hook.`);
  }
  if (isScriptUrl(attribute, value)) throw new TypeError(`${owner}: ${quote(value)} is a script URL.`);
}

/**
 * Builds DOM actions: changes that the browser makes to the page without touching the state.
 *
 * @example
 * dom.addChild({ parent: dom.id("log"), child: dom.fromString(html`<li>${line}</li>`) })
 */
export const dom = Object.freeze({
  id: (id: string): DomNode => part("node", "id", TEXT, id),
  xpath: (expression: string): DomNode => part("node", "xpath", TEXT, expression),
  /** New nodes, parsed as their parent would parse them. */
  fromString: (markup: Html): DomNode => part("node", "fromString", MARKUP, markup),
  first: (collection: DomCollection): DomNode => part("node", "first", COLLECTION, collection),
  last: (collection: DomCollection): DomNode => part("node", "last", COLLECTION, collection),
  /** The element that has the handler, the `wb-do-` or the `wb-optimistic`. */
  self: (): DomNode => new Tree("node", { node: "self" }),
  /** The nearest element that matches, from `dom.self()` outwards. */
  closest: (selector: string): DomNode => part("node", "closest", TEXT, selector),
  /** The current node of the innermost `forEach`. */
  placeholder: (): DomNode => new Tree("node", { node: "placeholder" }, true),

  query: (selector: string): DomCollection => part("collection", "query", TEXT, selector),
  xpathAll: (expression: string): DomCollection => part("collection", "xpathAll", TEXT, expression),
  children: (parent: DomNode): DomCollection => part("collection", "children", NODE, parent),

  /** `position` counts child elements from 0, or from the end when negative. The default is "end". */
  addChild: action<{ parent: DomNode; child: DomNode; position?: Position }>(
    "addChild",
    { parent: NODE, child: NODE },
    { position: POSITION },
  ),
  removeNode: action<Targeted>("removeNode", { target: NODE }),
  replaceNode: action<Targeted & { replacement: DomNode }>("replaceNode", { target: NODE, replacement: NODE }),
  setAttribute: action<Targeted & { attribute: string; value: Scalar }>(
    "setAttribute",
    { target: NODE, attribute: ATTRIBUTE, value: SCALAR },
    {},
    ({ attribute, value }) => {
      refuseScript("dom.setAttribute", attribute, String(value));
      return { value: String(value) };
    },
  ),
  removeAttribute: action<Targeted & { attribute: string }>("removeAttribute", { target: NODE, attribute: ATTRIBUTE }),
  toggleAttribute: action<Targeted & { attribute: string; forceTo?: boolean }>(
    "toggleAttribute",
    { target: NODE, attribute: ATTRIBUTE },
    { forceTo: BOOLEAN },
  ),
  toggleClass: action<Targeted & { className: string; forceTo?: boolean }>(
    "toggleClass",
    { target: NODE, className: WORD },
    { forceTo: BOOLEAN },
  ),
  setInnerHTML: action<Targeted & { value: Html }>("setInnerHTML", { target: NODE, value: MARKUP }),
  /**
   * Makes the content of `target` match `value`, while focus and typed text stay. A `value` that is one element with
   * the target's id stands for the target itself. A string is text.
   *
   * @example
   * dom.morph({ target: dom.id("results"), value: html`<li>${name}</li>` })
   */
  morph: action<Targeted & { value: Html | Scalar }>("morph", { target: NODE, value: CONTENT }, {}, ({ value }) => ({
    value: value instanceof Html ? value.toString() : escapeText(String(value)),
  })),
  setText: action<Targeted & { value: Scalar }>("setText", { target: NODE, value: SCALAR }, {}, ({ value }) => ({
    value: String(value),
  })),
  /** Skipped when the user has typed into the control since the call that this answers. */
  setValue: action<Targeted & { value: Scalar | null | readonly Scalar[] }>(
    "setValue",
    { target: NODE, value: CONTROL_VALUE },
    {},
    ({ value }) => ({ value: seal(value, "value") }),
  ),
  resetForm: action<Targeted>("resetForm", { target: NODE }),
  focus: action<Targeted>("focus", { target: NODE }),
  scrollIntoView: action<Targeted>("scrollIntoView", { target: NODE }),
  showModal: action<Targeted>("showModal", { target: NODE }),
  close: action<Targeted>("close", { target: NODE }),
  /** Fires a CustomEvent that bubbles, on `target` or on the document. */
  dispatch: action<{ target?: DomNode; event: string; detail?: unknown }>(
    "dispatch",
    { event: WORD },
    { target: NODE, detail: ["JSON", () => true] },
    ({ detail }) => (detail === undefined ? {} : { detail: seal(detail, "dom.dispatch: detail") }),
  ),
  navigate: action<{ url: string; replace?: boolean }>("navigate", { url: TEXT }, { replace: BOOLEAN }, ({ url }) => {
    refuseScript("dom.navigate", "href", url);
    return {};
  }),

  /** Runs `callback` once for each node of a snapshot of `target`. */
  forEach(fields: { target: DomCollection; callback: DomAction }): DomAction {
    checkOptions("dom.forEach", fields, { target: COLLECTION, callback: ACTION }, ["target", "callback"]);
    return new Tree("action", { do: "forEach", ...fields }, fields.target.needsLoop);
  },
});
