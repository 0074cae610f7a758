import type { Cancel } from "../../platform/timer.ts";
import type { Identity } from "../../values/identity.ts";
import type { Whom } from "../../values/whom.ts";
import type { SharedResult } from "./message.ts";
import type { AnyMethod, Sent } from "./method.ts";

/** A page instance's key-value map. It stays on the server. Values are JSON, and each read gives a fresh copy. */
export interface Store {
  get<Value = unknown>(key: string): Value | undefined;
  // NoInfer makes a fallback of 0 give a number, not the literal type 0.
  get<Value>(key: string, fallback: Value): NoInfer<Value>;
  put(key: string, value: unknown): void;
  /** Applies `change` to the stored value, or to `initial`, then stores and returns the result. Atomic. */
  update<Value>(key: string, initial: Value, change: (value: Value) => Value): Value;
  delete(key: string): void;
}

/** From the path: a string, or a list for a catch-all. From a query or a form: a string, or a list if repeated. From JSON: anything. */
// biome-ignore lint/suspicious/noExplicitAny: a handler says which fields it expects by annotating this parameter
export type Params = Readonly<Record<string, any>>;

/** What a handler can reach, with what features add. What it asks for happens when it commits, and not at all if it throws. */
// biome-ignore lint/correctness/noUnusedVariables: the members that components add have this type
export interface Context<Props = Params> {
  readonly pageId: string;
  /** The path and query parameters of the page. */
  readonly params: Params;
  /** What `authenticate` returned. */
  readonly identity: Identity;
  /** The IP address of the client, or "" if that is not known. Behind a proxy it needs `trustProxy`. */
  readonly address: string;
  /** Whether a socket is attached to the page just now. */
  readonly connected: boolean;
  /** Aborts when this handler fails or times out, and when the instance sleeps or ends. */
  readonly signal: AbortSignal;
  readonly store: Store;
  /** Queues a method of this page. Usable later too, from any callback. */
  readonly trigger: <To extends AnyMethod | string, const Given = unknown>(
    method: To,
    req?: Sent<Given, To>,
    delayMs?: number,
  ) => Cancel;
  /** Runs long work beside the mailbox. It reports through `trigger`. */
  readonly task: (work: (signal: AbortSignal) => unknown) => Cancel;
  readonly sub: (channel: string) => void;
  readonly unsub: (channel: string) => void;
  readonly channels: () => string[];
  /** Every subscriber runs the method on its own state. */
  readonly pub: <To extends AnyMethod | string, const Given = unknown>(
    channel: string,
    method: To,
    req?: Sent<Given, To>,
  ) => void;
  /** Every subscriber gets the same result. */
  readonly broadcast: (channel: string, result: SharedResult) => void;
  /** `app.disconnect`, once this handler has committed. */
  readonly disconnect: (whom: Whom) => void;
}
