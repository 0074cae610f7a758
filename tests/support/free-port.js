// The benchmark reaches this file through redis.js, so it must not import Jest.
import { once } from "node:events";
import { createServer } from "node:net";

/** A loopback port that was free a moment ago, for a program that cannot listen on port 0. */
export async function freePort() {
  const probe = createServer();
  await once(probe.listen(0, "127.0.0.1"), "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}
