// onClick={...} and its kin.

import { joinHandler } from "../../../packages/protocol/view.ts";
import type { Cell } from "../../core/instance/cell.ts";
import { Bound } from "../../core/methods/bound.ts";
import { type AnyMethod, isMethod } from "../../core/methods/method.ts";
import { noSuchMethod } from "../../core/methods/method-table.ts";
import { describe } from "../../platform/errors.ts";
import { isPromise } from "../../platform/maybe-promise.ts";
import { encodeActions, Tree } from "../../values/dom/trees.ts";
import { isPlainObject } from "../../values/seal.ts";

export function readHandler(prop: string, value: unknown, writer: Cell | undefined): string | null {
  if (!value) return null;
  if (isMethod(value)) return addressOf(prop, value, writer, false);
  const addresses: string[] = [];
  const actions: unknown[] = [];
  let args: string | undefined;
  for (const item of Array.isArray(value) ? value.flat() : [value]) {
    if (isMethod(item)) addresses.push(addressOf(prop, item, writer, false));
    else if (item instanceof Bound) {
      if (args && item.json && args !== item.json) throw new TypeError(`${prop}: its methods must have the same args.`);
      args ??= item.json;
      addresses.push(addressOf(prop, item.method, (item.writer as Cell | undefined) ?? writer, !!item.json));
    } else if (item instanceof Tree) actions.push(item);
    else if (typeof item === "string" && prop.startsWith("wb-")) addresses.push(...byNames(prop, item, writer));
    else if (item) {
      const cure =
        typeof item === "function"
          ? " Code runs on the server, so name it with defineMethod."
          : " Do not call the method. To give it a value, write method.with({ ... }).";
      throw new TypeError(`${prop} takes a method, DOM actions or a list of them, but got ${describe(item)}.${cure}`);
    }
  }
  return joinHandler(addresses.join(" "), args, encodeActions(actions, { onElement: true }));
}

function byNames(prop: string, names: string, writer: Cell | undefined): string[] {
  return (names.match(/\S+/g) ?? []).map((name) => {
    const method = writer?.behaviour.methods.get(name);
    if (writer && !method) throw new TypeError(`${prop}: ${noSuchMethod(writer.behaviour, name, "browser")}`);
    return method ? addressOf(prop, method, writer, true) : name;
  });
}

/** The name by which the browser calls a method. */
function addressOf(prop: string, method: AnyMethod, writer: Cell | undefined, hasArgs: boolean): string {
  if (method.internal) {
    throw new TypeError(`${prop}: the method "${method}" is internal, so a browser cannot call it. Remove "internal".`);
  }
  if (method.args && !hasArgs && !takesNoArgs(method)) {
    throw new TypeError(`${prop}: the method "${method}" needs its args. Write ${method}.with({ ... }).`);
  }
  return writer ? ownerOf(prop, method, writer).addressOf(method.name) : method.name;
}

function takesNoArgs({ args }: AnyMethod): boolean {
  const verdict = args?.["~standard"].validate(undefined);
  // It cannot be waited for, so the call itself finds out.
  if (isPromise(verdict)) verdict.then(undefined, () => {});
  return !verdict || !("issues" in verdict && verdict.issues);
}

/** The props that each component was last given, and the cell that wrote them. */
export const givenProps = new WeakMap<Cell, { readonly props: object; readonly writer: Cell | undefined }>();

/** The cell that lists a method. One that came deep inside a component's props belongs to whoever gave those. */
export function ownerOf(prop: string, method: AnyMethod, writer: Cell): Cell {
  const { methods, name } = writer.behaviour;
  if (methods.get(method.name) === method) return writer;
  const given = givenProps.get(writer);
  if (given?.writer && holds(given.props, method, 6)) return ownerOf(prop, method, given.writer);
  const whose = writer.id ? `<${name}>` : "the page";
  throw new TypeError(`${prop}: the method "${method}" is not listed. Add it to the "methods" of ${whose}.`);
}

function holds(value: unknown, method: AnyMethod, levels: number): boolean {
  if (value === method) return true;
  const isContainer = levels > 0 && (Array.isArray(value) || isPlainObject(value));
  return isContainer && Object.values(value).some((item) => holds(item, method, levels - 1));
}
