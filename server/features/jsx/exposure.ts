// A binding in a view, such as wb-model={$.draft}, shows one path of a private state. That path alone is sent.
import { parseBinding } from "../../../packages/protocol/bindings.ts";
import { type Json, type JsonMap, own, putOwn } from "../../../packages/protocol/json.ts";
import { readKeys } from "../../../packages/protocol/path.ts";
import type { Cell } from "../../core/instance/cell.ts";
import { fitsControl, isWritable } from "../../core/methods/writable.ts";
import { describe } from "../../platform/errors.ts";
import { textOf } from "../../values/html/slots.ts";
import { seal } from "../../values/seal.ts";
import type { Surroundings } from "./attributes.ts";
import { type NamedStep, stepsOf, stillName } from "./item-names.ts";
import type { SlotValue } from "./nodes.ts";

export class Exposure {
  /** The attribute's value. */
  readonly text: string;
  readonly cell: Cell;
  readonly isModel: boolean;
  /** The path in the cell's state. */
  readonly keys: readonly string[];
  /** The same with rows named by their keys, since an edit may arrive after its row has moved. */
  readonly steps: readonly NamedStep[];
  /** The path in the browser's state. */
  readonly shownKeys: readonly string[];

  constructor(prefix: string, cell: Cell, isModel: boolean, keys: readonly string[], steps: readonly NamedStep[]) {
    this.cell = cell;
    this.isModel = isModel;
    this.keys = keys;
    this.steps = steps;
    this.shownKeys = [
      ...(cell.id ? [`$${cell.id}`] : []),
      ...steps.map((step) => (typeof step === "string" ? step : step.name)),
    ];
    this.text = prefix + this.shownKeys.join(".");
  }

  /** Itself, unless another item has come to stand at an index of its path while its JSX stayed the same. */
  follow(state: unknown): Exposure {
    const { cell, isModel, keys } = this;
    if (stillName(this.steps, state as Json, keys)) return this;
    const prefix = this.text.slice(0, -this.shownKeys.join(".").length);
    const renamed = new Exposure(prefix, cell, isModel, keys, stepsOf(state as Json, keys, []));
    return renamed.text === this.text ? this : renamed;
  }

  /** Throws for what the browser cannot be given. */
  read(state: unknown, known?: Json): Json {
    const value = readKeys(state as Json, this.keys) ?? null;
    if (!this.isModel) return seal(value, `The bound path ${this.keys.join(".")}`, known);
    if (fitsControl(value)) return value;
    throw new TypeError(
      `wb-model: ${this.keys.join(".")} is ${describe(value)}, which no control holds. Bind a string, a number, a boolean or a list of them.`,
    );
  }
}

/** The text at a position that holds an attribute. */
export const attributeTextIn = (value: SlotValue) =>
  value instanceof Exposure ? value.text : (value as string | null);

/** Reads the value of a binding's attribute. It stays plain text where the browser has the state, or needs none of it. */
export function expose(
  tag: string,
  attribute: string,
  value: unknown,
  writer: Cell | undefined,
  around: Surroundings,
  old: unknown,
): string | Exposure | null {
  if (value === null || value === undefined || value === false) return null;
  const text = textOf(value);
  const binding = parseBinding(tag, attribute, text);
  if (!writer || !binding) return text;
  const [first, ...rest] = binding.path.keys;
  // The `$` of a component starts with its id, so a path means the same wherever it is passed.
  const named = first.startsWith("$") ? around.cellOf(first.slice(1)) : undefined;
  const cell = named ?? (typeof value === "string" ? writer : writer.instance.page);
  const keys = named ? rest : binding.path.keys;
  const state = around.stateOf(cell) as Json | undefined;
  // JSX that a view makes into text, as in a <template> or in `html`, is markup like any other.
  if (state === undefined) return text;
  const isModel = binding.kind === "model";
  const isInState = Object.hasOwn(state as object, keys[0] ?? "");
  // It starts at `$form` or at the variable of a wb-each.
  if (!isInState && (typeof value === "string" ? !isModel : first === "$form")) return text;
  if (isModel && !isWritable(cell.behaviour.writable, keys)) {
    const whose = cell.id ? `<${cell.behaviour.name}>` : "the page";
    throw new TypeError(`wb-model: "${keys.join(".")}" is not writable. Add it to the "writable" of ${whose}.`);
  }
  if (!cell.behaviour.isPrivate) return text;

  const prefix = text.slice(0, text.lastIndexOf(binding.path.keys.join(".")));
  const exposure = new Exposure(prefix, cell, isModel, keys, stepsOf(state, keys, around.rowKeys()));
  const isSame =
    old instanceof Exposure && old.cell === cell && old.text === exposure.text && `${old.keys}` === `${keys}`;
  return isSame ? old : exposure;
}

/** The part of the browser's state that exposures make. */
export function gatherExposed(exposures: readonly Exposure[], values: readonly Json[]): JsonMap {
  const top: Record<string, Json> = {};
  for (const [index, { shownKeys }] of exposures.entries()) {
    let parent = top;
    for (const key of shownKeys.slice(0, -1)) {
      const child = own(parent, key);
      // A value that is exposed whole is frozen, and must not be written into.
      if (child === undefined || Object.isFrozen(child))
        putOwn(parent, key, Array.isArray(child) ? [...child] : { ...(child as JsonMap) });
      parent = parent[key] as Record<string, Json>;
    }
    putOwn(parent, shownKeys.at(-1) as string, values[index] as Json);
  }
  return top;
}
