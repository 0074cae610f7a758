// In development: finds the names in a page's markup that match nothing.
import { parseBinding, toRows } from "../../packages/protocol/bindings.ts";
import type { Json, JsonMap } from "../../packages/protocol/json.ts";
import { findMissingKey } from "../../packages/protocol/missing-key.ts";
import { suggest } from "../../packages/protocol/nearest.ts";
import { readKeys } from "../../packages/protocol/path.ts";
import { VOCABULARY } from "../../packages/protocol/vocabulary.ts";
import { messageOf } from "../errors.ts";
import { type OpenTag, scan } from "../html/scan.ts";
import type { Behaviour } from "../methods/live.ts";
import { noSuchMethod } from "../methods/method-table.ts";
import { attributeOf } from "../render/tree.ts";

/** A row variable, with the list's first item standing for all. */
type Variable = readonly [name: string, sample: Json | undefined];

const NAMES = Object.keys(VOCABULARY);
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
    const row = variables.findLast((variable) => variable?.[0] === binding.path.keys[0]);
    const [start, keys] = row ? [row[1], binding.path.keys.slice(1)] : [view, binding.path.keys];
    const variable: Variable = [binding.name, toRows("each", readKeys(start, keys))[0]];
    return { problem: findMissingKey(binding.kind, start, keys, !row), ...(binding.kind === "each" && { variable }) };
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
    if (token.name === "template" && !token.isVoid) variables.push(declared);
  }
  return [...problems];
}
