import { startApp, writeFolder } from "../support/app.js";
import { pageIdOf, rawRequest } from "../support/http.js";

export const IMPORTS =
  'import { defineMethod, definePage, empty, html, invalid, notFound, raw, redirect, refresh, stream } from "wirebind";\n';

/** A page's source, from the inside of its `definePage({ ... })`. */
export const page = (options = "") =>
  `${IMPORTS}export default definePage({ render: () => html\`<p>page</p>\`, ${options} });`;

/** A page that shows its name and its params as JSON, for `shown` to read. */
export const named = (name, options = "") =>
  page(`mount: (params) => params, ${options}
    render: (params) => html\`<pre>\${raw(JSON.stringify([${JSON.stringify(name)}, params]))}</pre>\``);

export const shown = ({ text }) => JSON.parse(/<pre>(.*)<\/pre>/.exec(text)?.[1] ?? JSON.stringify(text));

export const FORM = { "content-type": "application/x-www-form-urlencoded" };
export const HTMX = { "hx-request": "true" };

/** Starts an app with these page files, and with `api` and `files` as its apiDir and publicDir. */
export async function startFolderApp(pages, { api, files, ...options } = {}) {
  const started = await startApp({
    pagesDir: writeFolder(pages),
    ...(api && { apiDir: writeFolder(api) }),
    ...(files && { publicDir: writeFolder(files) }),
    ...options,
  });
  const send = (method) => (path, headers, body) => rawRequest(started.port, path, { method, headers, body });
  /** Loads a page, and gives the header that its requests would carry. */
  const openTab = async (path = "/") => ({ "x-wirebind-page": pageIdOf((await send("GET")(path)).text) });
  return { ...started, send, openTab, get: send("GET"), post: send("POST") };
}
