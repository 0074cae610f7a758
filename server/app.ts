import type { Server as HttpServer } from "node:http";
import type { JsonMap } from "../packages/protocol/json.ts";
import { memory } from "./backend/memory.ts";
import { methodMessage, resultMessage } from "./channels/message.ts";
import { checkOptions, type Rule, STRING } from "./check-options.ts";
import { createInspector } from "./dev/inspector.ts";
import { AppHost } from "./http/host.ts";
import { PublicDir, resolveFolder } from "./http/public-dir.ts";
import { type Context, checkPredicate } from "./instance/context.ts";
import { type InstanceInfo, inspectInstance } from "./instance/inspect.ts";
import type { Scheduler } from "./instance/scheduler.ts";
import { imposed, internals } from "./internals.ts";
import { type AnyLiveOptions, type LiveOptions, readLiveOptions } from "./methods/live.ts";
import type { Stats } from "./observe.ts";
import { asOnlyPage, loadApi, loadPages } from "./pages/load.ts";
import type { Page } from "./pages/page.ts";
import { Site } from "./pages/site.ts";
import { Runtime } from "./runtime.ts";
import { checkAppOptions, type Identity, readSettings, type ServerOptions } from "./settings.ts";
import { type Clock, realClock } from "./timer.ts";
import { attachToServer } from "./transport/attach.ts";
import { replyTo } from "./transport/transport.ts";
import { wsTransport } from "./transport/ws.ts";

export type AppOptions<State extends object = JsonMap> = Omit<LiveOptions<State>, "onQuery"> & ServerOptions;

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

export interface App extends Pick<Context, "pub" | "broadcast"> {
  /** Starts a server. Port 0 picks a free one; the defaults are 3000 and "127.0.0.1". */
  listen(address?: { port?: number; host?: string }): Promise<Server>;
  /** Adds Wirebind to an existing Node server, and leaves that server's other requests and upgrades alone. */
  attach(server: HttpServer): Attachment;
  /** Ends every page instance whose identity matches, as on logout. Resolves to their number. */
  disconnect(matches: (identity: Identity) => unknown): Promise<number>;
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
export function createApp<State extends object = JsonMap>(options: AppOptions<State> = {}): App {
  checkAppOptions(options);
  return assembleApp({ ...options, ...imposed.options });
}

/** Takes options that have been checked. The second argument is for the test kit. */
export function assembleApp<State extends object>(
  options: AppOptions<State>,
  { clock = realClock, scheduler, onlyPage }: { clock?: Clock; scheduler?: Scheduler; onlyPage?: Page } = {},
): App {
  const settings = readSettings(options);
  const runtime = new Runtime(settings, options.backend ?? memory(), clock, scheduler);
  const behaviour = readLiveOptions(options as unknown as AnyLiveOptions, settings);
  const publicDir = options.publicDir === undefined ? undefined : new PublicDir(options.publicDir);
  const [pagesDir, apiDir] = (["pagesDir", "apiDir"] as const).map(
    (name) => options[name] && resolveFolder(name, options[name]),
  );

  const inspector = settings.dev ? createInspector(runtime) : undefined;

  async function load(): Promise<Site> {
    const { allowChannel } = behaviour;
    const pages = onlyPage ? asOnlyPage(onlyPage, settings) : await loadPages(pagesDir, settings, allowChannel);
    if (inspector) pages.routes.add("_wb/inspector.ts", inspector);
    return new Site(runtime, behaviour, pages, await loadApi(apiDir));
  }

  // The runtime runs while any server carries the app.
  let servers = 0;
  let started: Promise<Site>;
  let host: AppHost;

  async function start(): Promise<Site> {
    const site = await load();
    const { pages } = site;
    const loaded = [...pages.routes.routes.map(({ target }) => target), ...pages.errorPages.values()];
    await runtime.start([behaviour, ...loaded.map((page) => page.behaviour)], {
      answer: (request) => replyTo(host, request),
      accept: (identity) => host.accept(identity),
    });
    return site;
  }

  const retain = () => {
    if (servers++ > 0) return;
    started = start();
    host = new AppHost(runtime, behaviour, publicDir, started);
  };
  const release = async () => {
    if (--servers === 0) {
      await started.then(
        () => runtime.stop(),
        () => {},
      );
    }
  };

  const app: App = {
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
        close: onlyOnce(async () => {
          listener.stopAccepting();
          await release().finally(() => listener.close());
        }),
      };
    },

    attach(server) {
      if (typeof server?.closeAllConnections !== "function") {
        throw new TypeError("attach takes a node:http server. With Express, pass what app.listen() returns.");
      }
      if (options.transport) throw new TypeError('attach works on node:http alone. Leave out "transport".');
      retain();
      const detach = attachToServer(server, host);
      const close = onlyOnce(() => release().finally(detach));
      server.once("close", close);
      return { ready: started.then(() => {}), close };
    },

    disconnect: (matches) => runtime.disconnect(checkPredicate(matches)),
    stats: () => runtime.stats(),
    inspect: () => runtime.registry.all().map(inspectInstance),
    pub: (channel, method, req) => runtime.backend.publish(methodMessage(channel, method, req)),
    broadcast: (channel, result) => runtime.backend.publish(resultMessage(channel, result)),
  };
  internals.set(app, { options, runtime, load });
  return app;
}

function onlyOnce(run: () => Promise<void>): () => Promise<void> {
  let result: Promise<void> | undefined;
  return () => {
    result ??= run();
    return result;
  };
}
