import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { dom, html, raw } from "wirebind";
import { toAttribute } from "../../packages/protocol/bindings.ts";
import { startApp, writeFolder } from "../support/app.js";
import { expectText, useBrowser } from "../support/browser.js";

const browser = useBrowser();

/** `html`, for fixed text that is put together in the test. */
const template = (strings, ...values) => html(Object.assign(strings, { raw: strings }), ...values);

async function openWith(library, markup, type) {
  const { url } = await startApp({ publicDir: writeFolder({ "index.html": `<!doctype html><body>${markup}` }) });
  const page = await browser.open(url, { connected: false });
  await page.addScriptTag({ path: fileURLToPath(new URL(`../../node_modules/${library}`, import.meta.url)), type });
  return page;
}

const VERBS = ["get", "post", "put", "patch", "delete", "query", "action"].map((verb) => `hx-${verb}`);
const REQUESTS = [
  ...VERBS.flatMap((name) => [name, `data-${name}`, `${name}:inherited`, `${name}:append`]).map((name) => [
    name,
    "js:ran++",
  ]),
  ["HX-GET", "javascript:ran++"],
  ["hx-config", "action:js:ran++"],
  ["data-hx-config:inherited", String.raw`{"action":"\u006as:ran++"}`],
];
const OTHERS = [
  ..."hx-sse:connect hx-ws:connect hx-multipart:connect sse-connect data-ws-connect hx-confirm:inherited".split(" "),
].map((name) => [name, "js:ran++"]);

test("no way to set an htmx attribute lets a script through", () => {
  const target = dom.id("a");
  for (const [name, value] of [...REQUESTS, ...OTHERS, ["hx-boost", "request.action:js:f()"], ["hx-vals", "{js:f()"]]) {
    expect(`${template([`<a ${name}="`, '">'], value)}`).toBe(`<a ${name}="about:invalid">`);
    expect([name, toAttribute(name, value)]).toEqual([name, null]);
    expect(() => dom.setAttribute({ target, attribute: name, value })).toThrow("script URL");
  }
  expect(() => html`<a hx-get="js:f(${"a"})">`).toThrow("would run as code");
  expect(() => html`<a hx-trigger:inherited="${"click[f()]"}">`).toThrow("that holds [");
});

test.each([
  [html`<a hx-get="${"/a?b=js:c"}" hx-target="${"data:empty"}">`, '<a hx-get="/a?b=js:c" hx-target="data:empty">'],
  [html`<a hx-get="${raw("js:f()")}" hx-config="${"timeout:5"}">`, '<a hx-get="js:f()" hx-config="timeout:5">'],
  [html`<a data-text="Delete '${"a;b"}'?" x-show="${"a[0]"}">`, `<a data-text="Delete 'a;b'?" x-show="a[0]">`],
  [html`<a hx-vals='{"a":"${html`${'"'}`}"}'>`, String.raw`<a hx-vals='{"a":"\&quot;"}'>`],
])("other values keep their meaning: %s", (markup, expected) => expect(`${markup}`).toBe(expected));

test("htmx 4 runs a js: URL that is trusted, and none that is a value", async () => {
  const buttons = (wrap) =>
    REQUESTS.map(([name, value]) =>
      template(
        [`<button ${name.includes("config") ? "hx-get=/ " : ""}hx-swap=none ${name}="`, '"></button>'],
        wrap(value),
      ),
    );
  const markup = html`<script>var ran = 0</script><p>${buttons(String)}</p><div>${buttons((value) => raw(value.replace("ran++", "ran+=100")))}</div>`;
  const page = await openWith("htmx4/dist/htmx.js", markup);
  await page.evaluate(() => {
    htmx.process(document.body);
    // In document order, so the trusted ones come last.
    for (const button of document.querySelectorAll("button")) button.click();
  });
  await page.waitForFunction((least) => ran >= least, VERBS.length * 200);
  expect((await page.evaluate("ran")) % 100).toBe(0);
});

const PIECES = [
  ..."'\"`\\\n\r;/{}[]()<>& é😀\u2028",
  "$",
  "$a",
  "@get(",
  "&#39;",
  "*/",
  "ran++",
  "🖕JS_DS🚀",
  "O'Neil",
];
const texts = fc
  .sample(fc.array(fc.constantFrom(...PIECES), { maxLength: 6 }), { seed: 1, numRuns: 60 })
  .map((pieces) => `(${pieces.join("")})`);

const inStrings = (name, text) => [
  template([`<p ${name}="'`, `'"></p>`], text),
  template([`<p ${name}='"`, `"'></p>`], html`${text}`),
  template([`<p ${name}="\``, '`"></p>'], text),
  template([`<p ${name}="\`\${'`, "'}`\"></p>"], text),
  template([`<p ${name}="/'/.test('') ? '' : &quot;`, '&quot;"></p>'], text),
  template([`<p ${name}="(`, ').text"></p>'], { text }),
];

test.each([
  ["Alpine", "alpinejs/dist/cdn.js", undefined, "x-text"],
  ["Datastar", "@starfederation/datastar/dist/datastar.js", "module", "data-text"],
])("%s reads a value in a quoted string as the text that it is", async (_name, library, type, attribute) => {
  const markup = html`<div x-data data-signals-a="1">${texts.map((text) => inStrings(attribute, text))}</div>`;
  const page = await openWith(library, markup, type);
  await expectText(
    page,
    "p",
    texts.flatMap((text) => Array(6).fill(text)),
  );
});

test("Alpine's data and shorthands keep a quote", async () => {
  const name = "O'Neil";
  const markup = html`<p x-data="{ name: '${name}' }" :title="'${name}'" @click="name += '${name}'" x-text="name"></p>`;
  const page = await openWith("alpinejs/dist/cdn.js", markup);
  await page.click(`[title="${name}"]`);
  await expectText(page, "p", name + name);
});
