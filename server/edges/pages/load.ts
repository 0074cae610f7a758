// Reads pagesDir and apiDir into route tables.

import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Instance } from "../../core/instance/instance.ts";
import { type AnyLiveOptions, type Behaviour, LIVE_RULES, readLiveOptions } from "../../core/methods/live.ts";
import { describe, messageOf } from "../../platform/errors.ts";
import type { ServerSettings } from "../backend/server-runtime.ts";
import { buildOf } from "../http/build.ts";
import { Guard, Guards } from "./guard.ts";
import { importSource } from "./import-source.ts";
import { type AnyPageOptions, type ApiHandler, type Layout, Page, type PageAction } from "./page.ts";
import { RouteTable } from "./routes.ts";

export interface LoadedPage {
  readonly file: string;
  readonly options: AnyPageOptions;
  readonly behaviour: Behaviour;
  readonly actions: ReadonlyMap<string, PageAction>;
  /** Innermost first. */
  readonly layouts: readonly Layout[];
  readonly isLive: boolean;
}

export interface Pages {
  readonly routes: RouteTable<LoadedPage>;
  readonly errorPages: ReadonlyMap<number, LoadedPage>;
  readonly actionNames: ReadonlySet<string>;
}

/** An error page is shown at a URL that is not its own, so no route finds it. */
export const errorPageOf = ({ errorPages }: Pages, instance: Instance | undefined) =>
  [...errorPages.values()].find(({ behaviour }) => behaviour === instance?.page.behaviour);

export type ApiRoutes = RouteTable<{ readonly handlers: ReadonlyMap<string, ApiHandler>; readonly guards?: Guards }>;

