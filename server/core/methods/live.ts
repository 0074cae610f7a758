import type { JsonMap } from "../../../packages/protocol/json.ts";
import type { MaybePromise } from "../../platform/maybe-promise.ts";
import { checkNotInState, type Derivations } from "../../values/advance.ts";
import { FUNCTION, FUNCTIONS, isObject, type Rule, STRINGS } from "../../values/check-options.ts";
import type { Identity } from "../../values/identity.ts";
import { sealState } from "../../values/seal.ts";
import type { Context, Params } from "./context.ts";
import type { IsBareObject } from "./demand.ts";
import type { AnyMethod, IfKnown, MethodFor, Result } from "./method.ts";
import { collectMethods } from "./method-table.ts";
import { parseWritable, type WritablePaths } from "./writable.ts";
import type { Writable } from "./writable-types.ts";

export interface ChannelRequest {
  op: "sub" | "unsub" | "pub";
  channel: string;
  identity: Identity;
  /** For `pub`: the method that subscribers would run. */
  method?: string;
}

export interface Connected {
  /** `onConnect` has committed before on this instance. */
  resumed: boolean;
  /** DOM actions or channel messages may have been lost; reload what depends on them. */
  missed: boolean;
}

/** What `import * as name` gives. The second part keeps a method for another state from passing as a module. */
type Module = object & { readonly call?: never };

/** Any method passes while TypeScript has yet to infer the state or the props. In a wrapper they are then `object`. */
type Known<Given> = IsBareObject<Given> extends true ? never : IfKnown<Given, never>;

/** The options that pages and components have in common. */
export interface CellOptions<State extends object, Props = Params> {
  /** Methods, or modules whose exported methods are taken. */
  methods?: readonly (MethodFor<NoInfer<Known<State>>, NoInfer<Known<Props>>> | Module)[];
  onConnect?: (
    ctx: Context<Props>,
    info: Connected,
  ) => MaybePromise<Result<NoInfer<IfKnown<State, Record<string, unknown>>>>>;
  /** Runs once for each socket that had joined: when it goes, or when the page ends or moves while it is attached. */
  onDisconnect?: (ctx: Context<Props>) => MaybePromise<Result<NoInfer<IfKnown<State, Record<string, unknown>>>>>;
  onClose?: (ctx: Context<Props>) => unknown;
  /** Raise it when the state's shape changes. The default is 1. */
  stateVersion?: number;
  /** Turns the state of another `stateVersion` into this one's. Without it, or if it returns nothing, the page starts afresh. */
  migrate?(
    state: unknown,
    fromVersion: number,
    ctx: Context<Props>,
  ): MaybePromise<NoInfer<IfKnown<State, object>> | undefined>;
}

/** What makes a page live. The same on `createApp` and `definePage`. */
export interface LiveOptions<
  State extends object = JsonMap,
  Data = undefined,
  Derived = Record<string, unknown>,
  Path extends string = string,
> extends CellOptions<State> {
  initialState?: ((ctx: Context, data: Data) => MaybePromise<State>) | State;
  /** Values worked out from the state, and bound like it. */
  derived?: { [Name in keyof Derived]: (state: State) => Derived[Name] };
  /** The paths that the browser may set. `*` stands for any one key. */
  writable?: Writable<Path, State, "added">;
  /** Whether a browser may use the built-in `sub`, `unsub` or `pub` on a channel. */
  allowChannel?: (request: ChannelRequest) => MaybePromise<boolean>;
  /** On a page: runs at the start, and whenever `wb-link`, `dom.navigate` or Back changes only the query. */
  onQuery?(
    state: NoInfer<State>,
    params: Params,
    ctx: Context,
  ): MaybePromise<Result<NoInfer<IfKnown<State, Record<string, unknown>>>>>;
}

export type AnyLiveOptions = LiveOptions<JsonMap, unknown>;

export const LIVE_RULES: Record<keyof LiveOptions, Rule> = {
  initialState: ["an object or a function", (value) => isObject(value) || typeof value === "function"],
  methods: ["a list of methods or modules", Array.isArray],
  derived: FUNCTIONS,
  writable: STRINGS,
  allowChannel: FUNCTION,
  onConnect: FUNCTION,
  onDisconnect: FUNCTION,
  onClose: FUNCTION,
  onQuery: FUNCTION,
  stateVersion: ["a whole number", Number.isSafeInteger],
  migrate: FUNCTION,
};

/** Checked live options: what all cells of one page or component have in common. */
export interface Behaviour
  extends Pick<AnyLiveOptions, "allowChannel" | "onConnect" | "onDisconnect" | "onClose" | "onQuery" | "migrate"> {
  /** The page's file without its ending, "" for the app's own, or a component's name. Stored instances find their page by it. */
  readonly name: string;
  /** Differs when a tab has another client or other markup than this process would give it. */
  readonly build: string;
  /** The state stays on the server, and so need not be JSON. */
  readonly isPrivate: boolean;
  readonly stateVersion: number;
  /** The names of the parameters in the page's path. */
  readonly pathParams: readonly string[];
  readonly initialState: (ctx: Context, data: unknown) => unknown;
  readonly methods: ReadonlyMap<string, AnyMethod>;
  readonly derivations: Derivations;
  readonly writable: WritablePaths;
}

export function readLiveOptions(
  options: AnyLiveOptions,
  {
    name = "",
    build = "",
    dev = false,
    isPrivate = false,
  }: Partial<Pick<Behaviour, "name" | "build" | "isPrivate"> & { dev: boolean }>,
): Behaviour {
  const { initialState = {}, allowChannel, onConnect, onClose, migrate, stateVersion = 1 } = options;
  // Sealed values cannot change, so instances that start from one still share nothing that matters.
  const fixedState =
    typeof initialState === "function" ? undefined : sealState(initialState, "initialState", isPrivate);
  const derivations = Object.entries(options.derived ?? {});
  if (fixedState) for (const [name] of derivations) checkNotInState(name, fixedState);
  return {
    initialState: typeof initialState === "function" ? initialState : () => fixedState,
    methods: collectMethods(options.methods ?? [], dev),
    derivations,
    writable: parseWritable(options.writable ?? []),
    allowChannel,
    onConnect,
    onDisconnect: options.onDisconnect,
    onClose,
    onQuery: options.onQuery,
    pathParams: [...name.matchAll(/\[+(?:\.\.\.)?(.+?)\]/g)].map(([, param]) => param as string),
    migrate,
    stateVersion,
    name,
    build,
    isPrivate,
  };
}
