// Checks the paths in `writable` against the type of the state.
import type { Demand, Infers } from "./demand.ts";

type KeysIn<Value> = Value extends readonly unknown[]
  ? "*" | `${number}`
  : Value extends Date
    ? never
    : Value extends object
      ? "*" | `${keyof Value & (string | number)}`
      : never;

type At<Value, Key> = Value extends readonly (infer Item)[]
  ? Item
  : Value extends object
    ? { [Own in keyof Value & (string | number)]: Key extends "*" | `${Own}` ? Value[Own] : never }[keyof Value &
        (string | number)]
    : never;

/** Of `{}`, `null`, `unknown` and the items of `[]`, the type does not tell what they will hold. */
type IsOpen<Value> = [NonNullable<Value>] extends [never]
  ? true
  : Value extends null | undefined
    ? never
    : [keyof Value] extends [never]
      ? true
      : string extends keyof Value
        ? true
        : never;

/** A key with two neighbouring letters swapped, or with an inner one left out. */
type Slips<Key, Before extends string = ""> = Key extends `${infer First}${infer Second}${infer Rest}`
  ?
      | `${Before}${Second}${First}${Rest}`
      | (Before extends "" ? never : `${Before}${Second}${Rest}`)
      | Slips<`${Second}${Rest}`, `${Before}${First}`>
  : never;

/** What a path that leaves the state could have been, or never for a good one. `Steps` ends in a dot. */
type Mended<Steps, Value, Strays, Before extends string = ""> = Steps extends `${infer Key}.${infer Rest}`
  ? true extends IsOpen<Value> | (string extends Key ? true : never)
    ? never
    : Key extends KeysIn<Value>
      ? Mended<Rest, At<Value, Key>, Strays, `${Before}${Key}.`>
      : Key extends (Strays extends "refused" ? string : Slips<KeysIn<Value>>)
        ?
            | `${Before}${Value extends readonly unknown[] ? "*" : Exclude<KeysIn<Value>, "*">}`
            | (Before extends `${infer Parent}.` ? Parent : never)
        : never
  : never;

type Allowed<Path extends string, State, Strays> = Path extends unknown
  ? [Mended<`${Path}.`, State, Strays>] extends [never]
    ? Path
    : Mended<`${Path}.`, State, Strays>
  : never;

/**
 * The option `writable`, whose items are `Path`. With bindings, a browser may add a key that the state's type lacks,
 * so there `Strays` are "added", and only a slip of the pen is refused.
 */
export type Writable<Path extends string, State, Strays extends "refused" | "added"> = readonly (
  | Infers<Path>
  | NoInfer<
      Demand<[Path] extends [Allowed<Path, State, Strays>] ? string : "strict", Allowed<Path, State, Strays>, string>
    >
)[];
