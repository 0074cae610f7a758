import { readFileSync } from "node:fs";
import { html } from "wirebind";
import { afterTest, startApp, startPage, writeFolder } from "./app.js";
import { defineAsView, ON_VIEWS } from "./as-view.js";

const read = (path) => readFileSync(new URL(`../../node_modules/${path}`, import.meta.url));

/** The real htmx of each major version, then its SSE extension. */
const HTMX = {
  2: ["htmx2/dist/htmx.min.js", "htmx-ext-sse/dist/sse.min.js"],
  4: ["htmx4/dist/htmx.min.js", "htmx4/dist/ext/hx-sse.min.js"],
};

/** A folder of modules that export the test's own objects, so that handlers can close over its variables. */
export function writeModules(modules) {
  const key = crypto.randomUUID();
  globalThis[key] = modules;
  afterTest(() => delete globalThis[key]);
  const source = (name) =>
    Object.keys(modules[name])
      .map((item, at) => `const e${at} = globalThis["${key}"]["${name}"].${item}; export { e${at} as ${item} };`)
      .join("\n");
  return writeFolder(Object.fromEntries(Object.keys(modules).map((name) => [`${name}.mjs`, source(name)])));
}

/** Starts an app from `pages: { index: definePage(...) }` and `api: { feed: { GET } }`. `htmx` is 2 or 4, to load it on every page. */
export const startSite = (site) => startApp(siteOptions(site));

/** The options of such an app, as the test kit takes them. */
export function siteOptions({ pages = {}, api = {}, htmx, ...options }) {
  const scripts = html`<script src="${`${options.basePath ?? ""}/htmx.js`}"></script>`;
  const _layout = (content) =>
    html`<!doctype html><html><head><meta charset="utf-8">${htmx ? scripts : ""}</head><body>${content}</body></html>`;
  const defaults = Object.entries({ _layout, ...pages }).map(([name, page]) => [name, { default: page }]);
  return {
    pagesDir: writeModules(Object.fromEntries(defaults)),
    apiDir: writeModules(api),
    publicDir: writeFolder(htmx ? { "htmx.js": HTMX[htmx].map(read).join("\n;") } : {}),
    ...options,
  };
}

/** `startPage`, for a test that runs both ways. */
export function startPageEitherWay(body, options) {
  if (!ON_VIEWS) return startPage(body, options);
  const { initialState, methods, writable, ...rest } = options;
  const index = defineAsView({ initialState, methods, writable, render: () => body });
  return startSite({ pages: { index }, ...rest });
}
