import { once } from "node:events";
import { createServer } from "node:http";
import { expect, test } from "@jest/globals";
import express from "express";
import { createApp, defineMethod } from "wirebind";
import WebSocket, { WebSocketServer } from "ws";
import { afterTest, listenOn, writeFolder } from "../support/app.js";
import { expectText, useBrowser } from "../support/browser.js";
import { rawRequest } from "../support/http.js";
import { joinPage } from "../support/socket.js";

const browser = useBrowser();
const increment = defineMethod("increment", (state) => [{ count: state.count + 1 }]);

async function attachTo(server, options) {
  const address = await listenOn(server);
  const attachment = createApp({ initialState: { count: 0 }, methods: [increment], ...options }).attach(server);
  afterTest(() => attachment.close());
  return { attachment, ...address };
}

test("a page that Express serves is live, and Express keeps its own routes", async () => {
  const site = express()
    .get("/", (_request, response) =>
      response.send(
        '<script src="/live/_wb/client.js" defer></script><button wb-on-click="increment" wb-text="count"></button>',
      ),
    )
    .post("/live/echo", express.json(), (request, response) => response.json(request.body))
    .get("/live/own.txt", (_request, response) => response.send("from Express"));
  const publicDir = writeFolder({ "a.txt": "from Wirebind" });
  const { url, port } = await attachTo(createServer(site), { basePath: "/live", publicDir });

  const page = await browser.open(url);
  await page.click("button");
  await expectText(page, "button", "1");

  const posted = { method: "POST", headers: { "content-type": "application/json" }, body: '{"a":1}' };
  expect((await rawRequest(port, "/live/echo", posted)).text).toBe('{"a":1}');
  expect((await rawRequest(port, "/live/a.txt")).text).toBe("from Wirebind");
  expect((await rawRequest(port, "/live/own.txt")).text).toBe("from Express");
  expect((await rawRequest(port, "/missing")).text).toContain("Cannot GET /missing");
});

test("another WebSocket server, added later, keeps its upgrades and never sees ours", async () => {
  const server = createServer();
  const { url } = await attachTo(server);
  new WebSocketServer({ server, path: "/other" }).on("connection", (socket) => socket.send("other"));

  const other = new WebSocket(`${url.replace("http", "ws")}/other`);
  afterTest(() => other.terminate());
  expect(String((await once(other, "message"))[0])).toBe("other");
  expect(await (await joinPage(url)).call("increment")).toMatchObject({ patch: { count: 1 } });
});

test("an upgrade that nobody wants is answered as a plain request, as Node would", async () => {
  const { port } = await attachTo(createServer((_request, response) => response.end("plain")));
  const headers = { connection: "upgrade", upgrade: "h2c" };
  expect(await rawRequest(port, "/", { headers })).toMatchObject({ status: 200, text: "plain" });
});

test.each([false, true])("an offer of h2c leaves Express its body (with other sockets: %s)", async (hasSockets) => {
  const site = express().post("/echo", express.urlencoded(), (request, response) => response.json(request.body));
  const server = createServer(site);
  if (hasSockets) new WebSocketServer({ server });
  const { port } = await attachTo(server);
  const headers = { connection: "upgrade", upgrade: "h2c", "content-type": "application/x-www-form-urlencoded" };
  expect((await rawRequest(port, "/echo", { method: "POST", headers, body: "a=1" })).text).toBe('{"a":"1"}');
});

test("a server that refuses bodies where none belong still answers HEAD and 304", async () => {
  const { port } = await attachTo(createServer({ rejectNonStandardBodyWrites: true }));
  const { headers } = await rawRequest(port, "/_wb/client.js", { method: "HEAD" });
  expect((await rawRequest(port, "/_wb/client.js", { headers: { "if-none-match": headers.etag } })).status).toBe(304);
});

test("closing takes Wirebind off and leaves the server running", async () => {
  const { attachment, url, port } = await attachTo(createServer((_request, response) => response.end("own")));
  const client = await joinPage(url);
  await attachment.close();
  expect(await client.closed).toBe(1001);
  expect((await rawRequest(port, "/_wb/client.js")).text).toBe("own");
});

test("an Express app in place of its server is refused with the cure", () => {
  expect(() => createApp().attach(express())).toThrow(/pass what app.listen\(\) returns/);
});
