// In development: finds the names in a page's markup that match nothing.
import { type Binding, parseBinding, toRows } from "../../../packages/protocol/bindings.ts";
import { PROPERTY } from "../../../packages/protocol/custom-elements.ts";
import type { Json, JsonMap } from "../../../packages/protocol/json.ts";
import { findMissingKey } from "../../../packages/protocol/missing-key.ts";
import { suggest } from "../../../packages/protocol/nearest.ts";
import { parsePath, readKeys } from "../../../packages/protocol/path.ts";
import { VOCABULARY } from "../../../packages/protocol/vocabulary.ts";
import type { Behaviour } from "../../core/methods/live.ts";
import { noSuchMethod } from "../../core/methods/method-table.ts";
import { messageOf } from "../../platform/errors.ts";
import { attributeOf, type OpenTag, scan } from "../../values/html/scan.ts";
import { BOOLEAN_ATTRIBUTES } from "../../values/html/slots.ts";
import { findSwallowedContent } from "./swallowed-content.ts";

/** A row variable. */
interface Variable {
  readonly name: string;
  /** The list's items. The first stands for all where names are checked. */
  readonly items: readonly Json[];
  /** The way to an item from the top of the state, with "*" for its place in the list. */
  readonly keys: readonly string[];
}

/** Only JSX writes the last, so editors do not offer it. */
const NAMES = [...Object.keys(VOCABULARY), PROPERTY];
/** By spelling alone, wb-click is nearest to wb-link. */
const MISWRITTEN_EVENT = /^wb-(?:on\W?)?(click|dblclick|input|change|submit|keydown|keyup|focus|blur)$/;
const isKnown = (name: string) =>
  NAMES.some((known) => (known.endsWith("-") ? name.startsWith(known) : name === known));

/** `view` is undefined for a page with no live options. */
export function findUnknownNames(markup: string, view: JsonMap | undefined, behaviour: Behaviour): string[] {
  const problems = new Set<string>();
  /** One entry for each open template. */
  const variables: (Variable | undefined)[] = [];

  function check(tag: OpenTag, name: string, value: string): { problem?: string | undefined; variable?: Variable } {
    if (!isKnown(name)) {
      const event = MISWRITTEN_EVENT.exec(name)?.[1];
      const hint = event ? ` Did you mean "wb-on-${event}"?` : suggest(name, NAMES);
      return { problem: `there is no such attribute.${hint}` };
    }
    const binding = parseBinding(tag.name, name, value);
    if (!view && (binding || name.startsWith("wb-on-"))) {
      return { problem: 'the page has no live options. Give it "initialState".' };
    }
    if (name.startsWith("wb-on-")) {
      const missing = value.split(/\s+/).find((method) => method && behaviour.methods.get(method)?.internal !== false);
      if (missing && behaviour.methods.has(missing)) {
        return { problem: `"${missing}" is internal, so a browser cannot call it.` };
      }
      return { problem: missing && noSuchMethod(behaviour, missing, "browser") };
    }
    if (!binding || binding.path.keys[0] === "$form") return {};
    const row = variables.findLast((variable) => variable?.name === binding.path.keys[0]);
    const [starts, keys] = row ? [row.items, binding.path.keys.slice(1)] : [[view], binding.path.keys];
    const fromTop = [...(row?.keys ?? []), ...keys];
    const problem =
      findMissingKey(binding.kind, starts[0], keys, !row) ??
      (binding.kind === "model" ? findUnwritable(fromTop, behaviour) : undefined) ??
      findFalsyButOn(
        binding,
        starts.map((start) => readKeys(start, keys)),
      );
    if (binding.kind !== "each") return { problem };
    const items = toRows("each", readKeys(starts[0], keys));
    return { problem, variable: { name: binding.name, items, keys: [...fromTop, "*"] } };
  }

  for (const token of scan(markup)) {
    if (token.kind === "close" && token.name === "template") variables.pop();
    if (token.kind !== "open") continue;
    let declared: Variable | undefined;
    for (const { name } of token.attributes.filter((attribute) => attribute.name.startsWith("wb-"))) {
      const value = attributeOf(token, name) ?? "";
      try {
        const { problem, variable } = check(token, name, value);
        if (problem) problems.add(`${name}="${value}": ${problem}`);
        declared ??= variable;
      } catch (error) {
        problems.add(`${name}="${value}": ${messageOf(error)}`);
      }
    }
    const by = attributeOf(token, "wb-by");
    const keyProblem = by && declared && findMissingRowKey(by, declared.items);
    if (keyProblem) problems.add(`wb-by="${by}": ${keyProblem}`);
    if (token.name === "template" && !token.selfCloses) variables.push(declared);
  }
  return [...problems, ...findSwallowedContent(markup)];
}

function findMissingRowKey(by: string, items: readonly Json[]): string | undefined {
  try {
    const { keys } = parsePath(by);
    const index = items.findIndex((item) => readKeys(item, keys) === undefined);
    if (index < 0) return undefined;
    return findMissingKey("each", items[index], keys, false) ?? `item ${index} of the list has no such field.`;
  } catch (error) {
    return messageOf(error);
  }
}

function findUnwritable(keys: readonly string[], { writable }: Behaviour): string | undefined {
  const allows = (allowed: string, at: number) =>
    at < keys.length && (allowed === "*" || allowed === keys[at] || (keys[at] === "*" && /^\d+$/.test(allowed)));
  if (writable.some((pattern) => pattern.every(allows))) return undefined;
  return `the browser may not set it. Add "${keys.join(".")}" to "writable", or use wb-value to only show it.`;
}

function findFalsyButOn({ kind, name, path }: Binding, values: readonly (Json | undefined)[]): string | undefined {
  if (kind !== "attr" || path.nots || !BOOLEAN_ATTRIBUTES.has(name)) return undefined;
  const falsy = values.find((value) => value === "" || value === 0);
  if (falsy === undefined) return undefined;
  return `${JSON.stringify(falsy)} turns "${name}" on. Write "!!${path.keys.join(".")}" to turn it off instead.`;
}
