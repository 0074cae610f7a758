// The gallery's process lets a tab sleep only after a minute, so its pages are served here with a short grace.
import { fileURLToPath } from "node:url";
import { createApp } from "wirebind";
import { eventually, expectText, useBrowser } from "../support/browser.js";

const browser = useBrowser();

test("a chat tab that slept shows what was said in the meantime", async () => {
  const app = createApp({ pagesDir: fileURLToPath(new URL("../../examples/pages", import.meta.url)), graceMs: 50 });
  const server = await app.listen({ port: 0 });
  browser.defer(server.close);

  let isOnline = true;
  let link;
  const before = (page) =>
    page.routeWebSocket(/_wb/, (socket) => {
      if (!isOnline) return socket.close();
      link = [socket, socket.connectToServer()];
    });
  const sleeper = await browser.open(`${server.url}/chat`, { before });
  const talker = await browser.open(`${server.url}/chat`);
  for (const page of [sleeper, talker]) {
    await page.getByLabel("#general").check();
    await expectText(page, ".empty", "No messages in #general yet.");
  }

  isOnline = false;
  for (const end of link) await end.close();
  await eventually(() => expect(app.inspect().map(({ phase }) => phase)).toContain("asleep"));
  await talker.fill("#new-message", "While you were out");
  await talker.keyboard.press("Enter");
  await expectText(talker, "#messages p", "While you were out");

  isOnline = true;
  await sleeper.evaluate(() => dispatchEvent(new Event("online")));
  await expectText(sleeper, "#messages p", "While you were out");
});
