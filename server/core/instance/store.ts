import { describe, quote } from "../../platform/errors.ts";
import { seal } from "../../values/seal.ts";
import type { Store } from "../methods/context.ts";
import type { Turn } from "./turn.ts";

/** Values by key, as JSON text. Among a turn's writes, null marks a deletion. */
export type StoreWrites = Map<string, string | null>;

export class StoreData {
  readonly entries = new Map<string, string>();

  apply(writes: StoreWrites): void {
    for (const [key, json] of writes) {
      if (json === null) this.entries.delete(key);
      else this.entries.set(key, json);
    }
  }

  toObject(): Record<string, unknown> {
    return Object.fromEntries([...this.entries].map(([key, json]) => [key, JSON.parse(json)]));
  }
}

export function createStore(turn: Turn): Store {
  const decode = <Value>(json: string | null, fallback: Value): Value => (json === null ? fallback : JSON.parse(json));
  const encode = (key: string, value: unknown) => JSON.stringify(seal(value, `The store's value for ${quote(key)}`));
  return {
    get: <Value>(key: string, fallback?: Value) => decode(turn.readStore(checkKey(key)), fallback),
    put(key, value) {
      const json = encode(checkKey(key), value);
      turn.writeStore(key, () => json);
    },
    update(key, initial, change) {
      // `initial` is copied too: `change` may mutate what it gets, and a constant would leak between instances.
      const copyInitial = () => (initial === undefined ? initial : JSON.parse(encode(key, initial)));
      const stored = turn.writeStore(checkKey(key), (json) =>
        encode(key, change(json === null ? copyInitial() : JSON.parse(json))),
      );
      return decode(stored, initial);
    },
    delete(key) {
      turn.writeStore(checkKey(key), () => null);
    },
  };
}

function checkKey(key: unknown): string {
  if (typeof key === "string") return key;
  throw new TypeError(`A store key must be a string, but got ${describe(key)}.`);
}
