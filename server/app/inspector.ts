// /_wb/inspector: a page of Wirebind's own that shows the app's instances and calls. It exists only with dev: true.

import { type CellInfo, inspectInstance, toReadable } from "../core/instance/inspect.ts";
import { defineMethod } from "../core/methods/method.ts";
import { type CallEvent, callEvents } from "../core/observe.ts";
import type { ServerRuntime } from "../edges/backend/server-runtime.ts";
import { type LoadedPage, toLoadedPage } from "../edges/pages/load.ts";
import { definePage } from "../edges/pages/page.ts";
import { html } from "../values/html/html.ts";

const NAME = "_inspector";
const REFRESH_MS = 300;
const MAX_SHOWN = 100;

const STYLE = html`<style>
:root { color-scheme: light dark; font: 14px/1.5 system-ui, sans-serif; --line: color-mix(in srgb, currentColor 15%, transparent); }
body { max-width: 80rem; margin: 0 auto; padding: 1rem 1.5rem; }
main { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(28rem, 100%), 1fr)); gap: 2rem; align-items: start; }
details { border: 1px solid var(--line); border-radius: 8px; margin-bottom: .5rem; padding: .5rem .75rem; }
summary { cursor: pointer; } h3 { font-size: 1em; margin: .75rem 0 0; } small, th { opacity: .7; }
pre { margin: 0; max-height: 20rem; overflow: auto; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
th, td { border-bottom: 1px solid var(--line); padding: .25rem .5rem; text-align: left; }
:is(th, td):nth-child(n + 3) { text-align: right; } .failed { color: light-dark(#b91c1c, #fca5a5); }
</style>`;

const VIEW = html`<!doctype html><html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">${STYLE}</head><body>
<h1>Wirebind inspector</h1>
<main>
<section><h2>Page instances <small wb-text="total"></small></h2>
<template wb-each="page in pages" wb-by="id"><details>
<summary><b wb-text="page.url"></b> <span wb-text="page.phase"></span> <small wb-text="page.id"></small></summary>
<h3>State</h3><pre wb-text="page.state"></pre>
<template wb-each="component in page.components" wb-by="id"><h3><span wb-text="component.name"></span> <small wb-text="component.id"></small></h3><pre wb-text="component.state"></pre><template wb-if="component.queries"><pre wb-text="component.queries"></pre></template></template>
<h3>Store</h3><pre wb-text="page.store"></pre><h3>Channels</h3><pre wb-text="page.channels"></pre><template wb-if="page.queries"><h3>Queries</h3><pre wb-text="page.queries"></pre></template>
</details></template></section>
<section><h2>Calls <small>newest first</small></h2>
<table><thead><tr><th>what</th><th>page</th><th>patch bytes</th><th>ms</th></tr></thead><tbody>
<template wb-each="call in calls" wb-by="number"><tr wb-class-failed="call.code"><td><span wb-text="call.source"></span> <b wb-text="call.code"></b></td><td wb-text="call.url"></td><td wb-text="call.bytes"></td><td wb-text="call.ms"></td></tr></template>
</tbody></table></section>
</main></body></html>`;

const spell = (queries: CellInfo["queries"] = []) =>
  queries.map(({ as, name, arg }) => `${as} = ${name}(${JSON.stringify(arg) ?? ""})`).join("\n");

export function createInspector(runtime: ServerRuntime): LoadedPage {
  let calls: object[] = [];
  let count = 0;
  const record = (message: unknown) => {
    const { pageId, url, source, code = null, patchBytes, durationMs } = message as CallEvent;
    const name = runtime.registry.get(pageId)?.page.behaviour.name;
    if (name === undefined || name === NAME) return;
    calls = [{ number: ++count, url, source, code, bytes: patchBytes, ms: durationMs.toFixed(2) }, ...calls].slice(
      0,
      MAX_SHOWN,
    );
  };
  runtime.services.push({
    start() {
      callEvents.subscribe(record);
      return () => callEvents.unsubscribe(record);
    },
  });

  function look() {
    const instances = runtime.registry.all().filter(({ page }) => page.behaviour.name !== NAME);
    // Open tabs come first: every reload leaves an instance behind.
    instances.reverse().sort((a, b) => Number(b.phase === "attached") - Number(a.phase === "attached"));
    const pages = instances.slice(0, MAX_SHOWN).map(inspectInstance);
    return {
      total: instances.length,
      pages: pages.map(({ id, url, phase, state, store, channels, queries, components = [] }) => ({
        id,
        url,
        phase,
        state: toReadable(state),
        store: toReadable(store),
        components: components.map((each) => ({
          ...each,
          state: toReadable(each.state),
          queries: spell(each.queries),
        })),
        channels: channels.join(", "),
        queries: spell(queries),
      })),
      calls,
    };
  }
  const refresh = defineMethod(
    "refresh",
    (_state: object, _req, ctx) => {
      ctx.trigger("refresh", {}, REFRESH_MS);
      return [look()];
    },
    { internal: true },
  );
  const page = definePage({
    title: "Wirebind inspector",
    mount(_params, ctx) {
      // In place of the app's policy, which may forbid its styles.
      ctx.responseHeaders.set("content-security-policy", "default-src 'self'; style-src 'unsafe-inline'");
      ctx.trigger(refresh, {}, REFRESH_MS);
    },
    initialState: look,
    methods: [refresh],
    render: () => VIEW,
  });
  return toLoadedPage(page, runtime.settings, { file: NAME });
}
