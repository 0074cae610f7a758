// The methods of one page, by name.
import { suggest } from "../../packages/protocol/nearest.ts";
import { isObject } from "../check-options.ts";
import { describe, quote } from "../errors.ts";
import { builtins, isOwnMethod, OWN_METHODS } from "./builtins.ts";
import type { Behaviour } from "./live.ts";
import { type AnyMethod, isMethod } from "./method.ts";

export function collectMethods(entries: readonly unknown[], dev: boolean): Map<string, AnyMethod> {
  const methods = new Map<string, AnyMethod>(OWN_METHODS.map((method) => [method.name, method]));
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
  if (!dev) methods.delete(builtins.debug.name);
  return methods;
}

/** Says that a method is missing. Browsers are never told the names of internal methods. */
export function noSuchMethod({ methods }: Behaviour, name: string, asker: "browser" | "server"): string {
  if (name === builtins.debug.name) return 'The method "debug" exists only with dev: true.';
  const names = [...methods.values()].filter((method) => asker === "server" || !method.internal).map(String);
  return `There is no method ${quote(name)}.${suggest(name, names) || ' Add it to "methods".'}`;
}
