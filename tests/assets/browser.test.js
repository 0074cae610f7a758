import { rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { asset, defineMethod, definePage, html } from "wirebind";
import { launch } from "../cli/command.js";
import { makeProject, readPage, write } from "../docs/manual.js";
import { afterTest, startApp, writeFolder } from "../support/app.js";
import { eventually, expectText, expectValue, useBrowser } from "../support/browser.js";
import { siteOptions } from "../support/inline-site.js";

const browser = useBrowser();
const PATIENT = { timeoutMs: 30_000 };
const add = defineMethod("add", ({ count }) => [{ count: count + 1 }]);
const expectIn = (page, read, expected) =>
  eventually(async () => expect(await page.evaluate(read)).toEqual(expected), PATIENT);

test("the manual's Tailwind and React recipes work under wirebind dev, where CSS needs no reload", async () => {
  const project = await makeProject();
  afterTest(() => rmSync(project, { recursive: true, force: true }));
  const { blocks } = await readPage("docs/reference/assets.md");
  for (const { name, text } of blocks) await write(join(project, name), text);
  const page = await browser.open(await launch(["dev", project]).url());
  const heading = () => {
    const { fontWeight, paddingTop } = getComputedStyle(document.querySelector("h1"));
    return [fontWeight, paddingTop, window.isSame, document.querySelectorAll("#wb-overlay").length];
  };
  await expectText(page, "button", [..."★★☆☆☆"]);
  await page.click('[aria-label="4 of 5"]');
  await expectText(page, "h1", "4 stars");
  await expectText(page, "button", [..."★★★★☆"]);
  await page.evaluate(() => Object.assign(window, { isSame: true }) && undefined);
  await expectIn(page, heading, ["700", "0px", true, 0]);

  const save = (classes) =>
    writeFileSync(join(project, "assets/style.css"), `@import "tailwindcss"; h1 { @apply ${classes}; }`);
  save("no-such-class");
  await expectIn(page, () => /no-such-class/.test(document.querySelector("#wb-overlay")?.textContent), true);
  save("pt-4");
  await expectIn(page, heading, ["700", "16px", true, 0]);

  const script = blocks.find(({ name }) => name === "assets/rating.tsx");
  writeFileSync(join(project, script.name), script.text.replace("☆", "-"));
  await expectIn(page, () => document.querySelector("[wb-hook]")?.textContent, "★★★★-");
}, 120_000);

test.each(["defer", ""])("hook and call work in a script that runs before the client, <script %s>", async (defer) => {
  const publicDir = writeFolder({
    "index.html": `<script type="module" src="/_wb/assets/main.ts"></script><script src="/_wb/client.js" ${defer}></script>
      <p wb-hook="greet"></p><output wb-text="count"></output>`,
  });
  const assetsDir = writeFolder({
    "main.ts": `import { call, hook } from "wirebind/client";
      hook("greet", { mounted: (element) => element.append("hello") }); call("add");`,
  });
  const { url } = await startApp({ publicDir, assetsDir, initialState: { count: 0 }, methods: [add] });
  const page = await browser.open(url);
  await expectText(page, "p, output", ["hello", "1"]);
});

describe("after a deploy that changes only a lazily imported chunk", () => {
  const htmx = createRequire(import.meta.url).resolve("htmx2/dist/htmx.esm.js");
  const render = () => html`<html><head><script type="module" src="${asset("main.ts")}"></script></head><body>
    <input name="note"><a id="live" href="/next" wb-link>a</a><a id="boosted" href="/next" hx-boost="true">b</a></body></html>`;

  async function deploy(options, imports = "") {
    const index = definePage({ layout: false, render, ...options });
    const assetsOf = (release) =>
      writeFolder({
        "main.ts": `${imports} import("./_lazy.ts");`,
        "_lazy.ts": `window.releases = [...(window.releases ?? []), ${release}];`,
      });
    const pages = { index, next: index };
    const { url, port, server } = await startApp(siteOptions({ pages, assetsDir: assetsOf(1) }));
    const page = await browser.open(url, { connected: !!options });
    await expectIn(page, () => window.releases, [1]);
    await page.fill("input", "half a thought");
    await server.close();
    await startApp(siteOptions({ pages, assetsDir: assetsOf(2) }), port);
    return page;
  }

  test("a live page reloads, and keeps what was typed", async () => {
    const page = await deploy({ initialState: { count: 0 } });
    await expectIn(page, () => window.releases, [2]);
    await expectValue(page, "input", "half a thought");
  });

  test.each([
    ["live", ""],
    ["boosted", `import htmx from ${JSON.stringify(htmx)}; window.htmx = htmx; htmx.process(document.body);`],
  ])("a %s link loads in full", async (id, imports) => {
    const page = await deploy(undefined, imports);
    await page.click(`#${id}`);
    await expectIn(page, () => [location.pathname, window.releases], ["/next", [2]]);
  });
});
