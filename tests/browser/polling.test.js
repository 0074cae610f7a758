import { once } from "node:events";
import { createServer, request } from "node:http";
import { expect, test } from "@jest/globals";
import { defineMethod } from "wirebind";
import { listenOn, startPage } from "../support/app.js";
import { expectText, useBrowser } from "../support/browser.js";

const browser = useBrowser();
const add = defineMethod("add", ({ count }) => [{ count: count + 1 }]);

test("a page goes live through a proxy that refuses upgrades", async () => {
  const { port } = await startPage('<button wb-on-click="add" wb-text="count"></button>', {
    initialState: { count: 0 },
    methods: [add],
  });
  const proxy = createServer(async (incoming, response) => {
    const { method, url: path, headers } = incoming;
    const sent = incoming.pipe(request({ host: "127.0.0.1", port, method, path, headers }));
    const [reply] = await once(sent, "response").catch(() => []);
    if (reply) reply.pipe(response.writeHead(reply.statusCode, reply.headers));
    else response.destroy();
  }).on("upgrade", (_incoming, socket) => socket.destroy());
  const page = await browser.open((await listenOn(proxy)).url);
  await page.click("button");
  await page.click("button");
  await expectText(page, "button", "2");
  expect(await page.getAttribute("html", "wb-status")).toBe("connected");
});
