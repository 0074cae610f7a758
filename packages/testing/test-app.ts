import { MessageChannel } from "node:worker_threads";
import { withBasePath } from "../../packages/protocol/base-path.ts";
import { CLIENT_PATH, type PageData, SHELL_HEADER } from "../../packages/protocol/frames.ts";
import type { JsonMap } from "../../packages/protocol/json.ts";
import { type App, type AppOptions, assembleApp, type Server } from "../../server/app.ts";
import { memory } from "../../server/backend/memory.ts";
import { internals } from "../../server/internals.ts";
import type { Page } from "../../server/pages/page.ts";
import type { Runtime } from "../../server/runtime.ts";
import { TestClock } from "./clock.ts";
import { InMemory } from "./in-memory.ts";
import { TestPage } from "./test-page.ts";

const MAX_REDIRECTS = 10;
/** A method that triggers itself with no delay would never settle. */
const MAX_STEPS = 100_000;
const QUIET = { info() {}, warn() {}, error() {} };

export interface OpenOptions {
  /** Sent with every request of this tab, such as a cookie. */
  headers?: Readonly<Record<string, string>>;
}

/** An app that runs in the test, with no network and a clock of its own. */
export class TestApp {
  /** What the app has logged as errors, such as a trigger that threw. */
  readonly errors: unknown[] = [];
  readonly network = new InMemory();
  readonly pub: App["pub"];
  readonly broadcast: App["broadcast"];
  readonly disconnect: App["disconnect"];
  readonly inspect: App["inspect"];
  readonly #hasPages: boolean;
  readonly #clock = new TestClock();
  readonly #runtime: Runtime;
  readonly #server: Promise<Server>;

  /** With `onlyPage`, that page answers every URL. */
  constructor(options: AppOptions<object>, onlyPage?: Page) {
    const onError: AppOptions["onError"] = (error, info) => {
      this.errors.push(error);
      return options.onError?.(error, info);
    };
    const limits = { callsPerSecond: Number.POSITIVE_INFINITY, ...options.limits };
    const own = { logger: QUIET, ...options, limits, onError, dev: true, transport: this.network, backend: memory() };
    const app = assembleApp(own, { clock: this.#clock, onlyPage });
    ({ pub: this.pub, broadcast: this.broadcast, disconnect: this.disconnect, inspect: this.inspect } = app);
    this.#runtime = internals.get(app)?.runtime as Runtime;
    this.#hasPages = !!(options.pagesDir ?? onlyPage);
    this.#server = app.listen();
  }

  async started(): Promise<this> {
    await this.#server;
    return this;
  }

  urlOf(path: string): string {
    return new URL(withBasePath(path, this.#runtime.settings.basePath), "http://localhost").href;
  }

  /** Any request, such as one to an API route. Redirects are not followed. */
  fetch(path: string, init?: RequestInit): Promise<Response> {
    return this.network.fetch(new Request(this.urlOf(path), init));
  }

  /** Loads a page, following redirects, and joins it if it is live. With no file at the path, it joins the app's own live options. */
  async open<State = JsonMap>(path = "/", { headers = {} }: OpenOptions = {}): Promise<TestPage<State>> {
    let url = path;
    let response: Response;
    for (let redirects = 0; ; redirects++) {
      response = await this.fetch(url, { headers: { ...headers, [SHELL_HEADER]: "1" } });
      const location = response.headers.get("location");
      if (!location || redirects === MAX_REDIRECTS) break;
      url = new URL(location, this.urlOf(url)).href.replace("http://localhost", "");
    }
    const markup = await response.text();
    if (response.status >= 500) throw new Error(`${url} failed.`, { cause: this.errors.at(-1) });

    const text = /id="wb-data">(.*?)<\/script>/s.exec(markup)?.[1];
    const data: PageData | undefined = text && JSON.parse(text);
    const isBare = response.status === 404 && !data && !this.#hasPages;
    const page = new TestPage<State>(
      this,
      url,
      isBare ? 200 : response.status,
      isBare ? "" : markup,
      headers,
      data?.page,
    );
    if (data ? data.state : isBare || markup.includes(CLIENT_PATH)) await page.connect();
    return page;
  }

  /** Waits until no mailbox has work. Tasks and streams are not waited for. */
  async settle(): Promise<void> {
    const { registry, scheduler } = this.#runtime;
    for (let steps = 0; steps < MAX_STEPS; ) {
      steps += scheduler.runWaiting(MAX_STEPS - steps);
      await realNextTurn();
      if (registry.all().every(({ mailbox }) => mailbox.idle)) return;
    }
    throw new Error("The app does not settle: a method triggers or publishes itself without a delay.");
  }

  /** Moves the app's time on: delayed triggers run, and instances sleep and expire. Other timers are the test's own. */
  advance(ms: number): Promise<void> {
    return this.#clock.advance(ms, () => this.settle());
  }

  async close(): Promise<void> {
    await (await this.#server).close();
  }
}

/** Lets the event loop turn, by a way that no runner's fake timers replace. */
function realNextTurn(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(null);
  return new Promise((resolve) => port1.once("message", () => resolve(port1.close())));
}
