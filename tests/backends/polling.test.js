import { afterAll, beforeAll, expect, test } from "@jest/globals";
import { CLOSED } from "../../packages/protocol/polling.ts";
import { writeFolder } from "../support/app.js";
import { openLink } from "../support/poll.js";
import { startRedis } from "../support/redis.js";
import { until } from "../support/wait.js";
import { startCounter } from "./start-counter.js";

let server;
beforeAll(async () => {
  server = await startRedis();
});
afterAll(() => server?.stop());

test("polls that are dealt in turn leave the instance where it is, and it outlives that process", async () => {
  const env = { REDIS_URL: server.url, PUBLIC_DIR: writeFolder({}) };
  const [owner, other] = await Promise.all([startCounter(env), startCounter(env)]);
  const ports = [owner.port, other.port, other.port];
  const link = await openLink(ports);
  const { page } = await link.join({ tab: "tab" });
  for (let count = 1; count <= 6; count++) {
    expect((await link.call("add")).patch).toEqual({ count });
    expect([await owner.countPages(), await other.countPages()]).toEqual([1, 0]);
  }

  ports.shift();
  await owner.stop("SIGKILL");
  const { status, text } = await link.ask("wait", link.frames.length);
  expect(status === 503 || text === CLOSED).toBe(true);
  const next = await until(async () => {
    const attempt = await openLink(ports);
    return (await attempt.join({ page, tab: "tab" }))?.state?.count === 6 && attempt;
  });
  await next.send({ t: "call", id: 6, method: "add" });
  expect((await next.call("add", {}, 7)).patch).toEqual({ count: 7 });
});
