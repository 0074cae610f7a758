import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { defineMethod, memory } from "wirebind";
import { startApp, writeFolder } from "../support/app.js";
import { joinPage } from "../support/socket.js";
import { eventually } from "../support/wait.js";
import { counter, gate, open } from "../views/open.jsx";

function diary() {
  const events = [];
  const note = (name) => (ctx) => void events.push(`${name} ${ctx.connected}`);
  return { events, live: { onConnect: note("connect"), onDisconnect: note("disconnect"), onClose: note("close") } };
}

test("it runs when the socket goes, long before the page ends, and its result is kept", async () => {
  const { events, live } = diary();
  const onDisconnect = (ctx) => {
    live.onDisconnect(ctx);
    return [{ isWaiting: false }];
  };
  const { url } = await startApp({ ...live, onDisconnect, initialState: { isWaiting: true } });
  const ann = await joinPage(url, { tab: "tab" });
  ann.socket.terminate();
  await eventually(() => expect(events).toEqual(["connect true", "disconnect false"]));
  expect((await joinPage(url, { page: ann.page, tab: "tab" })).state).toEqual({ isWaiting: false });
});

test("a socket that replaces another comes after that one's onDisconnect", async () => {
  const { events, live } = diary();
  const { url } = await startApp(live);
  const ann = await joinPage(url, { tab: "tab" });
  const again = await joinPage(url, { page: ann.page, tab: "tab" });
  await ann.closed;
  await again.call("get", { key: "none" });
  expect(events).toEqual(["connect true", "disconnect true", "connect true"]);
});

test.each([
  ["ends", () => undefined, ["disconnect false", "close false"]],
  ["is stored", () => memory({ file: join(writeFolder({}), "state") }), ["disconnect false"]],
])("it runs once at a shutdown where the page %s", async (_name, backend, expected) => {
  const { events, live } = diary();
  const { url, server } = await startApp({ ...live, backend: backend() });
  await joinPage(url);
  await server.close();
  expect(events.slice(1)).toEqual(expected);
});

test.each([true, false])("the end of a page does not drop it (socket gone first: %s)", async (goesFirst) => {
  const { events, live } = diary();
  const held = gate();
  const { url, app } = await startApp({ ...live, methods: [defineMethod("wait", () => held)] });
  const ann = await joinPage(url);
  ann.call("wait");
  await eventually(() => app.stats().calls === 1);
  if (goesFirst) ann.socket.terminate();
  await eventually(() => app.stats().pages.attached === (goesFirst ? 0 : 1));
  await app.disconnect(() => true);
  held.resolve();
  await eventually(() => expect(events).toEqual(["connect true", "disconnect false", "close false"]));
});

test("a component has it too, also when it goes while the socket stays", async () => {
  const { events, live } = diary();
  const Queue = counter("Queue", live);
  const page = await open(({ isShown }) => isShown && <Queue />, { isShown: true });
  page.disconnect();
  await page.app.settle();
  await page.connect();
  await page.put({ isShown: false });
  expect(events).toEqual(["connect true", "disconnect false", "connect true", "disconnect false", "close false"]);
});
