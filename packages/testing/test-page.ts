import { randomUUID } from "node:crypto";
import { serialize } from "parse5";
import {
  type AnyMethod,
  type Component,
  componentsOf,
  describe,
  fillMarkup,
  type Instance,
  isMethod,
  messageOf,
  type Req,
} from "../../server/internal.ts";
import type { ActionTree } from "../protocol/actions.ts";
import {
  type ErrorFrame,
  PAGE_HEADER,
  type PageData,
  PROTOCOL_VERSION,
  SET_QUERY,
  type ServerFrame,
} from "../protocol/frames.ts";
import type { JsonMap } from "../protocol/json.ts";
import { applyPatch } from "../protocol/patch.ts";
import { VIEW_KEY } from "../protocol/view.ts";
import type { Gesture, Outgoing } from "./gesture.ts";
import { Tab } from "./tab.ts";
import type { OpenedApp } from "./test-app.ts";
import { Region } from "./test-element.ts";
import { attributeOf, has } from "./tree.ts";
import type { ActionReply, CallError, Fields, TestComponent, TestPage } from "./types.ts";
import type { Visitor } from "./visitor.ts";

/** What the request for a page gave. */
interface Loaded {
  readonly url: string;
  readonly status: number;
  readonly headers: Headers;
  /** With its bindings unfilled. */
  readonly markup: string;
  readonly data: PageData | undefined;
  readonly isLive: boolean;
}

type Problem = Pick<ErrorFrame, "code" | "message" | "fields">;

const JOIN = 0;
const DROPPED: Problem = { code: "unavailable", message: "The socket has closed. Call connect() first." };
const FROM_APP_CODE = ["handler_error", "bad_result", "join_failed"];

export class OpenedPage<State> extends Region implements TestPage<State> {
  readonly app: OpenedApp;
  readonly visitor: Visitor;
  redirectedTo: string | undefined;
  url: string;
  readonly status: number;
  readonly headers: Headers;
  readonly domActions: ActionTree[] = [];
  id: string | undefined;
  readonly #loaded: Loaded;
  readonly #requestHeaders: Readonly<Record<string, string>>;
  readonly #tabId = randomUUID();
  #view: JsonMap;
  /** Remembered, so that its last state can be read after it has ended. */
  #instance: Instance | undefined;
  #socket: { send(text: string): void; close(): void } | undefined;
  #whyClosed = DROPPED;
  #lastId = 0;
  #seen = 0;
  /** By call id. */
  readonly #waiting = new Map<number, (problem?: Problem) => void>();

  constructor(visitor: Visitor, loaded: Loaded, requestHeaders: Readonly<Record<string, string>>) {
    super(new Tab(loaded.markup, loaded.isLive ? (loaded.data?.state ?? {}) : undefined), (gesture) =>
      this.#perform(gesture),
    );
    this.app = visitor.app;
    this.visitor = visitor;
    this.redirectedTo = loaded.headers.get("location") ?? undefined;
    this.url = loaded.url;
    this.status = loaded.status;
    this.headers = loaded.headers;
    this.id = loaded.data?.page;
    this.#view = loaded.data?.state ?? {};
    this.#loaded = loaded;
    this.#requestHeaders = requestHeaders;
  }

  get connected(): boolean {
    return this.#socket !== undefined;
  }

