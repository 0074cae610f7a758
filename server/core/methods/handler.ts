// The types of giving a method to an event, to `trigger` and to `pub`.
import type { DomAction } from "../../values/dom/trees.ts";
import type { Demand, IsBareObject } from "./demand.ts";

declare const takes: unique symbol;
declare const args: unique symbol;

/** A default that fits whatever stands across from it. */
// biome-ignore lint/suspicious/noExplicitAny: unknown would fit in one direction only
export type Unchecked = any;

/** A method that an event can call with this `req.value`. */
export interface Callable<Value, Args = "given"> {
  readonly [takes]: (value: Value) => void;
  readonly [args]: Args;
}

/** What a method offers to events. `Args` is undefined for one without that option. */
export interface Offered<Value, Args>
  extends Callable<Value, undefined extends Args ? "given" : "missing: write method.with({ ... })"> {
  /** For an event: the method, with these for `req.args`. */
  readonly with: (args: ArgsOrAdvice<Args>) => Handler<Value>;
}

type ArgsOrAdvice<Args> = unknown extends Args
  ? Args
  : [Args] extends [undefined]
    ? "This method has no 'args' schema. Give defineMethod one."
    : Args;

/**
 * What an event takes, and so the type of a prop such as `onSave`: a method, `method.with(args)`, DOM actions or a list
 * of them. `Value` is what `ctx.emit` gives, and the method gets as `req.value`.
 */
export type Handler<Value = Unchecked> =
  Callable<Value> | DomAction | false | null | undefined | readonly Handler<Value>[];

/** What the handler in a prop takes, or never if the prop is none. */
export type ValueFor<Prop> = Prop extends Callable<infer Value, unknown> ? Value : never;

/** Includes true if some value has both types. */
type Overlap<Given, Wanted> = unknown extends Given
  ? true
  : Given extends Wanted
    ? true
    : Wanted extends readonly (infer Item)[]
      ? Given extends readonly (infer Own)[]
        ? [Own] extends [never]
          ? true
          : Overlap<Own, Item>
        : Wanted extends Given
          ? true
          : false
      : [Given, Wanted] extends [object, object]
        ? [Clashes<Given, Wanted>] extends [never]
          ? true
          : false
        : Wanted extends Given
          ? true
          : false;

type Clashes<Given, Wanted> = {
  [Key in keyof Wanted]-?: true extends (
    Key extends keyof Given
      ? Overlap<Given[Key], Wanted[Key]>
      : Overlap<undefined, Wanted[Key]> | IsBlank<Given>
  )
    ? never
    : Key;
}[keyof Wanted];

/** The types `object` and `Record<string, unknown>` say nothing of their keys. */
type IsBlank<Given> = string extends keyof Given ? true : IsBareObject<Given>;

/**
 * `Wanted`, if a value of the type `Given` cannot be one. A wider type, such as `unknown` or `string | undefined`,
 * passes, because handlers forward what a browser sent and the schema checks it on arrival.
 */
export type Plausible<Given, Wanted> = Demand<true extends Overlap<Given, Wanted> ? string : "strict", Wanted, unknown>;
