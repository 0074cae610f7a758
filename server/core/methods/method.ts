import type { JsonMap } from "../../../packages/protocol/json.ts";
import { describe } from "../../platform/errors.ts";
import type { MaybePromise } from "../../platform/maybe-promise.ts";
import { BOOLEAN, checkOptions, type Rule } from "../../values/check-options.ts";
import type { DomAction } from "../../values/dom/trees.ts";
import type { Html } from "../../values/markup.ts";
import type { Redirect } from "../../values/outcome.ts";
import { bind, writing } from "./bound.ts";
import type { Context, Params } from "./context.ts";
import type { Demand, Infers } from "./demand.ts";
import type { Callable, Offered, Plausible, Unchecked } from "./handler.ts";
import type { InputOf, Schema } from "./schema.ts";

/** What a method is called with. */
export interface Req<Value = unknown> {
  /** The element's value, or whatever the trigger or publisher gave. */
  value: Value;
  /** From `wb-key`, or the key of the row that the element is in. */
  key?: string | number;
  /** From `method.with(args)`, as the `args` schema gave it. */
  args?: unknown;
  /** For a keyboard event: the key, as `wb-keys` spells it. */
  pressed?: string;
  /** The element's HTML. */
  element?: string;
  /** From `wb-channel`. */
  channel?: string;
  /** From `wb-method`. */
  method?: string;
}

/** The request that `trigger` or `pub` takes for a method, or for a name. */
export type Sent<Given, To> =
  | Infers<Given, { value?: Given }>
  | NoInfer<Partial<Req<Plausible<Given, To extends Callable<infer Value, unknown> ? Value : unknown>>>>;

/** Some of the state's top-level keys. Where a string fits, so does `html`. */
export type Diffs<State> = { [Key in keyof State]?: State[Key] | (string extends State[Key] ? Html : never) };

export type Result<State = JsonMap> =
  // biome-ignore lint/suspicious/noConfusingVoidType: a handler with no return statement has this type
  | void
  | Redirect
  | readonly []
  | readonly [diffs: Diffs<State>]
  | readonly [diffs: Diffs<State>, actions: readonly DomAction[]]
  | readonly [diffs: Diffs<State>, actions: readonly DomAction[], newState: State];

/** Literal types as their base types, which is how TypeScript infers a state from `initialState`. */
type Widen<Value> = Value extends string
  ? string
  : Value extends number
    ? number
    : Value extends boolean
      ? boolean
      : Value extends Date
        ? Date
        : Value extends readonly (infer Item)[]
          ? readonly Widen<Item>[]
          : { readonly [Key in keyof Value]: Widen<Value[Key]> };

/** A state with a generic member cannot be widened, and is then needed as it is. */
type Needed<State> = Demand<[State] extends [Widen<State>] ? "strict" : string, Widen<State>, State>;

type Literals = "" | 0 | boolean | readonly Literals[] | { readonly [key: string]: Literals };

/**
 * No value has this type. TypeScript reads a handler's result before it knows the state, and would widen
 * `{ filter: "all" }` to a string; literal types among the expected ones stop that. Its name is for the compiler's
 * message about a handler that returns bare diffs.
 */
type PutTheDiffsInAList = readonly [Literals, never, Literals, never];

/** Of every member, if the state is a union. */
type KeysOf<State> = State extends unknown ? keyof State : never;

/**
 * The keys of the diffs in a result that the state does not have. None for a state whose type names no keys.
 * `KeysOf` stays unresolved for a generic state, which is why `keyof State` is excluded beside it.
 */
type StrayKeys<Returned, State> = [keyof State] extends [never]
  ? never
  : Returned extends readonly [infer Given extends object, ...unknown[]]
    ? string extends keyof Given
      ? never
      : Exclude<keyof Given, keyof State | KeysOf<State>>
    : never;

/**
 * TypeScript lets a function return more keys than are asked for, so a misspelt one beside a correct one would pass.
 * Asked of the method's name, this refuses it without taking part in the inference of the handler's types.
 */
type NameIfNoStray<Stray> = [Stray] extends [never] ? string : `The state has no key '${Stray & string}'`;

/** `State`, or `Otherwise` when it names no keys: nobody gave a type, or TypeScript has yet to infer it. */
export type IfKnown<State, Otherwise> = string extends keyof State ? Otherwise : State;

/** `JsonMap` is what `State` is while TypeScript has yet to infer it, and stays when there is no state. */
export type Declared<State> = [JsonMap, State] extends [State, JsonMap] ? IfKnown<State, object> : State;

declare const needs: unique symbol;

