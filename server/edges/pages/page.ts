import type { JsonMap } from "../../../packages/protocol/json.ts";
import type { Params } from "../../core/methods/context.ts";
import { LIVE_RULES, type LiveOptions } from "../../core/methods/live.ts";
import type { Declared } from "../../core/methods/method.ts";
import type { Writable } from "../../core/methods/writable-types.ts";
import type { Child } from "../../features/jsx/element.ts";
import type { ViewContext } from "../../features/views/component.ts";
import type { MaybePromise } from "../../platform/maybe-promise.ts";
import { BOOLEAN, checkOptions, FUNCTION, FUNCTIONS, type Rule, STRING } from "../../values/check-options.ts";
import type { Html } from "../../values/markup.ts";
import type { Outcome } from "../../values/outcome.ts";
import type { Paths } from "../../values/paths.ts";
import type { RequestContext } from "./request-context.ts";

/** Declared as a method, so that a handler may narrow `params` to the fields that it expects. */
type Handler<Returned> = { handle(params: Params, ctx: RequestContext): MaybePromise<Returned> }["handle"];

// biome-ignore lint/suspicious/noConfusingVoidType: a handler with no return statement has this type
export type ActionResult = Html | readonly Html[] | string | number | Outcome | Response | void;
export type PageAction = Handler<ActionResult>;
/** The type of `GET`, `POST` and the rest in an API route. */
export type ApiHandler = Handler<unknown>;

type Mounted<Returned> = Exclude<Returned, Outcome | Response>;
type Shown<Derived> = { [Name in keyof Derived]: Derived[Name] extends Html ? string : Derived[Name] };

interface SharedOptions<Returned, State extends object, Derived, Path extends string>
  extends LiveOptions<State, Mounted<Returned>, Derived, Path> {
  /** Loads the data for `render`, which stays on the server. May return `redirect(url)` or `notFound()`. */
  mount?: Handler<Returned>;
  title?: string | ((data: Mounted<Returned>) => string);
  /** False leaves out every `_layout`. Guards still apply. */
  layout?: boolean;
  actions?: Readonly<Record<string, PageAction>>;
}

export interface ViewPageOptions<Returned = undefined, State extends object = JsonMap, Path extends string = string>
  extends Omit<SharedOptions<Returned, State, object, Path>, "writable" | "derived"> {
  /** A function of the state, which then stays on the server. A page has either this or `render`. */
  view: (state: NoInfer<Declared<State>>, context: ViewContext<NoInfer<Declared<State>>>) => Child;
  /** The paths that the browser may set. `*` stands for any one key. */
  writable?: Writable<Path, State, "refused">;
  render?: undefined;
}

export interface RenderPageOptions<
  Returned = undefined,
  State extends object = JsonMap,
  Derived = object,
  Path extends string = string,
> extends SharedOptions<Returned, State, Derived, Path> {
  /** Runs once, for the first response. Bindings keep it in step with the state. */
  render: (
    data: Mounted<Returned>,
    $: Paths<NoInfer<Declared<State> & Shown<Derived>>>,
    ctx: RequestContext,
  ) => MaybePromise<Html>;
  view?: undefined;
}

/** What `definePage` takes. A function that wraps it takes the same type parameters. */
export type PageOptions<
  Returned = undefined,
  State extends object = JsonMap,
  Derived = object,
  Path extends string = string,
> = ViewPageOptions<Returned, State, Path> | RenderPageOptions<Returned, State, Derived, Path>;

export type AnyPageOptions = PageOptions<unknown, JsonMap, Record<string, unknown>>;

/** What a file in `pagesDir` exports as its default. */
export class Page<State = unknown> {
  /** What a browser holds. It types `state` in tests. */
  declare readonly shown?: State;
  readonly options: AnyPageOptions;

  constructor(options: AnyPageOptions) {
    this.options = options;
  }
}

const RULES: Record<string, Rule> = {
  mount: FUNCTION,
  title: ["a string or a function", (value) => STRING[1](value) || FUNCTION[1](value)],
  layout: BOOLEAN,
  render: FUNCTION,
  view: FUNCTION,
  actions: FUNCTIONS,
  ...LIVE_RULES,
};

/**
 * Defines a page: its view and its behaviour.
 *
 * @example
 * export default definePage({
 *   initialState: { count: 0 },
 *   methods: [increment],
 *   view: (state) => <button onClick={increment}>{state.count}</button>,
 * });
 */
export function definePage<
  Returned = undefined,
  State extends object = JsonMap,
  Derived = object,
  Path extends string = string,
>(options: PageOptions<Returned, State, Derived, Path>): Page<State & Shown<Derived>> {
  checkOptions("definePage", options, RULES, options?.view ? [] : ["render"]);
  if (options.view && options.render) throw new TypeError('definePage takes "view" or "render", not both.');
  if (options.view && (options as LiveOptions).derived) {
    throw new TypeError('definePage: a page with a view needs no "derived". Work the values out in the view.');
  }
  return new Page(options as unknown as AnyPageOptions);
}

/** What a `_layout` file exports as its default. `content` is the page, or the next layout inward. */
export type Layout = (content: Html, page: { title: string; data: unknown; ctx: RequestContext }) => MaybePromise<Html>;
