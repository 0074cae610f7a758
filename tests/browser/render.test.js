import { expect, test } from "@jest/globals";
import fc from "fast-check";
import { defineMethod } from "wirebind";
import { startApp, startPage, writeFolder } from "../support/app.js";
import { expectStatus, expectText, expectValue, until, useBrowser } from "../support/browser.js";
import { gate } from "../support/methods.js";
import { randomTemplate, states } from "./random-templates.js";

const browser = useBrowser();

function startRendered(markup, state, more = "") {
  const source = `import { defineMethod, definePage, raw } from "wirebind";
    export default definePage({
      render: () => raw(${JSON.stringify(markup)}),
      ${state ? `initialState: ${JSON.stringify(state)}, methods: [defineMethod("set", (_, req) => [req.value])],` : ""}
      ${more}
    });`;
  return startApp({ pagesDir: writeFolder({ "index.mjs": source }) });
}

/** Opens a page whose client waits for `release`. From then on, `window.removed` lists the nodes that leave it. */
async function openHeld(url) {
  const { opened, open } = gate();
  const page = await browser.context.newPage();
  await page.route("**/client.js*", (route) => opened.then(() => route.continue()));
  await page.goto(url, { waitUntil: "commit" });
  await until(() => page.evaluate(() => document.readyState !== "loading"));
  await page.evaluate(() => {
    Object.assign(window, { removed: [], errors: [] });
    document.addEventListener("wb:error", ({ detail }) => window.errors.push(detail.message));
    new MutationObserver((records) => {
      // In SVG a template's content is its unseen children, which the client takes out.
      const seen = records.filter(({ target }) => target.localName !== "template");
      window.removed.push(...seen.flatMap(({ removedNodes }) => [...removedNodes].map((node) => node.nodeName)));
    }).observe(document.body, { childList: true, subtree: true });
  });
  const release = () => {
    open();
    return expectStatus(page, "connected");
  };
  return { page, release };
}

/** What each <section> shows. With `skipsHtml`, the content of wb-html is left out. */
function shown(page, skipsHtml = false) {
  return page.evaluate((skips) => {
    function describe(node) {
      if (!(node instanceof Element)) return node instanceof Text ? node.data : "";
      if (node.localName === "template") return "";
      const attributes = [...node.attributes]
        .filter(({ name }) => !/^(wb-|(value|checked|selected|class)$)/.test(name))
        .map(({ name, value }) => `${name}=${value}`);
      const isLeaf = node.localName === "textarea" || (skips && node.hasAttribute("wb-html"));
      const facts = [attributes.sort(), [...node.classList].sort(), node.value, node.checked, node.selected];
      return `<${node.localName} ${JSON.stringify(facts)}>${isLeaf ? "" : [...node.childNodes].map(describe).join("")}</>`;
    }
    return [...document.querySelectorAll("section")].map(describe);
  }, skipsHtml);
}

test.each([1, 2])("the server's render and the client's agree, before and after an update (seed %i)", async (seed) => {
  const count = 80;
  const numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 30_000 });
  const templates = Array.from({ length: count }, (_, at) => randomTemplate((n) => numbers.pop() % n, `s${at}`));
  const markup = templates.map((template) => `<section>${template}</section>`).join("");
  const [first, second] = [seed, -seed].map((each) => ({
    kind: "checkbox",
    ...Object.fromEntries(fc.sample(states, { seed: each, numRuns: count }).map((state, at) => [`s${at}`, state])),
  }));
  const set = defineMethod("set", (_state, req) => [req.value]);
  const client = await browser.open((await startPage(markup, { initialState: first, methods: [set] })).url);
  async function expectSame(page, skipsHtml) {
    const [actual, expected] = await Promise.all([shown(page, skipsHtml), shown(client, skipsHtml)]);
    expect(actual).toHaveLength(count);
    for (const [at, template] of templates.entries()) expect([template, actual[at]]).toEqual([template, expected[at]]);
  }

  const { page, release } = await openHeld((await startRendered(markup, first)).url);
  await expectSame(page, true);
  await release();
  await expectSame(page);
  expect(await page.evaluate(() => [window.removed, window.errors])).toEqual([[], []]);

  for (const each of [client, page])
    await each.evaluate((json) => Wirebind.call("set", { value: JSON.parse(json) }), JSON.stringify(second));
  await expectSame(page);
  const later = await openHeld((await startRendered(markup, second)).url);
  await expectSame(later.page, true);
  await later.release();
  await expectSame(later.page);
});

test("with JavaScript off, the page shows values, controls and rows", async () => {
  const { url } = await startRendered(
    `<h1 wb-text="name"></h1><input wb-model="name"><div wb-html="note"></div>
     <select wb-model="pick"><template wb-each="n in list"><option wb-text="n"></option></template></select>
     <table><template wb-each="n in list"><col></template><template wb-each="n in list"><tr><td wb-text="n"></template></table>`,
    { name: "<Ada>", note: '<b wb-text="pick"></b>', pick: 2, list: [1, 2] },
  );
  const page = await browser.newPage({ javaScriptEnabled: false });
  await page.goto(url);
  await expectText(page, "h1, b, td", ["<Ada>", "2", "1", "2"]);
  await expectValue(page, "input", "<Ada>");
  await expectValue(page, "select", "2");
  expect(await page.locator("colgroup > template ~ col, tbody > template ~ tr").count()).toBe(4);
});

test("state reaches the client whole and runs nothing, also after an end tag that was left out", async () => {
  const state = { a: "</script><script>ran = 1</script>", b: "<!--<script>\u2028$&", c: "<script>ran = 1</script>" };
  const { url } = await startRendered('<div wb-html="c"></div><p>open', state);
  const page = await browser.open(url);
  expect(await page.evaluate(() => [Wirebind.state, window.ran])).toEqual([state, undefined]);
});

test("mount runs once, and what happens before the script loads is kept", async () => {
  globalThis.mounts = 0;
  const { app, url } = await startRendered(
    '<input wb-model="name"><b wb-text="name"></b><i wb-text="news"></i>',
    { name: "a", news: "" },
    'writable: ["name"], mount: (_, ctx) => { globalThis.mounts++; ctx.sub("room"); },',
  );
  const { page, release } = await openHeld(url);
  await page.fill("input", "typed");
  await app.pub("room", "set", { value: { news: "published" } });
  await release();
  await expectText(page, "b, i", ["typed", "published"]);
  await expectValue(page, "input", "typed");
  expect(globalThis.mounts).toBe(1);
});

test("a page with no live options opens no socket, but its hooks mount", async () => {
  const { url } = await startRendered('<p wb-hook="mark"></p>');
  const sockets = [];
  const before = (page) => page.on("websocket", (socket) => sockets.push(socket.url()));
  const page = await browser.open(url, { connected: false, before });
  await page.evaluate(() => Wirebind.hook("mark", { mounted: (element) => element.append("mounted") }));
  await expectText(page, "p", "mounted");
  expect([sockets, await page.getAttribute("html", "wb-status")]).toEqual([[], null]);
});
