// Redis and nginx as they are really run: failovers, TLS, restricted users and retries.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "@jest/globals";
import { defineMethod, definePage, html } from "wirebind";
import { redis } from "wirebind/redis";
import { afterTest, startApp, writeFolder } from "../support/app.js";
import { freePort } from "../support/free-port.js";
import { startSite } from "../support/inline-site.js";
import { startDocumentedNginx } from "../support/nginx.js";
import { startRedis, startSentinel } from "../support/redis.js";
import { startRelay } from "../support/relay.js";
import { joinPage } from "../support/socket.js";
import { eventually, until } from "../support/wait.js";

const HOST = "127.0.0.1";
const PATIENT = { timeoutMs: 20_000 };
const SYNC_AT_ONCE = ["--repl-diskless-sync-delay", 0];

async function own(starting) {
  const server = await starting;
  afterTest(server.stop);
  return server;
}

/** An app with one open page. `expectLive` proves that calls are stored and that channel messages arrive. */
async function openCounter(options) {
  const site = await startApp({
    backend: redis(options),
    authenticate: () => "ann",
    initialState: { count: 0, heard: 0 },
    onConnect: (ctx) => void ctx.sub("news"),
    methods: [
      defineMethod("add", ({ count }) => [{ count: count + 1 }]),
      defineMethod("hear", (_state, { value }) => [{ heard: value }]),
    ],
  });
  const client = await joinPage(site.url);
  let calls = 0;
  async function expectLive() {
    const value = ++calls;
    client.call("add");
    await eventually(() => expect(client.state.count).toBe(value), PATIENT);
    await eventually(() => {
      site.app.pub("news", "hear", { value });
      expect(client.state.heard).toBe(value);
    }, PATIENT);
  }
  await expectLive();
  return { ...site, key: `${options.prefix ?? "wirebind"}:page:${client.page}`, expectLive };
}

async function startPair() {
  const primary = await own(startRedis(...SYNC_AT_ONCE));
  const replica = await own(startRedis("--replicaof", HOST, primary.port));
  await eventually(async () => (await primary.command("INFO", "replication")).includes("state=online"));
  return [primary, replica];
}

const subscribersOf = async (server) => String(await server.command("CLIENT", "LIST", "TYPE", "pubsub"));
const holds = (server, key) => eventually(async () => (await server.command("KEYS", key)).length === 1);

test("a failover behind one address is followed, while another process keeps publishing", async () => {
  const [primary, replica] = await startPair();
  const address = await startRelay(primary.port);
  const counter = await openCounter({ url: `redis://${HOST}:${address.port}` });

  await primary.command("FAILOVER");
  await eventually(async () => (await replica.command("ROLE"))[0] === "master");
  const other = await startApp({ backend: redis({ url: replica.url }) });
  const chatter = setInterval(() => other.app.broadcast("news", [{}]), 100);
  afterTest(() => clearInterval(chatter));
  // The address lags behind, as DNS does.
  await until(() => counter.logs.some(({ message }) => message.includes("READONLY")));
  address.retarget(replica.port);

  await counter.expectLive();
  await eventually(async () => expect(await subscribersOf(primary)).toBe(""));
});

test("a connection that goes silent is replaced", async () => {
  const server = await own(startRedis());
  const address = await startRelay(server.port);
  const counter = await openCounter({ url: `redis://${HOST}:${address.port}`, ioredis: { socketTimeout: 500 } });
  address.halfOpen();
  await eventually(() => expect(counter.logs[0].message).toContain("Socket timeout"));
  address.cut();
  await counter.expectLive();
});

test("Sentinel's failover is followed", async () => {
  const [primary, replica] = await startPair();
  const sentinel = await own(startSentinel(primary));
  const sentinels = [await freePort(), sentinel.port].map((port) => ({ host: HOST, port }));
  await expect(startApp({ backend: redis({ ioredis: { sentinels, name: "other" } }) })).rejects.toThrow(
    `Could not connect to Redis "other" through the sentinels ${HOST}:`,
  );
  const counter = await openCounter({ ioredis: { sentinels, name: "main" } });
  await holds(replica, counter.key);

  await eventually(() => sentinel.command("SENTINEL", "FAILOVER", "main"), PATIENT);
  await eventually(async () => (await replica.command("PUBSUB", "CHANNELS", "wirebind:*")).length > 0, PATIENT);
  await primary.kill();
  await counter.expectLive();
}, 40_000);

test("the manual's restricted user is enough", async () => {
  const server = await own(startRedis());
  await server.command(...restrictedUser());
  const options = { url: `redis://shop@${HOST}:${server.port}`, prefix: "shop" };
  const { app, logs } = await openCounter({ ...options, ioredis: { password: "PASSWORD", connectionName: "mine" } });
  expect(await subscribersOf(server)).toMatch(/name=mine .* user=shop/);
  expect(await app.disconnect(() => true)).toBe(1);
  expect(logs).toEqual([]);
});

function restrictedUser() {
  const manual = readFileSync(new URL("../../docs/reference/redis.md", import.meta.url), "utf8");
  return /^ACL SETUSER .*/m.exec(manual)[0].split(" ");
}

