// A Redis for one test file, and a connection by which its tests play another process.
import { afterAll, beforeAll } from "@jest/globals";
import { Redis } from "ioredis";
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
