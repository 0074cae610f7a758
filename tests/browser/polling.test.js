import { writeFileSync } from "node:fs";
import { expect, test } from "@jest/globals";
import { defineMethod, dom, html } from "wirebind";
import { shop } from "../sessions/shop.js";
import { startApp, startPage, writeFolder } from "../support/app.js";
import { expectStatus, expectText, until, useBrowser } from "../support/browser.js";
import { collectComplaints } from "../support/console.js";
import { siteOptions, startSite } from "../support/inline-site.js";
import { NO_PINGS } from "../support/poll.js";
import { startProxy } from "../support/proxy.js";
import { receiver } from "../support/uploads.js";

const browser = useBrowser();

const BODY = `<output wb-text="count"></output> <ol id="rows"></ol> <p wb-text="news"></p>
<input type="file" name="file" wb-on-change="attach"> <b wb-text="got.0.name"></b>`;

/** It leaves a row for each run, so that a call or an update that came twice would show. */
const add = defineMethod("add", ({ count }) => [
  { count: count + 1 },
  [dom.addChild({ parent: dom.id("rows"), child: dom.fromString(html`<li>${count + 1}</li>`) })],
]);

async function start(upgrades, options) {
  const methods = [add, receiver("attach", {})];
  const started = await startPage(BODY, { initialState: { count: 0, news: "" }, methods, ...options });
  return { ...started, proxy: await startProxy(started.port, upgrades) };
}

const call = (page) => page.evaluate(() => Wirebind.call("add"));
const polls = ({ requests }, kinds) => requests.filter((url) => new RegExp(`do=(${kinds})`).test(url));
const upTo = (count) => Array.from({ length: count }, (_, at) => `${at + 1}`);

test("where upgrades are refused and replies dropped, calls count once, also across each switch", async () => {
  const { proxy, app } = await start("pass");
  const page = await browser.open(proxy.url);
  await page.evaluate(() => {
    window.made = [];
    window.timer = setInterval(() => window.made.push(Wirebind.call("add")), 40);
  });
  const goesOn = () => {
    const { count } = app.inspect()[0].state;
    return until(() => app.inspect()[0].state.count > count + 10);
  };
  await goesOn();

  let replies = 0;
  proxy.upgrades = "refuse";
  proxy.drops = (url) => /do=(wait|send)/.test(url) && ++replies % 3 === 0;
  for (const tunnel of proxy.tunnels) tunnel.destroy();
  await until(() => replies > 20);
  await goesOn();
  proxy.upgrades = "pass";
  await until(() => proxy.tunnels.size > 0 && polls(proxy, "close").length > 0, { timeoutMs: 20_000 });
  await goesOn();

  const made = await page.evaluate(async () => {
    clearInterval(window.timer);
    return (await Promise.all(window.made)).length;
  });
  await expectText(page, "li", upTo(made));
  const before = polls(proxy, "send").length;
  await call(page);
  expect([app.inspect()[0].state.count, polls(proxy, "send").length]).toEqual([made + 1, before]);
});

test("where upgrades hang, eight tabs are live and leave connections for a load, a call and an upload", async () => {
  const { proxy, app } = await start("hang");
  const tabs = await Promise.all(upTo(8).map(() => browser.open(proxy.url, { connected: false })));
  await until(() => app.stats().pages.attached === 8, { timeoutMs: 30_000 });
  app.broadcast("clients", [{ news: "Hello" }]);
  for (const tab of tabs) {
    await expectText(tab, "p", "Hello");
    await call(tab);
    await expectText(tab, "li", "1");
  }
  // If the tabs held all six connections, these would wait for longer than the test does.
  await (await browser.context.newPage()).goto(proxy.url, { timeout: 8000 });
  await tabs[0].setInputFiles("input", { name: "a.txt", mimeType: "text/plain", buffer: Buffer.from("a") });
  await expectText(tabs[0], "b", "a.txt");
  expect(polls(proxy, "take").length).toBeGreaterThan(0);
});

test("a tab that starts to poll after three newer ones keeps no request waiting", async () => {
  const { proxy } = await start("refuse", NO_PINGS);
  const held = [];
  const before = (tab) => tab.route(/do=open/, (route) => held.push(route));
  const oldest = await browser.open(proxy.url, { connected: false, before });
  await until(() => held[0]);
  await Promise.all(upTo(3).map(() => browser.open(proxy.url)));
  await until(() => polls(proxy, "wait&from=1").length === 3);
  await held[0].continue();
  await expectStatus(oldest, "connected");
  await until(() => polls(proxy, "take").length > 0);
});

