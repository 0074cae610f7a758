import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { openBehindRelay } from "./slow-link.js";

const SHARED = ["input", "textarea", "checkbox", "switch", "select", "option", "radio", "radio-group"];

/** Two real kits, by their prefix. Web Awesome's controls are form-associated, and Shoelace's are not. */
export const KITS = {
  wa: { from: "@awesome.me/webawesome", number: "number-input", slider: "slider" },
  sl: { from: "@shoelace-style/shoelace", number: "input", slider: "range" },
};

const bundles = {};

async function bundle({ from, number, slider }) {
  const contents = [...SHARED, number, slider].map((name) => `import "${from}/dist/components/${name}/${name}.js";`);
  const stdin = { contents: contents.join("\n"), resolveDir: fileURLToPath(new URL(".", import.meta.url)) };
  const { outputFiles } = await build({ stdin, bundle: true, write: false, format: "iife", logLevel: "error" });
  return outputFiles[0].text;
}

/** The kit's script, which defines its elements. */
export function kitScript(prefix) {
  bundles[prefix] ??= bundle(KITS[prefix]);
  return bundles[prefix];
}

/** `openBehindRelay`, with a kit that is defined before the client starts, or with `isLate` when `define` is called. */
export async function openWithKit(browser, prefix, body, state, { isLate, open, ...options } = {}) {
  const script = await kitScript(prefix);
  // Parsing has ended by then, and no deferred script has run.
  const early = `document.addEventListener("readystatechange", () => { ${script} }, { once: true });`;
  const before = (tab) => Promise.all([isLate || tab.addInitScript(early), open?.before(tab)]);
  const opened = await openBehindRelay(browser, body.replace(/(?<=<\/?)kit-/g, `${prefix}-`), state, {
    ...options,
    open: { before },
  });
  return { ...opened, define: () => opened.page.evaluate(`${script};0`) };
}
