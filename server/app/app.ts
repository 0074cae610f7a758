import type { Server as HttpServer } from "node:http";
import type { Http2SecureServer, Http2Server } from "node:http2";
import type { JsonMap } from "../../packages/protocol/json.ts";
import { type InstanceInfo, inspectInstance } from "../core/instance/inspect.ts";
import { Scheduler } from "../core/mailbox/scheduler.ts";
import type { Context } from "../core/methods/context.ts";
import { type AnyLiveOptions, type LiveOptions, readLiveOptions } from "../core/methods/live.ts";
import { methodMessage, resultMessage } from "../core/methods/message.ts";
import type { Counts } from "../core/observe.ts";
import type { MemoryStats } from "../core/runtime/budget.ts";
import type { PageCounts } from "../core/runtime/registry.ts";
import { Runtime } from "../core/runtime/runtime.ts";
import { provideAssets } from "../edges/assets/asset.ts";
import { Assets } from "../edges/assets/assets.ts";
import { hostOf } from "../edges/backend/host.ts";
import { memory } from "../edges/backend/memory.ts";
import { buildOf } from "../edges/http/build.ts";
import { PublicDir } from "../edges/http/public-dir.ts";
import { resolveFolder } from "../edges/http/resolve-folder.ts";
import type { CallerDetails } from "../edges/http/visitor.ts";
import { compileForDevelopment } from "../edges/pages/import-source.ts";
import { asOnlyPage, loadApi, loadPages } from "../edges/pages/load.ts";
import type { Page } from "../edges/pages/page.ts";
import { Site } from "../edges/pages/site.ts";
import { DevSockets } from "../edges/socket/dev-sockets.ts";
import { Polling } from "../edges/socket/polling.ts";
import { SendBatch } from "../edges/socket/send-batch.ts";
import { Sockets } from "../edges/socket/sockets.ts";
import { attachToServer } from "../edges/transport/attach.ts";
import { replyTo } from "../edges/transport/transport.ts";
import { wsTransport } from "../edges/transport/ws.ts";
import { invalidateEverywhere } from "../features/queries/queries.ts";
import type { Query } from "../features/queries/query.ts";
import { type Heap, realHeap } from "../platform/heap.ts";
import { andThen } from "../platform/maybe-promise.ts";
import { inApp, runningApps } from "../platform/running-app.ts";
import { after, type Clock, realClock } from "../platform/timer.ts";
import { BOOLEAN, checkOptions, type Rule, STRING } from "../values/check-options.ts";
import { select, type Whom } from "../values/whom.ts";
import { FinishedHost } from "./finished-host.ts";
import { asGuest, type Guest } from "./guest.ts";
import { AppHost } from "./host.ts";
import { createInspector } from "./inspector.ts";
import { imposed, internals } from "./internals.ts";
import { checkAppOptions, readSettings, type ServerOptions } from "./options.ts";
import "./features.ts";

export type AppOptions<State extends object = JsonMap, Path extends string = string> = Omit<
  LiveOptions<State, undefined, Record<string, unknown>, Path>,
  "onQuery"
> &
  ServerOptions;

export interface Stats extends Readonly<Counts> {
  readonly pages: PageCounts;
  readonly sockets: number;
  readonly channels: number;
  readonly memory: MemoryStats;
}

export interface Server {
  /** The origin and the base path, with no trailing slash. */
  readonly url: string;
  readonly port: number;
  /** Lets running handlers finish, then closes every socket and timer. */
  close(): Promise<void>;
}

export interface Attachment {
  /** Settles when the app has started. Requests that come earlier wait for it. */
  readonly ready: Promise<void>;
  /** Takes Wirebind off the server, which goes on running. */
  close(): Promise<void>;
}

