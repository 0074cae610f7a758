import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Redis } from "ioredis";
import { programPath } from "../../scripts/programs.js";
import { freePort } from "./free-port.js";
import { eventually } from "./wait.js";

const HOST = "127.0.0.1";
const SLOTS = 16_384;

/** Starts a real redis-server on loopback. `command("GET", "key")` talks to it; `kill` and `start` restart it with its files. */
export const startRedis = (...flags) => launch("", flags);

/** Starts a real sentinel that watches `primary` under the name "main". */
export const startSentinel = (primary) => launch(`sentinel monitor main ${HOST} ${primary.port} 1\n`, ["--sentinel"]);

async function launch(config, flags) {
  const folder = mkdtempSync(join(tmpdir(), "wirebind-redis-"));
  const file = join(folder, "redis.conf");
  writeFileSync(file, config);
  const port = await freePort();
  let child;

  async function command(...words) {
    const client = new Redis({ host: HOST, port, retryStrategy: () => null, protocol: 2, disconnectTimeout: 100 }).on(
      "error",
      () => {},
    );
    try {
      return await client.call(...words);
    } finally {
      client.disconnect();
    }
  }
  async function start() {
    const settings = [file, "--bind", HOST, "--port", port, "--dir", folder, "--save", "", ...flags];
    child = spawn(programPath("redis-server"), settings.map(String), { stdio: "ignore" });
    await eventually(() => command("PING"));
  }
  async function kill() {
    if (child.exitCode !== null || child.signalCode !== null) return;
    child.kill("SIGKILL");
    await once(child, "exit");
  }
  async function stop() {
    await kill();
    rmSync(folder, { recursive: true, force: true });
  }

  await start();
  return { url: `redis://${HOST}:${port}`, port, command, start, kill, stop };
}

/** Starts a cluster of three masters. Its `url` is the first node's. */
export async function startCluster() {
  const nodes = [];
  for (let index = 0; index < 3; index++) {
    const busPort = await freePort();
    const node = await startRedis("--cluster-enabled", "yes", "--cluster-port", busPort);
    const [from, to] = [index, index + 1].map((at) => Math.floor((at * SLOTS) / 3));
    await node.command("CLUSTER", "ADDSLOTSRANGE", from, to - 1);
    for (const other of nodes) await other.command("CLUSTER", "MEET", HOST, node.port, busPort);
    nodes.push(node);
  }
  for (const node of nodes)
    await eventually(async () => (await node.command("CLUSTER", "INFO")).includes("cluster_state:ok"));
  return { url: nodes[0].url, nodes, stop: () => Promise.all(nodes.map((node) => node.stop())) };
}
