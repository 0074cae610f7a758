// What the client promises to the part named "view", seen by a small one that is built with the real client.
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, expect, test } from "@jest/globals";
import { defineMethod, definePage, dom, html } from "wirebind";
import served from "../../dist/client-bundle.js";
import { bundleScripts } from "../../scripts/bundle-client.js";
import { eventually, expectStatus, expectText, useBrowser } from "../support/browser.js";
import { startSite } from "../support/inline-site.js";

const PART = `import { KEY } from "../core.ts";
import { registerView } from "./view/register.ts";
window.told = [];
registerView((value, origin) => {
  told.push([value, origin.page, origin.resumed]);
  for (const element of document.querySelectorAll("[data-key]")) element[KEY] = Number(element.dataset.key);
  if (value) document.querySelector("main").innerHTML = "<p id=shown>" + value + "</p>";
});`;

const browser = useBrowser();
const scripts = {};

beforeAll(async () => {
  const root = mkdtempSync(join(tmpdir(), "wirebind-test-"));
  for (const folder of ["client", "packages/protocol"]) {
    cpSync(new URL(`../../${folder}`, import.meta.url), join(root, folder), {
      recursive: true,
      filter: (path) => !path.endsWith(".json"),
    });
  }
  writeFileSync(join(root, "client/on-demand/view.ts"), PART);
  const { main, parts } = await bundleScripts(root).finally(() => rmSync(root, { recursive: true }));
  for (const { path, text } of [main, ...parts]) {
    scripts[path.split(/[\\/]/).at(-1)] = text.replaceAll("WIREBIND_CLIENT_VERSION", served.version);
  }
});

/** The part is held back until `letLoad`. */
async function open(initialState, body = "") {
  const keys = [];
  const methods = [
    defineMethod("note", (_state, req) => void keys.push(req.key)),
    defineMethod("set", (_state, req) => [req.value]),
    defineMethod("bring", () => [{ $view: "new" }, [dom.setText({ target: dom.id("shown"), value: "reached" })]]),
  ];
  const { url } = await startSite({
    pages: {
      index: definePage({
        initialState,
        methods,
        render: () => html`<main></main>${body}<a href="/plain" wb-link>go</a>`,
      }),
      plain: definePage({ initialState: {}, render: () => html`<h1>plain</h1>` }),
    },
  });
  let letLoad;
  const mayLoad = new Promise((resolve) => {
    letLoad = resolve;
  });
  const asked = [];
  await browser.context.route(`${url}/_wb/*.js*`, async (route) => {
    const name = new URL(route.request().url()).pathname.split("/").at(-1);
    asked.push(name);
    if (name === "view.js") await mayLoad;
    await route.fulfill({ contentType: "text/javascript", body: scripts[name] });
  });
  const page = await browser.open(url, { connected: false });
  const set = (value) => page.evaluate((diffs) => Wirebind.call("set", { value: diffs }), value);
  const pageId = () => page.evaluate(() => JSON.parse(document.getElementById("wb-data").textContent).page);
  return { page, keys, asked, letLoad, set, pageId, told: () => page.evaluate(() => window.told) };
}

test("the part hears of each new view and page, and gives its keys to clicks that came before it", async () => {
  const button = html`<button wb-on-click="note">x</button>`;
  const body = html`<div data-key="0">${button}<button wb-on-click="note" wb-key="own">x</button>
    <template wb-each="row in rows" wb-by="id"><div>${button}
      <div data-key="2"><template wb-if="rows">${button}</template></div></div></template></div>`;
  const { page, keys, letLoad, set, pageId, told } = await open({ $view: "a", rows: [{ id: "r" }], n: 0 }, body);
  const clickAll = () => page.$$eval("button", (all) => all.map((each) => each.click()));
  await clickAll();
  await expectStatus(page, "connecting");
  letLoad();
  await expectStatus(page, "connected");
  await clickAll();
  await set({ n: 1 });
  await set({ $view: "b" });
  expect(keys).toEqual([0, "own", "r", 2, 0, "own", "r", 2]);

  const first = await pageId();
  await page.click("a");
  await expectText(page, "h1", "plain");
  expect(await told()).toEqual([
    ["a", first, false],
    ["b", first, false],
    [undefined, await pageId(), false],
  ]);
});

test("the update that first brings a view waits for the part, so its DOM actions find what the view shows", async () => {
  const { page, asked, letLoad } = await open({});
  await expectStatus(page, "connected");
  expect(asked).not.toContain("view.js");
  const answered = page.evaluate(() => Wirebind.call("bring"));
  await eventually(() => expect(asked).toContain("view.js"));
  letLoad();
  await answered;
  await expectText(page, "#shown", "reached");
});