export interface App extends Pick<Context, "pub" | "broadcast">, Guest {
  /** Starts a server. Port 0 picks a free one; the defaults are 3000 and "127.0.0.1". */
  listen(address?: { port?: number; host?: string }): Promise<Server>;
  /**
   * Adds Wirebind to an existing Node server, and leaves that server's other requests and upgrades alone. With
   * `socketsOnly` it takes no requests, which then come by `fetch` or `middleware`.
   */
  attach(server: HttpServer | Http2Server | Http2SecureServer, options?: { socketsOnly?: boolean }): Attachment;
  /** Lets running handlers finish, and stops the app wherever it runs. A later request does not start it again. */
  close(): Promise<void>;
  /**
   * Ends a person's page instances and sockets, as on logout. Resolves to the number of instances. A function picks any
   * identities, but on Redis it has to be shown every stored page.
   *
   * @example
   * await app.disconnect({ key: user.id }); // with an identityKey; or { identity }
   */
  disconnect(whom: Whom): Promise<number>;
  /** Loads a query again for its watchers in every process. Resolves once this process has loaded it, or failed to. */
  invalidate<Arg>(query: Query<Arg>, arg?: NoInfer<Arg>): Promise<void>;
  /** Counts for this process, cheap enough to read every few seconds. */
  stats(): Stats;
  /** Lists the page instances of this process. */
  inspect(): InstanceInfo[];
}

const PORT: Rule = [
  "a whole number from 0 to 65535",
  (port) => Number.isInteger(port) && (port as number) >>> 16 === 0,
];

/**
 * Makes an app. Any HTML that loads `/_wb/client.js` from it gets a page instance with these live options.
 *
 * @example
 * const app = createApp({ initialState: () => ({ count: 0 }), methods: [increment], publicDir: "public" });
 * const server = await app.listen({ port: 3000 });
 */
export function createApp<State extends object = JsonMap, Path extends string = string>(
  options: AppOptions<State, Path> = {},
): App {
  checkAppOptions(options);
  return assembleApp({ ...options, ...imposed.options });
}

/** What the test kit, or a test, puts in place of the real thing. */
interface StandIns {
  readonly clock?: Clock;
  readonly heap?: Heap;
  readonly scheduler?: Scheduler;
  readonly onlyPage?: Page;
}

