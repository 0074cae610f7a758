import type { ErrorInfo, Instance, Page, ServerRuntime } from "../../server/internal.ts";
import {
  type App,
  type AppOptions,
  assembleApp,
  checkAppOptions,
  describe,
  internals,
  memory,
  messageOf,
  type Server,
} from "../../server/internal.ts";
import { withBasePath } from "../protocol/base-path.ts";
import { CLIENT_PATH, PAGE_DATA_ID, type PageData, SHELL_HEADER } from "../protocol/frames.ts";
import type { JsonMap } from "../protocol/json.ts";
import { TestClock } from "./clock.ts";
import { Driver } from "./driver.ts";
import { InMemory } from "./in-memory.ts";
import { OpenedPage } from "./test-page.ts";
import type { OpenOptions, TestApp, TestPage } from "./types.ts";

const ORIGIN = "http://localhost";
const MAX_REDIRECTS = 10;
const QUIET = { info() {}, warn() {}, error() {} };
const DATA_SCRIPT = new RegExp(`<script type="application/json" id="${PAGE_DATA_ID}">(.*?)</script>`, "s");

export class OpenedApp implements TestApp {
  readonly network = new InMemory();
  readonly failures: (ErrorInfo & { error: unknown })[] = [];
  readonly #app: App;
  readonly #hasPages: boolean;
  readonly #followsRedirects: boolean;
  readonly #clock = new TestClock();
  readonly #runtime: ServerRuntime;
  readonly #driver = new Driver();
  readonly #server: Promise<Server>;

  /** With `onlyPage`, that page is the home page and there is no other. */
  constructor(options: AppOptions<object>, onlyPage?: Page) {
    // Checked as given, since some are replaced below.
    checkAppOptions(options);
    const own: AppOptions<object> = {
      ...options,
      logger: options.logger ?? QUIET,
      limits: { ...options.limits, callsPerSecond: options.limits?.callsPerSecond ?? Number.POSITIVE_INFINITY },
      onError: (error, info) => {
        this.failures.push({ error, ...info });
        return options.onError?.(error, info);
      },
      transport: this.network,
      backend: memory(),
      drainMs: 0,
      compress: false,
    };
    this.#app = assembleApp(own, { clock: this.#clock, scheduler: this.#driver, onlyPage });
    this.#runtime = internals.get(this.#app)?.runtime as ServerRuntime;
    this.#hasPages = !!(options.pagesDir ?? onlyPage);
    this.#followsRedirects = !onlyPage;
    this.#server = this.#app.listen();
  }

  async started(): Promise<this> {
    await this.#server;
    return this;
  }

  get errors(): unknown[] {
    return this.failures.map(({ error }) => error);
  }

  instanceOf(id: string | undefined): Instance | undefined {
    return this.#runtime.registry.all().find((instance) => instance.id === id);
  }

  urlOf(path: string): URL {
    if (typeof path !== "string" || !/^\/(?![/\\])/.test(path)) {
      throw new TypeError(`A path in the app starts with one "/", but got ${describe(path)}.`);
    }
    return new URL(withBasePath(path, this.#runtime.settings.basePath), ORIGIN);
  }

  async fetch(path: string, init?: RequestInit): Promise<Response> {
    const response = await this.network.fetch(new Request(this.urlOf(path), init));
    await this.settle();
    return response;
  }

  async open<State = JsonMap>(path = "/", { headers = {} }: OpenOptions = {}): Promise<TestPage<State>> {
    const known = this.failures.length;
    const { url, response } = await this.#load(this.urlOf(path), { ...headers, [SHELL_HEADER]: "1" });
    const text = await response.text();
    const failure = this.failures[known];
    if (response.status >= 500 && failure) {
      throw new Error(`${url} did not load. ${failure.message} ${messageOf(failure.error)}`, { cause: failure.error });
    }

    const json = DATA_SCRIPT.exec(text)?.[1];
    const data: PageData | undefined = json && JSON.parse(json);
    // The HTML of such an app may come from another server altogether.
    const isBare = response.status === 404 && !data && !this.#hasPages;
    const markup = isBare ? "" : text.replace(DATA_SCRIPT, "");
    const isLive = data ? !!data.state : isBare || markup.includes(CLIENT_PATH);
    const loaded = { url, status: isBare ? 200 : response.status, headers: response.headers, markup, data, isLive };
    const page = new OpenedPage<State>(this, loaded, headers);
    await (isLive ? page.connect() : this.settle());
    return page;
  }

  async pub(...message: Parameters<App["pub"]>): Promise<void> {
    this.#app.pub(...message);
    await this.settle();
  }

  async broadcast(...message: Parameters<App["broadcast"]>): Promise<void> {
    this.#app.broadcast(...message);
    await this.settle();
  }

  async disconnect(matches: Parameters<App["disconnect"]>[0]): Promise<number> {
    const count = await this.#app.disconnect(matches);
    await this.settle();
    return count;
  }

  readonly invalidate: App["invalidate"] = async (query, arg) => {
    await this.#app.invalidate(query, arg);
    await this.settle();
  };

  inspect() {
    return this.#app.inspect();
  }

  stats() {
    return this.#app.stats();
  }

  async settle(): Promise<void> {
    const { registry, services } = this.#runtime;
    for (;;) {
      await this.#driver.settle(registry);
      const pending = services.flatMap((service) => service.pending?.() ?? []);
      if (pending.length === 0) return;
      await Promise.all(pending);
    }
  }

  advance(ms: number): Promise<void> {
    return this.#clock.advance(ms, () => this.settle());
  }

  async close(): Promise<void> {
    const closed = (await this.#server).close();
    this.#driver.resume();
    await closed;
  }

  async #load(first: URL, headers: Record<string, string>): Promise<{ url: string; response: Response }> {
    let url = first;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const response = await this.network.fetch(new Request(url, { headers }));
      const location = response.status >= 300 && response.status < 400 && response.headers.get("location");
      const next = location && this.#followsRedirects ? new URL(location, url) : undefined;
      if (next?.origin !== ORIGIN) return { url: url.pathname + url.search, response };
      url = next;
    }
    throw new Error(`${first.pathname} redirects more than ${MAX_REDIRECTS} times.`);
  }
}