const HTTP_METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];
const SOURCE = /(?<!\.d|\.test|\.spec)\.(ts|mts|tsx|js|mjs|jsx)$/;
const LAYOUT = /(^|\/)_layout\.\w+$/;
const GUARD = /(^|\/)_guard\.\w+$/;
const IMPORTS_GUARD = /\/_guard(\.\w+)?["']/;
const isRoute = (file: string) => !LAYOUT.test(file) && !GUARD.test(file);

/** Paths with "/" between their parts. Of the names that start with "_", only layouts and guards are listed. */
function listSources(root: string, folder = ""): string[] {
  return readdirSync(join(root, folder))
    .sort()
    .filter((name) => !name.startsWith(".") && name !== "node_modules" && (!name.startsWith("_") || !isRoute(name)))
    .flatMap((name) => {
      if (statSync(join(root, folder, name)).isDirectory()) return listSources(root, `${folder}${name}/`);
      return SOURCE.test(name) ? [folder + name] : [];
    });
}

const folderOf = (file: string) => file.slice(0, file.lastIndexOf("/") + 1);

async function loadFile<Loaded>(root: string, file: string, read: (exported: Record<string, unknown>) => Loaded) {
  const path = join(root, file);
  try {
    return read(await importSource(path));
  } catch (error) {
    throw new Error(`Could not load ${path}: ${messageOf(error)}`, { cause: error });
  }
}

async function loadLayouts(root: string, files: readonly string[]): Promise<Map<string, Layout>> {
  const layouts = new Map<string, Layout>();
  for (const file of files) {
    const folder = folderOf(file);
    const layout = await loadFile(root, file, ({ default: exported }) => {
      if (layouts.has(folder)) throw new Error("its folder has another layout. Remove one of them.");
      if (typeof exported === "function") return exported as Layout;
      throw new Error(`its default export is ${describe(exported)}, not a function (content, { title }) => html.`);
    });
    layouts.set(folder, layout);
  }
  return layouts;
}

/** Gives the function that finds the guards of a file. `prefix` is the folder's own place in the site. */
async function loadGuards(root: string, files: readonly string[], settings: ServerSettings, prefix = "") {
  const guards: [file: string, guard: Guard][] = [];
  for (const file of files.filter((name) => GUARD.test(name)).sort((a, b) => folderOf(a).length - folderOf(b).length)) {
    const guard = await loadFile(root, file, (module) => {
      const { default: exported } = module;
      if (exported instanceof Guard) return exported;
      // An app from before there were guards may have a module of its own by this name.
      const hasGuard = Object.values(module).some((value) => value instanceof Guard);
      if (
        !hasGuard &&
        files.some((other) => other !== file && IMPORTS_GUARD.test(readFileSync(join(root, other), "utf8")))
      ) {
        settings.logger.warn({ file }, `${file} guards nothing, since its default export is not defineGuard(...).`);
        return undefined;
      }
      throw new Error(`its default export is ${describe(exported)}, not defineGuard((ctx) => ...).`);
    });
    if (guard) guards.push([file, guard]);
  }
  return (file: string) => {
    const own = guards.filter(([name]) => file.startsWith(folderOf(name)));
    return own.length > 0 ? new Guards(own, prefix + file, settings) : undefined;
  };
}

interface Place {
  readonly guards?: Guards;
  readonly file: string;
  readonly layouts?: readonly Layout[];
  readonly allowChannel?: Behaviour["allowChannel"];
  readonly sources?: string;
}

export function toLoadedPage(
  { options }: Page<unknown>,
  settings: ServerSettings,
  { file, layouts = [], allowChannel, sources, guards }: Place,
): LoadedPage {
  return {
    file,
    options,
    behaviour: {
      ...readLiveOptions({ allowChannel, ...options } as AnyLiveOptions, {
        name: file.replace(/\.\w+$/, ""),
        build: buildOf(settings, sources),
        dev: settings.dev,
        isPrivate: !!options.view,
      }),
      view: options.view,
      guards,
    },
    actions: new Map(Object.entries(options.actions ?? {})),
    layouts: options.layout === false ? [] : layouts,
    isLive:
      !!options.view || Object.keys(LIVE_RULES).some((name) => options[name as keyof AnyLiveOptions] !== undefined),
  };
}

/** A site of one page, at "/". */
export function asOnlyPage(page: Page<unknown>, settings: ServerSettings): Pages {
  const loaded = toLoadedPage(page, settings, { file: "index.ts" });
  const routes = new RouteTable<LoadedPage>();
  routes.add(loaded.file, loaded);
  return { routes, errorPages: new Map(), actionNames: new Set(loaded.actions.keys()) };
}

/** `allowChannel` is the app's, for pages that give none. */
export async function loadPages(
  root: string | undefined,
  settings: ServerSettings,
  allowChannel: Behaviour["allowChannel"],
) {
  const pages = {
    routes: new RouteTable<LoadedPage>(),
    errorPages: new Map<number, LoadedPage>(),
    actionNames: new Set<string>(),
  };
  if (root === undefined) return pages;
  const files = listSources(root);
  const layouts = await loadLayouts(
    root,
    files.filter((file) => LAYOUT.test(file)),
  );
  const sourcesOf = (page: string) =>
    files
      .filter((file) => file === page || (LAYOUT.test(file) && page.startsWith(folderOf(file))))
      .map((file) => readFileSync(join(root, file), "utf8"))
      .join();
  const innermostFirst = [...layouts].sort(([a], [b]) => b.length - a.length);

  const guardsOf = await loadGuards(root, files, settings);

  for (const file of files.filter(isRoute)) {
    const status = /^(404|500)\.\w+$/.exec(file)?.[1];
    // An error page is what a guard's refusal shows, so it has none itself.
    const guards = status ? undefined : guardsOf(file);
    const page = await loadFile(root, file, ({ default: exported }): LoadedPage => {
      if (!(exported instanceof Page)) {
        throw new Error(
          `its default export is ${describe(exported)}, not definePage({ ... }). Start the name with "_" if it is no page.`,
        );
      }
      const own = innermostFirst.filter(([folder]) => file.startsWith(folder)).map(([, layout]) => layout);
      return toLoadedPage(exported, settings, { file, layouts: own, allowChannel, sources: sourcesOf(file), guards });
    });
    const other = pages.errorPages.get(Number(status));
    if (other) throw new Error(`${other.file} and ${file} are the same error page. Remove one of them.`);
    if (status) pages.errorPages.set(Number(status), page);
    else pages.routes.add(file, page);
    for (const name of page.actions.keys()) pages.actionNames.add(name);
  }
  return pages satisfies Pages;
}

export async function loadApi(root: string | undefined, settings: ServerSettings): Promise<ApiRoutes> {
  const routes: ApiRoutes = new RouteTable();
  if (root === undefined) return routes;
  const files = listSources(root);
  const guardsOf = await loadGuards(root, files, settings, "api/");
  for (const file of files.filter(isRoute)) {
    const handlers = await loadFile(root, file, (exported) => {
      const methods = HTTP_METHODS.filter((method) => typeof exported[method] === "function");
      if (methods.length === 0) {
        throw new Error(`it exports none of ${HTTP_METHODS.join(", ")}. Start the name with "_" if it is no route.`);
      }
      return new Map(methods.map((method) => [method, exported[method] as ApiHandler]));
    });
    routes.add(file, { handlers, guards: guardsOf(file) });
  }
  return routes;
}
