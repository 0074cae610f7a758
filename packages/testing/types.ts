// All that a test can see of the kit.
import type { AnyMethod, App, Req } from "../../server/internal.ts";
import type { ActionTree } from "../protocol/actions.ts";
import type { ErrorCode } from "../protocol/frames.ts";
import type { JsonMap } from "../protocol/json.ts";

export interface OpenOptions {
  /** Sent with every request of this tab, such as a cookie. */
  headers?: Readonly<Record<string, string>>;
}

export type Fields = Readonly<Record<string, string | number | readonly string[]>>;

/** What a page action answered. */
export interface ActionReply {
  readonly status: number;
  readonly headers: Headers;
  readonly text: string;
}

/** Why a call or a connection failed. If app code threw, `cause` is what it threw. */
export interface CallError extends Error {
  readonly code: ErrorCode;
  /** For `invalid`: the first message for each field. */
  readonly fields?: Readonly<Record<string, string>>;
}

/** An app that runs in the test, with no network and a clock of its own. */
export interface TestApp extends Pick<App, "disconnect" | "inspect" | "stats"> {
  /** What the app has logged as errors, such as a trigger that threw. */
  readonly errors: readonly unknown[];
  /** Loads a page, following redirects within the app, and joins it if it is live. */
  open<State = JsonMap>(path?: string, options?: OpenOptions): Promise<TestPage<State>>;
  /** Any request, such as one to an API route. Redirects are not followed. */
  fetch(path: string, init?: RequestInit): Promise<Response>;
  pub(...message: Parameters<App["pub"]>): Promise<void>;
  broadcast(...message: Parameters<App["broadcast"]>): Promise<void>;
  /** Waits until no mailbox has work. Tasks and streams are not waited for. */
  settle(): Promise<void>;
  /** Moves the app's time on: delayed triggers run, and instances sleep and expire. Other timers are the test's own. */
  advance(ms: number): Promise<void>;
  close(): Promise<void>;
}

/** One open tab, with no browser. */
export interface TestPage<State = JsonMap> {
  readonly app: TestApp;
  /** The path and query that were loaded in the end, with the base path. */
  readonly url: string;
  readonly status: number;
  readonly headers: Headers;
  /** The page instance's id, if the page keeps one. */
  readonly id: string | undefined;
  readonly connected: boolean;
  /** What the browser would hold: the state that was sent, with the derived values. */
  readonly state: State;
  readonly store: Record<string, unknown>;
  /** The document with every binding filled from the state as it is now. DOM actions are not applied to it. */
  readonly html: string;
  /** Every DOM action received so far, as it travels. */
  readonly domActions: readonly ActionTree[];
  /** Calls a method as a browser would, and waits for all that follows at once. Rejects with a `CallError`. */
  call(method: AnyMethod | string, req?: Partial<Omit<Req, "files">>): Promise<void>;
  /** Sets a writable path, as `wb-model` does. */
  set(path: string, value: unknown): Promise<void>;
  /** Sends a request to a page action as htmx would: by name, or by a path that starts with "/". */
  action(name: string, fields?: Fields, method?: "POST" | "PUT" | "PATCH" | "DELETE"): Promise<ActionReply>;
  /** The same as `app.advance`. */
  advance(ms: number): Promise<void>;
  /** Drops the socket, as a broken link would. */
  disconnect(): void;
  /** Joins again, and catches up. Rejects with the code `page_gone` if the instance has ended. */
  connect(): Promise<void>;
  /** Closes the whole app, and with it every page. */
  close(): Promise<void>;
}
