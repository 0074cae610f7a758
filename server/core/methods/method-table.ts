// The methods of one page, by name.
import { suggest } from "../../../packages/protocol/nearest.ts";
import { describe, quote } from "../../platform/errors.ts";
import { isObject } from "../../values/check-options.ts";
import type { Behaviour } from "./live.ts";
import { type AnyMethod, isMethod } from "./method.ts";

const DEBUG = "debug";

/** Wirebind's own, which every page has: the built-in methods, and those that only its client calls. */
const ownMethods = new Map<string, AnyMethod>();

export function addOwnMethods(methods: readonly AnyMethod[]): void {
  for (const method of methods) ownMethods.set(method.name, method);
}

export function isOwnMethod(name: string): boolean {
  return ownMethods.has(name);
}

export function collectMethods(entries: readonly unknown[], dev: boolean): Map<string, AnyMethod> {
  const methods = new Map(ownMethods);
  for (const [index, entry] of entries.entries()) {
    const found = isObject(entry) ? new Set(Object.values(entry).filter(isMethod)) : new Set([entry].filter(isMethod));
    if (found.size === 0) {
      throw new TypeError(
        `methods[${index}] is ${describe(entry)}: not a method, nor a module that exports one. Use defineMethod(name, handler).`,
      );
    }
    for (const method of found) {
      const builtIn = isOwnMethod(method.name);
      if (builtIn && methods.get(method.name) === method) continue;
      if (builtIn) throw new TypeError(`"${method.name}" is the name of a built-in method. Give yours another name.`);
      if (methods.has(method.name)) throw new TypeError(`Two methods are named "${method.name}". Rename one of them.`);
      methods.set(method.name, method);
    }
  }
  if (!dev) methods.delete(DEBUG);
  return methods;
}

/** Says that a method is missing. Browsers are never told the names of internal methods. */
export function noSuchMethod({ methods }: Behaviour, name: string, asker: "browser" | "server"): string {
  if (name === DEBUG) return 'The method "debug" exists only with dev: true.';
  const names = [...methods.values()].filter((method) => asker === "server" || !method.internal).map(String);
  return `There is no method ${quote(name)}.${suggest(name, names) || ' Add it to "methods".'}`;
}
