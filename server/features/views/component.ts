// defineComponent.
import type { JsonMap } from "../../../packages/protocol/json.ts";
import { writing } from "../../core/methods/bound.ts";
import type { Context, Params } from "../../core/methods/context.ts";
import {
  type AnyLiveOptions,
  type Behaviour,
  type CellOptions,
  LIVE_RULES,
  readLiveOptions,
} from "../../core/methods/live.ts";
import type { Declared } from "../../core/methods/method.ts";
import type { Writable } from "../../core/methods/writable-types.ts";
import type { MaybePromise } from "../../platform/maybe-promise.ts";
import { checkOptions, FUNCTION, type Rule } from "../../values/check-options.ts";
import type { Identity } from "../../values/identity.ts";
import type { Html } from "../../values/markup.ts";
import type { Paths } from "../../values/paths.ts";
import { type Props as AnyProps, type Child, jsx } from "../jsx/element.ts";
import { STATEFUL } from "../jsx/renderer.ts";

/** The second argument of a view. */
export interface ViewContext<State> {
  /** Paths into the state, for `wb-model`. */
  readonly $: Paths<State>;
  readonly params: Params;
  readonly identity: Identity;
  readonly basePath: string;
}

/** The second argument of a component's view. */
export interface ComponentViewContext<State, Props> extends ViewContext<State> {
  readonly props: Props;
  /** An id that no other component on the page has, for elements. It needs no escaping in a selector. */
  readonly domId: string;
}

export interface ComponentOptions<
  Props extends object = object,
  State extends object = JsonMap,
  Path extends string = string,
> extends CellOptions<State, Props> {
  /** For errors and the inspector. A stored component is found again by it. */
  name: string;
  /** Runs once, when the component is first shown. */
  initialState?: ((props: Props, ctx: Context<Props>) => MaybePromise<State>) | State;
  /** The paths that the browser may set. `*` stands for any one key. */
  writable?: Writable<Path, State, "refused">;
  view: (state: NoInfer<Declared<State>>, context: ComponentViewContext<NoInfer<Declared<State>>, Props>) => Child;
  /** Shown while an async `initialState` runs, which then holds up nothing else. */
  loading?: (props: Props) => Child;
  /** Shown if `initialState` or the view throws, also that of a component inside. */
  failed?: (error: Error, props: Props) => Child;
}

export interface Component<Props extends object = object, State = unknown> {
  (props: Props): Html;
  /** It types the state in tests. */
  readonly state?: State;
}

/** A component as the runtime sees it. */
export interface Definition extends Pick<ComponentOptions<AnyProps, never>, "name" | "view" | "loading" | "failed"> {
  readonly behaviour: Behaviour;
  /** Tells it from earlier ones of the same name. */
  readonly rank: number;
}

const { methods, writable, onConnect, onDisconnect, onClose, stateVersion, migrate, initialState } = LIVE_RULES;
const RULES: Record<keyof ComponentOptions<object, object>, Rule> = {
  name: ["a name without spaces", (value) => typeof value === "string" && /^\S+$/.test(value)],
  ...{ initialState, methods, writable, onConnect, onDisconnect, onClose, stateVersion, migrate },
  view: FUNCTION,
  loading: FUNCTION,
  failed: FUNCTION,
};

const defined = new Map<string, Definition[]>();

export const isDefinition = (type: unknown): type is Definition => typeof type === "function" && STATEFUL in type;

export function findDefinition(name: string, rank: number): Definition | undefined {
  const named = defined.get(name);
  return named?.[rank] ?? named?.at(-1);
}

/**
 * Defines a part of a page that has a state and methods of its own.
 *
 * @example
 * const Stepper = defineComponent({
 *   name: "Stepper",
 *   initialState: (props: { start: number }) => ({ count: props.start }),
 *   methods: [step],
 *   view: (state) => <button onClick={step}>{state.count}</button>,
 * });
 */
export function defineComponent<
  Props extends object = object,
  State extends object = JsonMap,
  Path extends string = string,
>(options: ComponentOptions<Props, State, Path>): Component<Props, State> {
  checkOptions("defineComponent", options, RULES, ["name", "view"]);
  const { name, view, loading, failed, initialState: start } = options;
  if (writing.cell)
    throw new TypeError(`<${name}> is defined inside a view, and would start afresh on each run. Move it out.`);
  const live = {
    ...options,
    initialState: typeof start === "function" ? (ctx: Context<Props>, props: Props) => start(props, ctx) : start,
  };
  // Any app may show it, so "debug" itself looks at the mode.
  const behaviour = readLiveOptions(live as unknown as AnyLiveOptions, { name, isPrivate: true, dev: true });
  const named = defined.get(name) ?? [];
  const component = (props: AnyProps) => jsx(component, props);
  Object.defineProperty(component, "name", { value: name });
  Object.assign(component, { [STATEFUL]: true, behaviour, view, loading, failed, rank: named.length });
  defined.set(name, [...named, component as unknown as Definition]);
  return component as unknown as Component<Props, State>;
}

/** Stands for the view of whichever page it is in. */
export const PageView = Object.defineProperties(() => null, { name: { value: "" }, [STATEFUL]: { value: true } });
