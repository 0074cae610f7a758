// Tests share a Chromium and its contexts. These run in order, and each finds nothing of the one before.
import { once } from "node:events";
import { createServer } from "node:http";
import { useBrowser } from "../support/browser.js";

const browser = useBrowser();
let downloads = 0;
const server = createServer((request, response) => {
  if (request.url !== "/cached.js")
    response.setHeader("content-type", "text/html").end('<script src="/cached.js"></script>');
  else response.setHeader("cache-control", "max-age=3600").end(`window.download = ${++downloads}`);
});

beforeAll(() => once(server.listen(0, "127.0.0.1"), "listening"));
afterAll(() => server.close().closeAllConnections());

const heard = [];
const TRACES = {
  "cookies, storage and history": (page) =>
    page.evaluate(async () => {
      await cookieStore.set("a", "1");
      localStorage.a = sessionStorage.a = window.name = "1";
      history.pushState(null, "", "/next");
      await new Promise((resolve) => indexedDB.open("a").addEventListener("success", resolve));
    }),
  "a listener": (page) => page.context().on("request", (request) => heard.push(request.url())),
  "a script": (page) => page.context().addInitScript("window.name = 'scripted'"),
  "a clock": (page) => page.clock.setFixedTime(0),
  "no network": (page) => page.context().setOffline(true),
  nothing() {},
};

test.each(Object.keys(TRACES))("a test starts clean, and leaves %s", async (trace) => {
  const expectedDownload = downloads + 1;
  const page = await browser.open(`http://127.0.0.1:${server.address().port}`, { connected: false });
  const found = await page.evaluate(async () => ({
    stored: [document.cookie, window.name, ...Object.keys(localStorage), ...Object.keys(sessionStorage)].join(""),
    databases: await indexedDB.databases(),
    entries: history.length,
    download: window.download,
    hasRealTime: Date.now() > 0,
  }));
  expect(found).toEqual({ stored: "", databases: [], entries: 2, download: expectedDownload, hasRealTime: true });
  expect(heard).toEqual([]);
  await TRACES[trace](page);
});