/** Takes options that have been checked. */
export function assembleApp<State extends object>(
  options: AppOptions<State>,
  { clock = realClock, heap = realHeap, scheduler, onlyPage }: StandIns = {},
): App {
  const settings = readSettings(options);
  const batch = new SendBatch();
  const gathering = scheduler ?? new Scheduler((runSlice) => batch.gather(runSlice));
  const runtime = new Runtime(settings, options.backend ?? memory(), clock, gathering, heap);
  const sockets = new Sockets(runtime, batch);
  if (settings.dev) compileForDevelopment();
  const devSockets = settings.dev ? new DevSockets(settings.version) : undefined;
  runtime.services.push(sockets, new Polling(runtime), ...(devSockets ? [devSockets] : []));
  const behaviour = readLiveOptions(options as unknown as AnyLiveOptions, {
    dev: settings.dev,
    build: buildOf(settings),
  });
  const publicDir = options.publicDir === undefined ? undefined : new PublicDir(options.publicDir, settings.compress);
  const [pagesDir, apiDir] = (["pagesDir", "apiDir"] as const).map(
    (name) => options[name] && resolveFolder(name, options[name]),
  );

  const inspector = settings.dev ? createInspector(runtime) : undefined;

  /** The assets come first, so that a page can ask for one as it is imported. */
  async function load(): Promise<Site> {
    const assets = settings.assets ?? (await Assets.load(options, settings, imposed.builtAssets));
    if (assets) provideAssets(settings, assets);
    Object.assign(behaviour, { build: buildOf(settings) });
    return inApp(settings, loadSite);
  }

  async function loadSite(): Promise<Site> {
    const { allowChannel } = behaviour;
    const pages = onlyPage ? asOnlyPage(onlyPage, settings) : await loadPages(pagesDir, settings, allowChannel);
    if (inspector) pages.routes.add("_wb/inspector.ts", inspector);
    return new Site(runtime, behaviour, pages, await loadApi(apiDir, settings));
  }

  // The runtime runs while any server carries the app.
  let servers = 0;
  /** A request has started it, and no server has come since. The first to come takes over. */
  let isSelfStarted = false;
  let isClosed = false;
  const closers = new Set<() => Promise<void>>();
  let started: Promise<Site>;
  let inner: AppHost;
  let host: FinishedHost;

  async function start(): Promise<Site> {
    settings.sealer?.checkSecrets(settings.dev, settings.logger);
    const site = await load();
    const { pages } = site;
    const loaded = [...pages.routes.routes.map(({ target }) => target), ...pages.errorPages.values()];
    const backendHost = hostOf(runtime, {
      answer: (request) => replyTo(inner, request),
      accept: (identity, details) => inner.accept(identity, details as CallerDetails | undefined),
    });
    await runtime.start([behaviour, ...loaded.map((page) => page.behaviour)], () => runtime.backend.start(backendHost));
    return site;
  }

  const retain = () => {
    const takesOver = isSelfStarted;
    isSelfStarted = false;
    if (takesOver || servers++ > 0) return;
    started = start();
    inner = new AppHost(runtime, behaviour, publicDir, devSockets, started);
    host = new FinishedHost(inner, runtime, started);
  };
  const drain = () => {
    if (servers > 1 || !options.drainMs || settings.dev) return undefined;
    host.isDraining = true;
    return new Promise<void>((resolve) => after(options.drainMs as number, resolve));
  };
  const release = async () => {
    if (--servers === 0) {
      await started.then(
        () => runtime.stop(),
        () => {},
      );
      if (servers === 0) runningApps.delete(settings);
    }
  };

  const closing = (run: () => Promise<void>) => {
    const close: () => Promise<void> = onlyOnce(() => run().finally(() => closers.delete(close)));
    closers.add(close);
    return close;
  };
  const use = async () => {
    if (!host) {
      if (isClosed) throw new Error("This app has been closed.");
      retain();
      isSelfStarted = true;
    }
    await started;
    return host;
  };

  const app: App = {
    ...asGuest(use, settings),

    async close() {
      isClosed = true;
      if (isSelfStarted) closing(async () => andThen(drain(), release));
      isSelfStarted = false;
      await Promise.all([...closers].map((close) => close()));
    },

    async listen(address = {}) {
      checkOptions("listen", address, { port: PORT, host: STRING });
      const { port = 3000, host: hostname = "127.0.0.1" } = address;
      retain();
      const listener = await started
        .then(() => (options.transport ?? wsTransport).listen(host, { port, host: hostname }))
        .catch(async (error) => {
          await release();
          throw error;
        });
      return {
        url: `http://${hostname.includes(":") ? `[${hostname}]` : hostname}:${listener.port}${settings.basePath}`,
        port: listener.port,
        close: closing(async () =>
          andThen(drain(), () => {
            listener.stopAccepting();
            return release().finally(() => listener.close());
          }),
        ),
      };
    },

    attach(given, how = {}) {
      checkOptions("attach", how, { socketsOnly: BOOLEAN });
      // Hono's `serve` is typed to give any kind of server.
      const server = given as HttpServer;
      if (typeof server?.closeAllConnections !== "function") {
        throw new TypeError("attach takes a node:http server. With Express, pass what app.listen() returns.");
      }
      if (options.transport) throw new TypeError('attach works on node:http alone. Leave out "transport".');
      retain();
      const detach = attachToServer(server, host, how.socketsOnly);
      const close = closing(async () =>
        andThen(server.listening ? drain() : undefined, () => release().finally(detach)),
      );
      server.once("close", close);
      return { ready: started.then(() => {}), close };
    },

    disconnect: (whom) => runtime.disconnect(select(whom, runtime.settings.personOf)),
    invalidate: (query, arg) => invalidateEverywhere(runtime, query, arg),
    stats: () => ({
      pages: runtime.registry.count(),
      sockets: sockets.count,
      channels: runtime.channels.count,
      memory: runtime.budget.stats(),
      ...runtime.counts,
    }),
    inspect: () => runtime.registry.all().map(inspectInstance),
    pub: (channel, method, req) => runtime.backend.publish(methodMessage(channel, method, req)),
    broadcast: (channel, result) => runtime.backend.publish(resultMessage(channel, result)),
  };
  internals.set(app, { options, runtime, devSockets, load });
  return app;
}

function onlyOnce(run: () => Promise<void>): () => Promise<void> {
  let result: Promise<void> | undefined;
  return () => {
    result ??= run();
    return result;
  };
}
