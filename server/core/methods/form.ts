import { toSteps } from "../../../packages/protocol/fields.ts";
import { isMap, type Json, putOwn } from "../../../packages/protocol/json.ts";
import { quote, Refusal } from "../../platform/errors.ts";

/** A field's value, or the fields below it. */
type Node = { value: Json } | Map<string, Node>;

/**
 * Turns a form's flat fields into objects and lists: `user[name]` and `user.name` nest, `tags[]` is a list however many
 * were sent, and `items[0][qty]` is a list of objects.
 */
export function nestFields(fields: unknown, maxDepth: number): Json {
  if (!isMap(fields)) throw new Refusal("bad_request", "A form's value must be an object of its fields.");
  const top = new Map<string, Node>();
  for (const [name, given] of Object.entries(fields)) {
    const steps = toSteps(name);
    const isList = steps.length > 1 && steps.at(-1) === "";
    if (isList) steps.pop();
    if (steps.length > maxDepth) throw new Refusal("too_deep", `The field ${quote(name)} nests deeper than maxDepth.`);
    if (steps.length > 1 && steps.includes("")) {
      throw new Refusal(
        "bad_request",
        `The field ${quote(name)} has [] before its end. Number the items: items[0][name].`,
      );
    }
    const clash = () =>
      new Refusal("bad_request", `The field ${quote(name)} clashes with another. Rename one of them.`);
    let branch = top;
    for (const step of steps.slice(0, -1)) {
      const next = branch.get(step) ?? new Map<string, Node>();
      if (!(next instanceof Map)) throw clash();
      branch.set(step, next);
      branch = next;
    }
    const last = steps.at(-1) as string;
    if (branch.has(last)) throw clash();
    branch.set(last, { value: isList ? [given].flat() : given });
  }
  return toObject(top);
}

function toValue(node: Node): Json {
  if (!(node instanceof Map)) return node.value;
  // Only 0, 1, 2... make a list. Other numbers are ids, as in qty[17], and closing up their gaps would lose them.
  const items = Array.from({ length: node.size }, (_, index) => node.get(String(index)));
  return items.every((item) => item !== undefined) ? items.map(toValue) : toObject(node);
}

function toObject(node: Map<string, Node>): Json {
  const object: Record<string, Json> = {};
  for (const [key, child] of node) putOwn(object, key, toValue(child));
  return object;
}
