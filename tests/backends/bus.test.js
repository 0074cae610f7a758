import { expect, test } from "@jest/globals";
import { Bus } from "../../packages/redis/bus.ts";
import { RedisLink } from "../../packages/redis/link.ts";
import { afterTest } from "../support/app.js";
import { startRedis } from "../support/redis.js";
import { eventually } from "../support/wait.js";

const QUIET = { info() {}, warn() {}, error() {} };

async function openBus(onNotice) {
  const server = await startRedis();
  afterTest(server.stop);
  const link = await RedisLink.connect({ url: server.url }, QUIET);
  const bus = new Bus(link, "test", onNotice, () => {});
  afterTest(() => [bus.close(), link.close()]);
  const expectNoSubscriber = () =>
    eventually(async () => expect(await server.command("PUBSUB", "NUMSUB", bus.channel)).toEqual([bus.channel, 0]));
  return { bus, expectNoSubscriber };
}

test("nothing is heard after close, not even what has arrived already", async () => {
  const heard = [];
  const { bus, expectNoSubscriber } = await openBus((notice) => {
    if (notice.kind === "reset" && heard.push(notice.from)) bus.close();
  });
  await bus.start();
  for (const from of ["a", "b", "c"]) bus.send({ kind: "reset", from });
  await expectNoSubscriber();
  expect(heard).toEqual(["a"]);
});

test("a bus that is closed while it starts leaves no subscription", async () => {
  const { bus, expectNoSubscriber } = await openBus(() => {});
  const started = bus.start();
  bus.close();
  await started;
  await expectNoSubscriber();
});