/** A method that can run on this state and with these props, whatever it takes and returns. */
export interface MethodFor<State, Props = never> {
  (state: never, req: never, ctx: never): unknown;
  readonly name: string;
  readonly internal: boolean;
  readonly schema: Schema | undefined;
  readonly args: Schema | undefined;
  /** It also runs for a component that is loading or has failed. */
  readonly needsNoState?: boolean;
  readonly [needs]?: (state: State, props: Props) => void;
}

export type AnyMethod = MethodFor<never>;

/** `Input` is what may be sent as its value, `Args` what its `with` takes, and `Props` what it needs of a component. */
export type Method<
  State = JsonMap,
  Value = unknown,
  Returned = MaybePromise<Result<State>>,
  Input = Unchecked,
  Args = Unchecked,
  Props = Params,
> = ((state: State, req?: Partial<Req<Value>>, ctx?: Context<Props>) => Returned) &
  MethodFor<Needed<IfKnown<State, object>>, NoInfer<IfKnown<Props, unknown>>> &
  Offered<Input, Args>;

export interface MethodOptions<Value, ValueSchema = unknown, ArgsSchema = unknown> {
  /** Keeps the method from browsers: only triggers, channels and other methods reach it. */
  internal?: boolean;
  /** Checks and types `req.value`. */
  schema?: Schema<Value> & ValueSchema;
  /** Checks and types `req.args`, which `method.with(args)` gives. */
  args?: Schema & ArgsSchema;
}

/** A handler may say what its key is, as in `req: Req & { key: number }`. */
type WithKey<Key> = undefined extends Key ? unknown : { key: Key };

/** `req.args` is there if the method has that schema. */
type WithArgs<ArgsSchema> = ArgsSchema extends Schema<infer Args> ? { args: Args } : unknown;

const SCHEMA: Rule = [
  "a Standard Schema",
  (value) => typeof (value as Schema | null)?.["~standard"]?.validate === "function",
];

const RULES: Record<string, Rule> = {
  internal: BOOLEAN,
  schema: SCHEMA,
  args: SCHEMA,
};

/** An option that a feature adds to `defineMethod`. What `read` makes of it becomes the method's member of that name. */
export interface MethodOption {
  readonly rule: Rule;
  read(given: never, owner: string): unknown;
}

const addedOptions = new Map<string, MethodOption>();

export function addMethodOption(name: string, option: MethodOption): void {
  addedOptions.set(name, option);
  RULES[name] = option.rule;
}

const defined = new WeakSet<object>();

export function isMethod(value: unknown): value is AnyMethod {
  return typeof value === "function" && defined.has(value);
}

/**
 * Names a function that changes the state of a page instance.
 *
 * @example
 * const increment = defineMethod("increment", (state: State) => [{ count: state.count + 1 }]);
 */
export function defineMethod<
  State extends object = JsonMap,
  Value = unknown,
  Returned extends MaybePromise<Result<State> | PutTheDiffsInAList> = MaybePromise<Result<State>>,
  ValueSchema = unknown,
  ArgsSchema = unknown,
  Key extends Req["key"] = Req["key"],
  Props = Params,
>(
  name: NoInfer<NameIfNoStray<StrayKeys<Awaited<Returned>, State>>>,
  handler: (
    state: State,
    req: Req<Value> & NoInfer<WithArgs<ArgsSchema>> & WithKey<Key>,
    ctx: Context<Props>,
  ) => Returned,
  options: MethodOptions<Value, ValueSchema, ArgsSchema> = {},
): Method<
  State,
  Value,
  Returned,
  unknown extends ValueSchema ? Value : InputOf<ValueSchema>,
  unknown extends ArgsSchema ? undefined : InputOf<ArgsSchema>,
  Props
> {
  if (typeof name !== "string" || !/^\S+$/.test(name)) {
    throw new TypeError(`defineMethod takes a name without spaces first, but got ${describe(name)}.`);
  }
  if (typeof handler !== "function") {
    throw new TypeError(`defineMethod("${name}") takes a function (state, req, ctx), but got ${describe(handler)}.`);
  }
  const owner = `defineMethod("${name}")`;
  checkOptions(owner, options, RULES);

  const method = (state: State, req = {} as never, ctx: Context<Props>) => handler(state, req, ctx);
  Object.defineProperty(method, "name", { value: name });
  Object.assign(method, {
    internal: options.internal ?? false,
    schema: options.schema,
    args: options.args,
    with: (args: unknown) => bind(method as unknown as AnyMethod, args, writing.cell),
    toString: () => name,
  });
  for (const [option, given] of Object.entries(options)) {
    const added = given === undefined ? undefined : addedOptions.get(option);
    if (added) Object.assign(method, { [option]: added.read(given as never, owner) });
  }
  defined.add(method);
  return method as never;
}