  get state(): State {
    const page = this.#instance?.page;
    if (!page || !(VIEW_KEY in this.#view)) return this.#view as State;
    if (page.behaviour.isPrivate) return page.state as State;
    // The rest is what its components show.
    return Object.fromEntries(Object.entries(this.#view).filter(([key]) => Object.hasOwn(page.shown, key))) as State;
  }

  get store(): Record<string, unknown> {
    return this.app.inspect().find(({ id }) => id === this.id)?.store ?? {};
  }

  get html(): string {
    const { markup, isLive } = this.#loaded;
    if (VIEW_KEY in this.#view) return serialize(this.tab.screen.document);
    return isLive ? fillMarkup(markup, this.#view) : markup;
  }

  component<Own>(type: Component<never, Own> | string, key?: string | number): TestComponent<Own> {
    const all = this.components(type);
    const [first, second] = key === undefined ? all : all.filter((each) => each.key === key);
    if (first && !second) return first;
    const what = `<${typeof type === "string" ? type : type.name}>${key === undefined ? "" : ` with the key ${JSON.stringify(key)}`}`;
    const keys = all.flatMap((each) => (each.key === undefined ? [] : JSON.stringify(each.key)));
    const known = keys.length > 0 ? ` The keys are ${keys.join(", ")}.` : "";
    throw new Error(
      second
        ? `The page shows more than one ${what}. Give a key, or use components().${known}`
        : `The page shows no ${what}.${known}`,
    );
  }

  components<Own>(type: Component<never, Own> | string): TestComponent<Own>[] {
    if (typeof type !== "string" && !(typeof type === "function" && "behaviour" in type)) {
      throw new TypeError(`component takes what defineComponent returned, or its name, but got ${describe(type)}.`);
    }
    return (this.#instance ? componentsOf(this.#instance) : [])
      .filter((each) => each.type === type || each.type.name === type)
      .map(({ type: { name }, key, cell }) => ({
        key,
        get state() {
          if (!cell.hasStarted) throw new Error(`<${name}> has no state: it is loading, or has failed.`);
          return cell.state as Own;
        },
        call: async (method, req) => this.call(cell.addressOf(nameOf(method)), req),
      }));
  }

  async call(method: AnyMethod | string, req: Partial<Req> = {}): Promise<void> {
    const name = nameOf(method);
    this.#checkLive();
    const id = ++this.#lastId;
    await this.#ask(id, { t: "call", id, method: name, req, seen: this.#seen });
  }

  set(path: string, value: unknown): Promise<void> {
    return this.call("update", { key: path, value });
  }

  async action(name: string, fields: Fields = {}, method = "POST"): Promise<ActionReply> {
    const entries = Object.entries(fields).flatMap(([key, values]) =>
      [values].flat().map((value): [string, string] => [key, String(value)]),
    );
    const headers = {
      ...this.#requestHeaders,
      "hx-request": "true",
      "hx-current-url": this.app.urlOf(this.url).href,
      ...(this.id && { [PAGE_HEADER]: this.id }),
    };
    const body = new URLSearchParams(entries);
    const response = await this.visitor.fetch(name.replace(/^\/?/, "/"), { method, headers, body });
    this.redirectedTo =
      response.headers.get("hx-redirect") ?? (response.headers.has("hx-refresh") ? this.url : this.redirectedTo);
    const text = await response.text();
    // A stream may have triggered more.
    await this.app.settle();
    return { status: response.status, headers: response.headers, text };
  }

  async follow<Next>(): Promise<TestPage<Next>> {
    if (this.redirectedTo === undefined)
      throw new Error(`${this.url} has not redirected, so there is nothing to follow.`);
    const here = this.app.urlOf(this.url);
    const { origin, pathname, search } = new URL(this.redirectedTo, here);
    if (origin !== here.origin) throw new Error(`${this.redirectedTo} is outside the app. Read redirectedTo instead.`);
    this.disconnect();
    return this.visitor.open(pathname + search, { headers: this.#requestHeaders });
  }

  advance(ms: number): Promise<void> {
    return this.app.advance(ms);
  }

  disconnect(): void {
    this.#socket?.close();
  }

  async connect(): Promise<void> {
    this.#checkLive();
    if (this.#socket) return;
    this.#whyClosed = DROPPED;
    this.#socket = await this.visitor.connect(
      this.#requestHeaders,
      (text) => this.#receive(JSON.parse(text)),
      () => {
        this.#socket = undefined;
        for (const answer of this.#waiting.values()) answer(this.#whyClosed);
      },
    );
    const { url, id: page } = this;
    await this.#ask(JOIN, { t: "join", v: PROTOCOL_VERSION, url, page, tab: this.#tabId, seen: this.#seen });
  }

  close(): Promise<void> {
    return this.app.close();
  }

  async #perform(gesture: Gesture): Promise<void> {
    const { calls, link } = gesture;
    try {
      await this.#sendAll(calls);
    } catch (error) {
      await this.#sendAll(gesture.refuse());
      throw error;
    }
    if (!link) return;
    const here = this.app.urlOf(this.url);
    const to = new URL(attributeOf(link, "href") as string, here);
    const url = to.origin === here.origin ? to.pathname + to.search : to.href;
    const isSamePage = to.origin === here.origin && to.pathname === here.pathname;
    if (isSamePage && has(link, "wb-link") && this.#loaded.data?.takesQuery) {
      await this.call(SET_QUERY, { value: to.search.slice(1) });
      this.url = url;
    } else this.redirectedTo = url;
  }

  /** All go out before any is answered, as from a browser. */
  async #sendAll(calls: readonly Outgoing[]): Promise<void> {
    const outcomes = await Promise.allSettled(calls.map(({ method, req }) => this.call(method, req)));
    const answered = calls.filter((_call, index) => outcomes[index]?.status === "fulfilled");
    this.tab.release(answered.flatMap(({ carries }) => carries));
    for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
  }

  #checkLive(): void {
    if (this.#loaded.isLive) return;
    const reason = this.status === 200 ? "it has no live options" : `it was answered with ${this.status}`;
    throw new Error(`${this.url} has no socket: ${reason}.`);
  }

  async #ask(id: number, frame: object): Promise<void> {
    const known = this.app.failures.length;
    const text = JSON.stringify(frame);
    const problem = await new Promise<Problem | undefined>((answer) => {
      this.#waiting.set(id, answer);
      if (this.#socket) this.#socket.send(text);
      else answer(this.#whyClosed);
    });
    this.#waiting.delete(id);
    const error = problem && this.#toError(problem, known);
    await this.app.settle();
    if (error) throw error;
  }

  /** A browser is not told what app code threw, but the writer of a test wants to know. */
  #toError({ code, message, fields }: Problem, known: number): CallError {
    const failure =
      FROM_APP_CODE.includes(code) &&
      this.app.failures
        .slice(known)
        .findLast((each) => (!this.id || each.pageId === this.id) && message.startsWith(each.message.slice(0, -1)));
    const error = failure
      ? new Error(`${failure.message.slice(0, -1)}: ${messageOf(failure.error)}`, { cause: failure.error })
      : new Error(message);
    return Object.assign(error, { code }, fields && { fields });
  }

  #receive(frame: ServerFrame): void {
    if (frame.t === "ping") return;
    this.#seen = frame.seq ?? this.#seen;
    if (frame.t === "joined") {
      this.id = frame.page;
      this.#view = frame.state ?? this.#view;
      this.#instance = this.app.instanceOf(frame.page);
      this.tab.show(this.#view);
      this.#waiting.get(JOIN)?.();
    } else if (frame.t === "update") {
      if (frame.patch) this.#view = applyPatch(this.#view, frame.patch) as JsonMap;
      this.tab.show(this.#view, frame.actions);
      this.domActions.push(...(frame.actions ?? []));
      for (const action of frame.actions ?? [])
        if (action.do === "navigate") this.redirectedTo = this.app.inApp(action.url);
      if (frame["wb:cookies"]) this.visitor.redeem(frame["wb:cookies"], this.#requestHeaders);
      if (frame.ack) this.#waiting.get(frame.ack)?.();
    } else if (frame.ack) this.#waiting.get(frame.ack)?.(frame);
    else if (!frame.seq) {
      // About the socket, or about a frame that could not be read as far as its id.
      this.#whyClosed = frame;
      [...this.#waiting.values()].at(-1)?.(frame);
    }
  }
}

function nameOf(method: AnyMethod | string): string {
  if (typeof method === "string" || isMethod(method)) return String(method);
  throw new TypeError(`call takes a method or its name, but got ${describe(method)}.`);
}
