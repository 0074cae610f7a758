import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { writeFolder } from "../support/app.js";
import { eventually, expectStatus, expectText, expectValue, until, useBrowser } from "../support/browser.js";
import { counterPage, launch } from "./command.js";

const browser = useBrowser();
const OVERLAY = "#wb-overlay";
const PATIENT = { timeoutMs: 30_000 };

function startDev(source, files) {
  const folder = writeFolder({ "pages/index.ts": source, ...files });
  const temporary = writeFolder({});
  const dev = launch(["dev", folder], { TMPDIR: temporary });
  return { dev, temporary, save: (text) => writeFileSync(join(folder, "pages/index.ts"), text) };
}

const expectOverlay = (page, pattern) =>
  eventually(async () => expect((await page.locator(OVERLAY).allTextContents()).join()).toMatch(pattern), PATIENT);

async function expectVersion(page, heading) {
  await eventually(async () => expect(await page.locator("h1").allTextContents()).toEqual([heading]), PATIENT);
  await expectStatus(page, "connected");
  expect(await page.locator(OVERLAY).count()).toBe(0);
}

test("saves keep state and typed text, errors show until they are mended, and Ctrl+C leaves nothing", async () => {
  const { dev, temporary, save } = startDev(counterPage());
  const url = await dev.url();
  const page = await browser.open(url);
  await page.click("#add");
  await expectText(page, "output", "1");
  await page.fill("input", "half a thought");

  save(counterPage({ heading: "Two" }));
  await expectVersion(page, "Two");
  await expectText(page, "output", "1");
  await expectValue(page, "input", "half a thought");

  save(counterPage({ step: "state.count +" }));
  await expectOverlay(page, /index\.ts:6:\d+\n.*> +6 \| +return \[\{ count: state\.count \+ \}\];/s);

  save(counterPage({ heading: "Three", step: "state.missing.count" }));
  await expectVersion(page, "Three");
  await page.click("#add");
  await expectOverlay(page, /Cannot read properties of undefined.*> +6 \| +return \[\{ count: state\.missing/s);

  save(counterPage({ heading: "Four", step: "state.count + 10" }));
  await expectVersion(page, "Four");
  await page.click("#add");
  await expectText(page, "output", "11");
  await expectValue(page, "input", "half a thought");

  const inspector = await browser.open(`${url}/_wb/inspector`);
  await expectText(inspector, "details >> nth=0 >> pre", [
    '{\n  "count": 11\n}',
    '{\n  "secret": "<b>kept</b>"\n}',
    "clients",
  ]);
  await page.click("#add");
  await expectText(inspector, "details pre >> nth=0", '{\n  "count": 21\n}');
  const [source, path, bytes, ms] = await inspector.locator("tbody tr >> nth=0").locator("td").allTextContents();
  expect([source.trim(), path]).toEqual(['The method "add"', "/"]);
  expect(`${bytes} ${ms}`).toMatch(/^[1-9]\d \d+\.\d\d$/);

  expect(await dev.pressCtrlC()).toBe(0);
  expect(readdirSync(temporary)).toEqual([]);
  await expect(fetch(url)).rejects.toThrow("fetch failed");
}, 120_000);

test("a save of a .tsx or a .jsx file keeps the state of components, which the inspector shows", async () => {
  const files = (heading, step) => ({
    "pages/index.tsx": `import { definePage } from "wirebind";
      import { STEP, Stepper } from "../stepper.jsx";
      export default definePage({ view: () => <main><h1>${heading} by {STEP}</h1><Stepper /><Stepper /></main> });`,
    "stepper.jsx": `import { defineComponent, defineMethod } from "wirebind";
      export const STEP = ${step}n;
      const add = defineMethod("add", ({ count }) => [{ count: count + STEP }]);
      export const Stepper = defineComponent({
        name: "Stepper",
        initialState: { count: 0n },
        methods: [add],
        view: ({ count }) => <button onClick={add}>{count}</button>,
      });`,
  });
  const folder = writeFolder(files("One", 1));
  const url = await launch(["dev", folder]).url();
  const page = await browser.open(url);
  async function save(name, ...version) {
    writeFileSync(join(folder, name), files(...version)[name]);
  }
  await page.click("button >> nth=1");
  await expectText(page, "button", ["0", "1"]);

  await save("stepper.jsx", "One", 10);
  await expectVersion(page, "One by 10");
  await expectText(page, "button", ["0", "1"]);
  await save("pages/index.tsx", "Two", 10);
  await expectVersion(page, "Two by 10");
  await page.click("button >> nth=1");
  await expectText(page, "button", ["0", "11"]);

  const inspector = await browser.open(`${url}/_wb/inspector`);
  await expectText(inspector, "details >> nth=0 >> h3:has-text('Stepper') + pre", [
    '{\n  "count": "0n"\n}',
    '{\n  "count": "11n"\n}',
  ]);
}, 120_000);

test("an app that names the memory backend keeps its state too", async () => {
  const { dev, save } = startDev(counterPage(), {
    "app.ts": `import { createApp, memory } from "wirebind";
      export default createApp({ pagesDir: "pages", backend: memory() });`,
  });
  const page = await browser.open(await dev.url());
  await page.click("#add");
  await expectText(page, "output", "1");
  save(counterPage({ heading: "Two" }));
  await expectVersion(page, "Two");
  await expectText(page, "output", "1");
});

test("it starts with broken code, and outlives a load that hangs and a crash", async () => {
  const { dev, save } = startDev("const broken = ;");
  const page = await browser.open(await dev.url(), { connected: false });
  await expectOverlay(page, /> +1 \| const broken = ;/);

  save('console.log("Hanging"); await new Promise(() => {});');
  await until(() => dev.output.includes("Hanging"), PATIENT);
  save(`process.send?.("ready");${counterPage({ step: "process.exit(1)" })}`);
  await expectVersion(page, "One");

  await page.click("#add");
  await expectOverlay(page, /The app's process ended/);
  save(counterPage({ heading: "Two" }));
  await expectVersion(page, "Two");
}, 120_000);

test("Ctrl+C during the first load leaves nothing", async () => {
  const { dev, temporary } = startDev('console.log("Hanging"); await new Promise(() => {});');
  await until(() => dev.output.includes("Hanging"), PATIENT);
  expect(await dev.pressCtrlC()).toBe(0);
  expect(readdirSync(temporary)).toEqual([]);
});
