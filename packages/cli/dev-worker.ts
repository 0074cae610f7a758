// One generation of the app under `wirebind dev`. It is started ahead of need, so that a save does not wait for Node.
import {
  type App,
  compileForDevelopment,
  createApp,
  defaultFile,
  type Internals,
  importSource,
  imposed,
  internals,
  type Server,
} from "../../server/internal.ts";
import { explain } from "./explain.ts";
import { type Address, loadApp } from "./load-app.ts";

export type Order =
  | { readonly do: "load"; readonly version: string; readonly instanceFile: string }
  /** Stands in for an app that does not load, so that the browser has somewhere to show why. */
  | { readonly do: "standIn"; readonly version: string }
  | { readonly do: "listen"; readonly address: Address }
  | { readonly do: "show"; readonly problem: string }
  | { readonly do: "restyle"; readonly saved: readonly string[] }
  | { readonly do: "stop" };

export interface Report {
  readonly url?: string;
  readonly problem?: string;
  readonly isRestyled?: boolean;
}

let loaded: ({ app: App } & Internals) | undefined;
let server: Server | undefined;

async function obey(order: Order): Promise<Report> {
  if (order.do === "restyle") {
    const isRestyled = await loaded?.runtime.settings.assets?.restyle(order.saved);
    if (isRestyled) loaded?.devSockets?.restyle();
    return { isRestyled };
  }
  if (order.do === "load") {
    imposed.options = { dev: true, version: order.version };
    defaultFile.path = order.instanceFile;
    loaded = await loadApp();
    await loaded.load();
  } else if (order.do === "standIn") {
    const app = createApp({ dev: true, version: order.version });
    loaded = { app, ...(internals.get(app) as Internals) };
  } else if (order.do === "listen") server = await loaded?.app.listen(order.address);
  else if (order.do === "show") loaded?.devSockets?.show(order.problem);
  else await server?.close();
  return { url: server?.url };
}

compileForDevelopment();
// Starts the TypeScript loader and its compiler now.
const warm = importSource(process.argv[2] as string);
// Node loads its fetch classes on first use, which would otherwise be the first render after a save.
new Response();
process.on("message", (order: Order) =>
  warm
    .then(() => obey(order))
    .catch((error) => ({ problem: explain(error) }))
    .then((report) => process.send?.({ report })),
);
process.on("disconnect", () => process.exit());
// The supervisor gets the terminal's Ctrl+C too, and stops this process in good order.
process.on("SIGINT", () => {});
