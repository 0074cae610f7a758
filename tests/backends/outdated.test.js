import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { defineMethod, memory } from "wirebind";
import { startApp, writeFolder } from "../support/app.js";
import { eventually, expectStatus, expectText, expectValue, useBrowser } from "../support/browser.js";

const browser = useBrowser();
const CONTROLS = `<button wb-on-click="add" wb-text="count"></button> <input id="draft"> <input id="tick" type="checkbox">`;

const pagesOf = (title, options = "") =>
  writeFolder({
    "index.mjs": `import { defineMethod, definePage, html } from "wirebind";
      export default definePage({
        initialState: { count: 0 },
        methods: [defineMethod("add", (state) => [{ count: state.count + 1 }])],
        render: () => html\`<h1>${title}</h1> ${CONTROLS}\`,
        ${options}
      });`,
  });

/** Opens a tab with a count of 1, typed text and a ticked box. */
async function openTab(options, before) {
  const file = join(writeFolder({}), "state");
  let running = await startApp({ ...options, backend: memory({ file }) });
  const page = await browser.open(running.url, {
    async before(page) {
      await page.addInitScript(() => {
        sessionStorage.loads = Number(sessionStorage.loads ?? 0) + 1;
        // The client has one interval, the wait for a reload. The test moves it by hand.
        window.setInterval = (tick, everyMs) => {
          window.waiting = { tick, everyMs };
          return -1;
        };
      });
      await before?.(page);
    },
  });
  await page.click("button");
  await expectText(page, "button", "1");
  await page.check("#tick");
  await page.fill("#draft", "half a thought");

  const read = (get) => eventually(async () => [await page.evaluate(get)]).then(([value]) => value);
  const tab = {
    page,
    loads: () => read(() => Number(sessionStorage.loads)),
    waitMs: () => read(() => window.waiting?.everyMs),
    /** Lets one interval pass. True if the tab then began to reload. */
    tick: () =>
      page.evaluate(() => {
        window.waiting.tick();
        return "wirebind" in sessionStorage;
      }),
    async reload() {
      const loads = await tab.loads();
      await eventually(async () => (await tab.loads()) > loads || (await tab.tick()));
      await eventually(async () => expect(await tab.loads()).toBe(loads + 1));
      await expectStatus(page, "connected");
    },
    async deploy(release) {
      await running.server.close();
      await expectStatus(page, "reconnecting");
      running = await startApp({ backend: memory({ file }), ...release }, running.port);
    },
    async expectKept(count) {
      await expectValue(page, "#draft", "half a thought");
      expect(await page.isChecked("#tick")).toBe(true);
      await expectText(page, "button", `${count}`);
      await page.click("button");
      await expectText(page, "button", `${count + 1}`);
    },
  };
  return tab;
}

/** Serves the client under another version for as long as `isOld()`. */
const serveOldClient = (isOld) => (page) =>
  page.route("**/_wb/client.js*", async (route) => {
    const response = await route.fetch();
    const [, version] = /"(.+)"/.exec(response.headers().etag);
    const text = await response.text();
    await route.fulfill({ contentType: "text/javascript", body: isOld() ? text.replaceAll(version, "older") : text });
  });

test("the same release causes no reload; each changed page causes one, and state and typed text are kept", async () => {
  const tab = await openTab({ pagesDir: pagesOf("One") });
  await tab.deploy({ pagesDir: pagesOf("One") });
  await tab.expectKept(1);
  expect([await tab.loads(), await tab.waitMs()]).toEqual([1, undefined]);

  for (const count of [2, 3]) {
    await tab.deploy({ pagesDir: pagesOf(`Release ${count}`) });
    await tab.reload();
    await expectText(tab.page, "h1", `Release ${count}`);
    await tab.expectKept(count);
    expect([await tab.loads(), await tab.waitMs()]).toEqual([count, undefined]);
  }
});

test("another version reloads plain HTML, but not during typing, an unanswered call or a debounce", async () => {
  const gates = [];
  const options = {
    initialState: { count: 0 },
    methods: [
      defineMethod("add", (state) => [{ count: state.count + 1 }]),
      defineMethod("slow", () => new Promise((open) => gates.push(open))),
    ],
    publicDir: writeFolder({
      "index.html": `<!doctype html><script src="/_wb/client.js" defer></script> ${CONTROLS}
        <a wb-on-click="slow" wb-debounce="600000">Later</a>`,
    }),
  };
  const tab = await openTab({ ...options, version: "a" });
  const { page } = tab;
  await tab.deploy({ ...options, version: "b" });
  await expectStatus(page, "connected");
  for (const key of ["!", "Backspace", "!", "Backspace"]) {
    await page.press("#draft", key);
    expect(await tab.tick()).toBe(false);
  }
  await page.click("a");
  await page.focus("#draft");
  for (let round = 0; round < 4; round++) expect(await tab.tick()).toBe(false);
  await eventually(() => gates.length === 1);
  gates[0]();

  await tab.reload();
  await eventually(() => page.evaluate(() => document.activeElement.id === "draft"));
  await tab.expectKept(1);
  expect([await tab.waitMs(), gates.length]).toEqual([undefined, 1]);
});

test("an older client reloads, and waits three times as long whenever that brings the old one again", async () => {
  let isOld = true;
  const tab = await openTab({ pagesDir: pagesOf("One") }, (page) =>
    Promise.all([
      serveOldClient(() => isOld)(page),
      // As a process of the old release would answer.
      page.route("**/morph.js?v=older", async (route) => {
        const { etag } = (await route.fetch({ url: new URL("client.js", route.request().url()).href })).headers();
        await route.fulfill({
          response: await route.fetch({
            url: route
              .request()
              .url()
              .replace("older", /"(.+)"/.exec(etag)[1]),
          }),
        });
      }),
    ]),
  );
  const firstMs = await tab.waitMs();
  await tab.reload();
  expect(await tab.waitMs()).toBe(firstMs * 3);
  isOld = false;
  await expectValue(tab.page, "#draft", "half a thought");
  await tab.reload();
  await tab.expectKept(1);
  expect(await tab.waitMs()).toBeUndefined();
});

test("an older client whose instance is gone reloads, and keeps typed text", async () => {
  let isOld = true;
  const tab = await openTab(
    { pagesDir: pagesOf("One") },
    serveOldClient(() => isOld),
  );
  isOld = false;
  await tab.deploy({ pagesDir: pagesOf("Two"), backend: memory() });
  await tab.reload();
  await expectText(tab.page, "h1", "Two");
  await tab.expectKept(0);
  expect(await tab.waitMs()).toBeUndefined();
});

test("with another stateVersion and no migrate, the page starts afresh and keeps typed text", async () => {
  const tab = await openTab({ pagesDir: pagesOf("One") });
  await tab.deploy({ pagesDir: pagesOf("Two", "stateVersion: 2") });
  await expectText(tab.page, "h1", "Two");
  await tab.expectKept(0);
  expect(await tab.waitMs()).toBeUndefined();
});
