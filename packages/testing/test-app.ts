import type { ErrorInfo, Instance, Page, ServerRuntime } from "../../server/internal.ts";
import {
  type App,
  type AppOptions,
  assembleApp,
  checkAppOptions,
  describe,
  internals,
  memory,
  type Server,
  SharedCheck,
} from "../../server/internal.ts";
import { withBasePath } from "../protocol/base-path.ts";
import type { JsonMap } from "../protocol/json.ts";
import { TestClock } from "./clock.ts";
import { Driver } from "./driver.ts";
import { InMemory } from "./in-memory.ts";
import type { OpenOptions, TestApp, TestPage, VisitorOptions } from "./types.ts";
import { Visitor } from "./visitor.ts";

const ORIGIN = "http://localhost";
const QUIET = { info() {}, warn() {}, error() {} };
const SECRET = "The test kit seals its sessions with this.";

export class OpenedApp implements TestApp {
  readonly network = new InMemory();
  readonly failures: (ErrorInfo & { error: unknown })[] = [];
  /** The requests for cookies that methods have set. */
  readonly fetching = new Set<Promise<void>>();
  readonly #app: App;
  readonly hasPages: boolean;
  readonly hasOnePage: boolean;
  readonly #first: Visitor;
  readonly #clock = new TestClock();
  readonly #runtime: ServerRuntime;
  readonly #driver = new Driver();
  readonly #server: Promise<Server>;

  /** With `onlyPage`, that page is the home page and there is no other. */
  constructor(options: AppOptions<object>, onlyPage?: Page, first?: VisitorOptions) {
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
      session: options.session && {
        ...options.session,
        secret: [options.session.secret].flat()[0] ? options.session.secret : SECRET,
      },
      transport: this.network,
      backend: memory(),
      drainMs: 0,
      compress: false,
    };
    this.#app = assembleApp(own, { clock: this.#clock, scheduler: this.#driver, onlyPage });
    this.#runtime = internals.get(this.#app)?.runtime as ServerRuntime;
    SharedCheck.forTests(this.#runtime);
    this.hasPages = !!(options.pagesDir ?? onlyPage);
    this.hasOnePage = !!onlyPage;
    this.#first = this.visitor(first);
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
    return new URL(this.inApp(path), ORIGIN);
  }

  inApp(url: string): string {
    return withBasePath(url, this.#runtime.settings.basePath);
  }

  get cookies() {
    return this.#first.cookies;
  }

  session() {
    return this.#first.session();
  }

  fetch(path: string, init?: RequestInit): Promise<Response> {
    return this.#first.fetch(path, init);
  }

  open<State = JsonMap>(path?: string, options?: OpenOptions): Promise<TestPage<State>> {
    return this.#first.open(path, options);
  }

  visitor(options: VisitorOptions = {}): Visitor {
    return new Visitor(this, this.#runtime.settings.sealer, options);
  }

  async pub(...message: Parameters<App["pub"]>): Promise<void> {
    this.#app.pub(...message);
    await this.settle();
  }

  async broadcast(...message: Parameters<App["broadcast"]>): Promise<void> {
    this.#app.broadcast(...message);
    await this.settle();
  }

  async disconnect(whom: Parameters<App["disconnect"]>[0]): Promise<number> {
    const count = await this.#app.disconnect(whom);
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
      const pending = [...this.fetching, ...services.flatMap((service) => service.pending?.() ?? [])];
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
}