test("Firefox, which cannot cancel an upgrade that hangs, does not soon try another", async () => {
  const { proxy } = await start("hang");
  const [inFirefox, elsewhere] = [[], []];
  const firefox = await browser.newPage({ userAgent: "Gecko/20100101 Firefox/153.0" });
  await firefox.on("websocket", (socket) => inFirefox.push(socket)).goto(proxy.url);
  await expectStatus(firefox, "connected");
  const { length } = inFirefox;
  await browser.open(proxy.url, { before: (tab) => tab.on("websocket", (socket) => elsewhere.push(socket)) });
  await until(() => elsewhere.length >= 3);
  expect(inFirefox).toHaveLength(length);
});

test("a restart of the server does not bring on polling", async () => {
  const { proxy, server, port } = await start("pass");
  const page = await browser.open(proxy.url);
  // As after an earlier outage. While the server is away, the part could not be fetched.
  const [version] = /\w{10}/.exec((await fetch(`${proxy.url}/_wb/client.js`)).headers.get("etag"));
  await page.evaluate((url) => import(url).then(() => {}), `/_wb/poll.js?v=${version}#0`);
  await server.close();
  await until(() => polls(proxy, "probe").length > 0);
  await startApp({ initialState: { count: 5 }, methods: [add] }, port);
  await expectText(page, "output", "5");
  await call(page);
  expect(polls(proxy, "open")).toEqual([]);
});

test("a page that polls follows live links, signs in, and takes its leave", async () => {
  const { site, ran } = shop();
  const { port, app } = await startSite(site);
  const page = await browser.open((await startProxy(port, "refuse")).url);
  await page.evaluate(() => Object.assign(window, { isSame: true }).isSame);
  await page.click("#about");
  await expectText(page, "h1", "/about guest");
  await page.click("#in");
  await expectText(page, "h1", "/account ann Welcome");
  await expectStatus(page, "connected");
  expect([ran, await page.evaluate(() => window.isSame)]).toEqual([["signIn"], true]);
  await page.goto("about:blank");
  await until(() => app.stats().sockets === 0);
});

test("a page on an allowed origin polls, and its last call outlives it", async () => {
  const files = writeFolder({});
  const home = await startApp({ publicDir: files });
  const { proxy, app } = await start("refuse", { allowedOrigins: [home.url] });
  writeFileSync(`${files}/other.html`, `<script src="${proxy.url}/_wb/client.js" defer></script>${BODY}`);
  const page = await browser.open(`${home.url}/other.html`);
  await call(page);
  await page.evaluate(() => addEventListener("beforeunload", () => void Wirebind.call("add")));
  await page.goto("about:blank");
  await until(() => app.stats().sockets === 0 && app.inspect()[0].state.count === 2);
});

test("a page that is left while its socket opens has no complaint, and one that is refused has", async () => {
  const { proxy } = await start("hang");
  const complaints = collectComplaints(browser.context);
  const page = await browser.open(proxy.url, { connected: false });
  await expectStatus(page, "connecting");
  proxy.upgrades = "refuse";
  await page.reload();
  expect(await until(() => complaints[0])).toContain("403");
});

test("a call that a proxy finds too large fails alone, also in a batch, and later calls run", async () => {
  const { proxy } = await start("refuse");
  proxy.maxBodyBytes = 4000;
  const page = await browser.open(proxy.url);
  const outcomes = await page.evaluate(() =>
    Promise.all(
      [1, 5000, 2500, 2500, 50_000, 1].map((length) =>
        Wirebind.call("add", { value: "x".repeat(length) }).then(
          () => "ran",
          ({ code }) => code,
        ),
      ),
    ),
  );
  expect(outcomes).toEqual(["ran", "too_large", "ran", "ran", "too_large", "ran"]);
  await expectText(page, "li", upTo(4));
  expect(polls(proxy, "open")).toHaveLength(1);
});

test.each(["pass", "refuse"])("a URL with user:password@ works where the proxy's upgrades %s", async (upgrades) => {
  const { site } = shop();
  const { port, server } = await startSite(site);
  const proxy = Object.assign(await startProxy(port, upgrades), { login: "ann:secret" });
  const page = await browser.open(proxy.url.replace("//", "//ann:secret@"));
  await page.evaluate(() => Object.assign(window, { isSame: true }).isSame);
  await page.click("#about");
  await expectText(page, "h1", "/about guest");
  await page.click("#in");
  await expectText(page, "h1", "/account ann Welcome");
  await page.goBack();
  await expectText(page, "h1", "/about ann");
  await expectStatus(page, "connected");
  await server.close();
  const { app } = await startApp(siteOptions(site), port);
  await until(() => app.stats().pages.attached === 1);
  expect(await page.evaluate(() => window.isSame)).toBe(true);
});

test("a page whose URL has user:password@ uploads a file", async () => {
  const { proxy } = await start("pass");
  proxy.login = "ann:secret";
  const page = await browser.open(proxy.url.replace("//", "//ann:secret@"));
  await page.setInputFiles("input", { name: "a.txt", mimeType: "text/plain", buffer: Buffer.from("a") });
  await expectText(page, "b", "a.txt");
});
