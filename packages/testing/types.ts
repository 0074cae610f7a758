// All that a test can see of the kit.
import type { AnyMethod, App, Component, Req, SessionData } from "../../server/internal.ts";
import type { ActionTree } from "../protocol/actions.ts";
import type { ErrorCode } from "../protocol/frames.ts";
import type { Json, JsonMap } from "../protocol/json.ts";

export interface OpenOptions {
  /** Sent with every request of this tab. A cookie in here wins over a kept one of the same name. */
  headers?: Readonly<Record<string, string>>;
}

/** What a visitor has before the first request. */
export interface VisitorOptions {
  session?: Partial<SessionData>;
  cookies?: Readonly<Record<string, string>>;
}

/** One browser. Its tabs and requests share its cookies. */
export interface TestVisitor {
  /** Those that it holds now, decoded. */
  readonly cookies: Readonly<Record<string, string>>;
  /** Loads a page, following redirects within the app, and joins it if it is live. */
  open<State = JsonMap>(path?: string, options?: OpenOptions): Promise<TestPage<State>>;
  /** Any request, such as one to an API route. Redirects are not followed. */
  fetch(path: string, init?: RequestInit): Promise<Response>;
  /** What its session cookie holds now. */
  session(): Promise<Partial<SessionData>>;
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

/** An app that runs in the test, with no network and a clock of its own. It is also its own first visitor. */
export interface TestApp extends TestVisitor, Pick<App, "disconnect" | "invalidate" | "inspect" | "stats"> {
  /** What the app has logged as errors, such as a trigger that threw. */
  readonly errors: readonly unknown[];
  /** Another browser, with cookies of its own. */
  visitor(options?: VisitorOptions): TestVisitor;
  pub(...message: Parameters<App["pub"]>): Promise<void>;
  broadcast(...message: Parameters<App["broadcast"]>): Promise<void>;
  /** Waits until no mailbox has work and no query is loading. Tasks and streams are not waited for. */
  settle(): Promise<void>;
  /** Moves the app's time on: delayed triggers run, and instances sleep and expire. Other timers are the test's own. */
  advance(ms: number): Promise<void>;
  close(): Promise<void>;
}

/** Looks for elements in a page, or inside one element. */
export interface Finder {
  /** The one element that matches a CSS selector, and whose text includes or matches `text`. Throws for none or several. */
  find(selector: string, text?: string | RegExp): TestElement;
  findAll(selector: string, text?: string | RegExp): TestElement[];
  /** The one innermost element whose whole text is `text`, or matches it. */
  findByText(text: string | RegExp): TestElement;
}

/**
 * An element, for as long as a browser would keep it. A label stands for its control. Each action waits for all that
 * follows at once, and rejects with a `CallError` if a call fails.
 */
export interface TestElement extends Finder {
  /** With runs of white space as one space. */
  readonly text: string;
  readonly html: string;
  /** What a method would get from it as `req.value`. For a checkbox that is whether it is on. */
  readonly value: Json | undefined;
  attribute(name: string): string | null;
  click(): Promise<void>;
  /** Replaces the text of a field, and fires `input` and `change`. */
  type(text: string): Promise<void>;
  /** Presses a key, spelt as in `wb-keys`. Enter submits a form, as it does in a browser. */
  press(key: string): Promise<void>;
  /** Clicks a checkbox or a radio button, unless it is that way already. */
  check(isOn?: boolean): Promise<void>;
  /** Chooses options by value or by text. */
  select(...choices: string[]): Promise<void>;
  /** Submits this form, or the one that it is in. */
  submit(): Promise<void>;
  /** Any other event, such as "visible" or "blur". A `detail` arrives as `req.value`. */
  fire(event: string, detail?: unknown): Promise<void>;
}

/** One use of a component. */
export interface TestComponent<State = JsonMap> {
  readonly key: string | number | undefined;
  /** As it is now. Throws while the component has none: it is loading, or has failed. */
  readonly state: State;
  /** Calls one of its methods as a browser would. */
  call(method: AnyMethod | string, req?: Partial<Omit<Req, "files">>): Promise<void>;
}

/** One open tab, with no browser. */
export interface TestPage<State = JsonMap> extends Finder {
  readonly app: TestApp;
  readonly visitor: TestVisitor;
  /** Where its last `redirect()` or `dom.navigate` leads, or the link that was clicked last. */
  readonly redirectedTo: string | undefined;
  /** The path and query that were loaded in the end, with the base path. */
  readonly url: string;
  readonly status: number;
  readonly headers: Headers;
  /** The page instance's id, if the page keeps one. */
  readonly id: string | undefined;
  readonly connected: boolean;
  /** What the browser would hold: the state that was sent, with the derived values. For a view, the private state. */
  readonly state: State;
  readonly store: Record<string, unknown>;
  /** The document with every binding and view as it is now. DOM actions are not applied to it. */
  readonly html: string;
  /** Every DOM action received so far, as it travels. */
  readonly domActions: readonly ActionTree[];
  /** Calls a method as a browser would, and waits for all that follows at once. Rejects with a `CallError`. */
  call(method: AnyMethod | string, req?: Partial<Omit<Req, "files">>): Promise<void>;
  /** The one use of a component, given as itself or by its name, that the page shows, or the one with this key. */
  component<Own = JsonMap>(type: Component<never, Own> | string, key?: string | number): TestComponent<Own>;
  /** Every use of it, in the order of the document. */
  components<Own = JsonMap>(type: Component<never, Own> | string): TestComponent<Own>[];
  /** Sets a writable path, as `wb-model` does. */
  set(path: string, value: unknown): Promise<void>;
  /** Sends a request to a page action as htmx would: by name, or by a path that starts with "/". */
  action(name: string, fields?: Fields, method?: "POST" | "PUT" | "PATCH" | "DELETE"): Promise<ActionReply>;
  /** Leaves this page for `redirectedTo`, and gives the page there. */
  follow<Next = JsonMap>(): Promise<TestPage<Next>>;
  /** The same as `app.advance`. */
  advance(ms: number): Promise<void>;
  /** Drops the socket, as a broken link would. */
  disconnect(): void;
  /** Joins again, and catches up. Rejects with the code `page_gone` if the instance has ended. */
  connect(): Promise<void>;
  /** Closes the whole app, and with it every page. */
  close(): Promise<void>;
}
