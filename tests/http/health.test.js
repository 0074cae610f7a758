import { expect, test } from "@jest/globals";
import { redis } from "wirebind/redis";
import { afterTest, startApp } from "../support/app.js";
import { rawRequest } from "../support/http.js";
import { startRedis } from "../support/redis.js";
import { joinPage } from "../support/socket.js";
import { eventually } from "../support/wait.js";

const check = ({ port }, path = "/health") =>
  rawRequest(port, path).then(({ status, text }) => `${status} ${text.trim()}`);

test("the health check needs no identity, and lies under the base path", async () => {
  const running = await startApp({ healthPath: "/health", basePath: "/app", authenticate: () => null });
  expect(await check(running, "/app/health?probe=1")).toBe("200 ok");
});

test("at shutdown it fails first, while pages are still served", async () => {
  const running = await startApp({ healthPath: "/health", drainMs: 1500 });
  const closed = running.server.close();
  const [health, page] = await Promise.all([check(running), joinPage(running.url)]);
  expect([health, page.state]).toEqual(["503 stopping", {}]);
  await closed;
  await expect(check(running)).rejects.toThrow("ECONNREFUSED");
});

test("it fails while Redis is away", async () => {
  const server = await startRedis();
  afterTest(server.stop);
  const running = await startApp({ healthPath: "/health", backend: redis({ url: server.url }) });
  const expectHealth = (expected) => eventually(async () => expect(await check(running)).toBe(expected));
  await expectHealth("200 ok");
  await server.kill();
  await expectHealth("503 backend unavailable");
  await server.start();
  await expectHealth("200 ok");
});