/** A cluster of one primary and one replica. `prepare` may give each its `flags` and `tlsPort`. */
async function startShard(prepare = () => ({})) {
  async function startNode() {
    const { flags = [], tlsPort } = await prepare();
    const busPort = await freePort();
    const node = await own(
      startRedis("--cluster-enabled", "yes", "--cluster-port", busPort, ...SYNC_AT_ONCE, ...flags),
    );
    return { ...node, tlsPort, busPort };
  }
  const [seed, replica] = [await startNode(), await startNode()];
  await seed.command("CLUSTER", "ADDSLOTSRANGE", 0, 16_383);
  await seed.command("CLUSTER", "MEET", HOST, replica.tlsPort ?? replica.port, replica.busPort);
  const id = await seed.command("CLUSTER", "MYID");
  await eventually(() => replica.command("CLUSTER", "REPLICATE", id));
  // A replica is listed once it has copied something.
  await eventually(async () => {
    await seed.command("SET", "other", "1");
    return (await seed.command("CLUSTER", "SLOTS"))[0].length === 4;
  }, PATIENT);
  return [seed, replica];
}

test("a process that has lost its seed and every connection finds the cluster by a node that it had learnt", async () => {
  const [seed, replica] = await startShard();
  const { url } = await startApp({ backend: redis({ url: seed.url }), healthPath: "/health" });
  const expectHealth = (status) => eventually(async () => (await fetch(`${url}/health`)).status === status, PATIENT);
  await Promise.all([seed.kill(), replica.kill()]);
  await expectHealth(503);
  await replica.start();
  // Asked before its promotion, it names only the dead seed.
  await eventually(async () => (await replica.command("INFO", "commandstats")).includes("cluster|slots"), PATIENT);
  await replica.command("CLUSTER", "FAILOVER", "TAKEOVER");
  await expectHealth(200);
}, 60_000);

test("a TLS cluster with a host-name certificate serves a restricted user, also after a failover", async () => {
  const folder = writeFolder({});
  const [key, cert] = ["key.pem", "cert.pem"].map((name) => join(folder, name));
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /CN=localhost";
  execFileSync("openssl", [...request.split(" "), "-keyout", key, "-out", cert], { stdio: "ignore" });
  const [seed, replica] = await startShard(async () => {
    const tlsPort = await freePort();
    const files = ["--tls-cert-file", cert, "--tls-key-file", key, "--tls-ca-cert-file", cert];
    const flags = [
      "--tls-port",
      tlsPort,
      "--tls-cluster",
      "yes",
      "--tls-replication",
      "yes",
      "--tls-auth-clients",
      "no",
    ];
    return { flags: [...flags, ...files], tlsPort };
  });
  for (const node of [seed, replica]) await node.command(...restrictedUser());

  const urlOf = (host, node) => `rediss://shop:PASSWORD@${host}:${node.tlsPort}`;
  const options = (host, ioredis) => ({
    url: urlOf(host, seed),
    prefix: "shop",
    ioredis,
  });
  const trusting = { tls: { ca: readFileSync(cert) } };
  await expect(openCounter(options("localhost"))).rejects.toThrow(/self.signed/);
  await expect(openCounter(options(HOST, trusting))).rejects.toThrow("does not match");
  // The nodes give IP addresses here, and host names after the failover.
  const counter = await openCounter(options("localhost", trusting));
  expect(counter.logs).toEqual([]);
  await holds(replica, counter.key);

  await seed.kill();
  await replica.command("CONFIG", "SET", "cluster-announce-hostname", "localhost");
  await replica.command("CONFIG", "SET", "cluster-preferred-endpoint-type", "hostname");
  await replica.command("CLIENT", "KILL", "USER", "shop");
  await replica.command("CLUSTER", "FAILOVER", "TAKEOVER");
  await counter.expectLive();
  const other = await startApp({
    backend: redis({ ...options("localhost", trusting), url: urlOf("localhost", replica) }),
  });
  expect(await other.app.disconnect({ identity: "ann" })).toBe(1);
}, 60_000);

test("behind the manual's nginx, a PUT or DELETE page action whose process goes away runs once", async () => {
  const server = await own(startRedis());
  const runs = [];
  let cutAll;
  const index = definePage({
    render: () => html``,
    actions: {
      charge({ name }) {
        runs.push(name);
        // To nginx this is a process that was killed.
        if (name !== "calm" && runs.indexOf(name) === runs.length - 1) cutAll();
        return "done";
      },
    },
  });
  const start = async () =>
    startRelay((await startSite({ pages: { index }, backend: redis({ url: server.url }) })).port);
  const processes = [await start(), await start()];
  cutAll = () => processes.map((each) => each.cut());
  const { url } = await startDocumentedNginx(processes);
  const send = async (method, name) => (await fetch(`${url}/charge?name=${name}`, { method })).status;

  expect([await send("PUT", "put"), await send("DELETE", "delete"), await send("POST", "post")]).toEqual([
    503, 503, 502,
  ]);
  // A process that never got the request is still passed over.
  processes[0].refuse();
  expect([await send("PUT", "calm"), await send("PUT", "calm")]).toEqual([200, 200]);
  expect(runs).toEqual(["put", "delete", "post", "calm", "calm"]);

  const headers = { "x-wirebind-request": "x".repeat(129) };
  expect((await fetch(`${processes[1].url}/charge`, { method: "PUT", headers })).status).toBe(400);
});

describe("options", () => {
  const url = "redis://:hunter2@localhost";
  const sentinels = [{ host: HOST }];
  test.each([
    [{ url, ioredis: "hunter2" }, '"ioredis" must be an object'],
    [{ url, ioredis: { keyPrefix: "a" } }, 'Use "prefix"'],
    [{ url, ioredis: { retryStrategy: null } }, '"ioredis.retryStrategy" cannot be given'],
    [{ url, ioredis: { sentinels, name: "main" } }, "not both"],
    [{ ioredis: { sentinels } }, '"ioredis.name"'],
    [{ ioredis: {} }, '"url" must be'],
  ])("%j is refused", (options, message) => {
    expect(() => redis(options)).toThrow(message);
    expect(() => redis(options)).not.toThrow("hunter2");
  });
});
