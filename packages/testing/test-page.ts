import type { ActionTree } from "../../packages/protocol/actions.ts";
import { PAGE_HEADER, PROTOCOL_VERSION, type ServerFrame, SOCKET_PATH } from "../../packages/protocol/frames.ts";
import type { JsonMap } from "../../packages/protocol/json.ts";
import { applyPatch } from "../../packages/protocol/patch.ts";
import { scan } from "../../server/html/scan.ts";
import type { AnyMethod, Req } from "../../server/methods/method.ts";
import { compileMarkup } from "../../server/render/fill.ts";
import type { TestApp } from "./test-app.ts";

/** What a page action answered. */
export interface ActionReply {
  readonly status: number;
  readonly headers: Headers;
  readonly text: string;
}

type Fields = Readonly<Record<string, string | number | readonly string[]>>;

/** One open tab, with no browser. */
export class TestPage<State = JsonMap> {
  readonly app: TestApp;
  readonly url: string;
  readonly status: number;
  /** Every DOM action sent so far, as it travels: `{ do: "focus", target: { node: "id", of: "name" } }`. */
  readonly domActions: ActionTree[] = [];
  #id: string | undefined;
  #view: JsonMap = {};
  readonly #markup: string;
  readonly #headers: Readonly<Record<string, string>>;
  #socket: { send(text: string): void; close(): void } | undefined;
  #lastId = 0;
  /** By call id; 0 is the join. */
  readonly #waiting = new Map<number, (error?: Error) => void>();

  constructor(
    app: TestApp,
    url: string,
    status: number,
    markup: string,
    headers: Readonly<Record<string, string>>,
    id?: string,
  ) {
    this.app = app;
    this.url = url;
    this.status = status;
    this.#markup = markup;
    this.#headers = headers;
    this.#id = id;
  }

  /** The page instance's id, if the page keeps one. */
  get id(): string | undefined {
    return this.#id;
  }

  /** What the browser would hold: the state that was sent, with the derived values. */
  get state(): State {
    return this.#view as State;
  }

  get store(): Record<string, unknown> {
    return this.app.inspect().find(({ id }) => id === this.#id)?.store ?? {};
  }

  /** The document with every binding filled from the state as it is now. DOM actions are not applied to it. */
  get html(): string {
    const render = compileMarkup(this.#markup, scan(this.#markup), new Map(), true);
    return render({ values: [this.#view], depth: 0 }).replace(
      /<script type="application\/json" id="wb-data">.*?<\/script>/s,
      "",
    );
  }

  /** Calls a method as a browser would, and waits for all that follows at once. Rejects with an Error that has a `code`. */
  async call(method: AnyMethod | string, req: Partial<Req> = {}): Promise<void> {
    const id = ++this.#lastId;
    await this.#ask(id, { t: "call", id, method: String(method), req });
  }

  /** Sets a writable path, as `wb-model` does. */
  set(path: string, value: unknown): Promise<void> {
    return this.call("update", { key: path, value });
  }

  /** Posts to a page action as htmx would: by name, or by a path that starts with "/". */
  async action(name: string, fields: Fields = {}, method = "POST"): Promise<ActionReply> {
    const entries = Object.entries(fields).flatMap(([key, values]) =>
      [values].flat().map((value): [string, string] => [key, String(value)]),
    );
    const headers = {
      ...this.#headers,
      "hx-request": "true",
      "hx-current-url": this.app.urlOf(this.url),
      ...(this.#id && { [PAGE_HEADER]: this.#id }),
    };
    const response = await this.app.fetch(name.replace(/^\/?/, "/"), {
      method,
      headers,
      body: new URLSearchParams(entries),
    });
    const text = await response.text();
    await this.app.settle();
    return { status: response.status, headers: response.headers, text };
  }

  /** Moves the app's time on, running the triggers that fall due. */
  advance(ms: number): Promise<void> {
    return this.app.advance(ms);
  }

  /** Drops the socket, as a broken link would. */
  disconnect(): void {
    this.#socket?.close();
  }

  /** Joins the page's instance. `open` has done so already for a live page. */
  async connect(): Promise<void> {
    const request = new Request(this.app.urlOf(SOCKET_PATH), { headers: this.#headers });
    this.#socket = await this.app.network.connect(
      request,
      (text) => this.#receive(JSON.parse(text)),
      () => {
        this.#socket = undefined;
        for (const settle of this.#waiting.values()) settle(new Error("The socket closed."));
      },
    );
    this.#lastId = 0;
    await this.#ask(0, { t: "join", v: PROTOCOL_VERSION, url: this.url, page: this.#id });
  }

  /** Closes the whole app, and with it every page. */
  close(): Promise<void> {
    return this.app.close();
  }

  async #ask(id: number, frame: object): Promise<void> {
    if (!this.#socket) throw new Error("This page has no socket: it has no live options, or it was disconnected.");
    const answer = new Promise<Error | undefined>((resolve) => this.#waiting.set(id, resolve));
    this.#socket.send(JSON.stringify(frame));
    const [error] = await Promise.all([answer, this.app.settle()]);
    this.#waiting.delete(id);
    await this.app.settle();
    if (error) throw error;
  }

  #receive(frame: ServerFrame): void {
    if (frame.t === "joined") {
      this.#id = frame.page;
      this.#view = frame.state ?? {};
      this.#waiting.get(0)?.();
    } else if (frame.t === "update") {
      this.#view = applyPatch(this.#view, frame.patch ?? {}) as JsonMap;
      this.domActions.push(...(frame.actions ?? []));
      if (frame.ack) this.#waiting.get(frame.ack)?.();
    } else if (frame.t === "error") {
      const { code, message, fields, stack } = frame;
      this.#waiting.get(frame.ack ?? (frame.seq ? -1 : 0))?.(
        Object.assign(new Error(message), { code, fields }, stack && { stack }),
      );
    }
  }
}
