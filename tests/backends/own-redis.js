// A Redis for one test file, and a connection by which its tests play another process.
import { afterAll, beforeAll } from "@jest/globals";
import { Redis } from "ioredis";
import { afterTest } from "../support/app.js";
import { startRedis } from "../support/redis.js";

export let server;
export let store;

export function useRedis() {
  beforeAll(async () => {
    server = await startRedis();
    store = new Redis(server.url, { protocol: 2 });
  });
  afterAll(() => {
    store?.disconnect();
    return server?.stop();
  });
}

/** Makes the test the living owner of the page at `key`. */
export async function becomeOwner(prefix, key) {
  await store.set(`${prefix}:process:owner`, "");
  await store.hset(key, "owner", "owner token");
}

/** Gives a list that fills with what is published on `bus`, each text passed through `read`. */
export async function listen(bus, read = String) {
  const subscriber = store.duplicate();
  afterTest(() => subscriber.disconnect());
  const heard = [];
  await subscriber.on("message", (_channel, text) => heard.push(read(text))).subscribe(bus);
  return heard;
}
