// Leaks, refusals and growth, against a server in a child process on loopback.
// docs/reference/resource-limits.md has the method.
import assert from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { Agent, request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import WebSocket from "ws";

const INSTANCES = 100_000;
const WARM_UP = 5000;
const DEADLINE_MS = 300_000;
const megabytes = (bytes) => `${(bytes / 2 ** 20).toFixed(1)} MiB`;
const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));

async function withServer(options, heapMegabytes, use) {
  const execArgv = ["--expose-gc", `--max-old-space-size=${heapMegabytes}`];
  const child = fork(new URL("soak-server.js", import.meta.url), [JSON.stringify(options)], { execArgv });
  child.on("exit", (code, signal) => assert(child.killed, `The server died (${signal ?? code}).`));
  const [port] = await once(child, "message");
  const agent = new Agent({ keepAlive: true });

  const http = (path, body, headers) =>
    new Promise((resolve, reject) => {
      const method = headers ? "POST" : "GET";
      const sent = request({ host: "127.0.0.1", port, path, method, headers, agent }, (response) => {
        response.resume().on("end", () => resolve(response.headers["x-wirebind-error"]));
      });
      sent.on("error", reject).end(body);
    });

  async function join() {
    const socket = new WebSocket(`ws://127.0.0.1:${port}/_wb/ws`).on("error", () => {});
    await once(socket, "open");
    socket.send('{"t":"join","v":1,"url":"/"}');
    const { code } = JSON.parse((await once(socket, "message"))[0]);
    const answers = [undefined];
    socket.on("message", (data) => {
      const frame = JSON.parse(data);
      answers[frame.ack]?.(frame.code);
    });
    const call = (method, json = "0") =>
      new Promise((resolve) => {
        socket.send(`{"t":"call","id":${answers.push(resolve) - 1},"method":"${method}","req":{"value":${json}}}`);
      });
    return { socket, call, code };
  }

  async function measure() {
    child.send("measure");
    return (await once(child, "message"))[0];
  }

  await use({ http, join, measure });
  agent.destroy();
  child.kill();
}

async function abandon({ http, join, measure }) {
  async function open(count) {
    let opened = 0;
    await times(16, async () => {
      while (opened < count) {
        if (opened++ % 20 === 0) (await join()).socket.terminate();
        else assert.equal(await http("/"), undefined);
      }
    });
    const loaded = await measure();
    while ((await measure()).instances > 0) await sleep(300);
    return { loaded, settled: await measure() };
  }
  const start = (await open(WARM_UP)).settled.heap;
  const { loaded, settled } = await open(INSTANCES);
  const growth = (settled.heap / start - 1) * 100;
  console.log(`${INSTANCES} instances abandoned: heap ${megabytes(start)} at the start,`);
  console.log(
    `  ${megabytes(loaded.heap)} with the last ${loaded.instances} alive, ${megabytes(settled.heap)} after (${growth.toFixed(1)}%)`,
  );
  assert(growth <= 10, "The heap is not back within 10% of its start.");
}

async function refuse({ http, join, measure }) {
  const json = { "content-type": "application/json" };
  const deep = "[".repeat(200_000) + "]".repeat(200_000);
  const flood = (count, method) => async () => {
    const { call } = await join();
    return Promise.any(
      Array.from({ length: count }, async (_, index) => (await call(method, index)) ?? Promise.reject()),
    );
  };
  const cases = [
    ["a 3 MB frame", "too_large", async () => (await join()).call("get", `"${"x".repeat(3e6)}"`)],
    ["a body declared as 1 GB", "too_large", () => http("/save", "", { ...json, "content-length": 1e9 })],
    ["a frame 200,000 deep", "too_deep", async () => (await join()).call("get", deep)],
    ["a body 200,000 deep", "too_deep", () => http("/save", deep, json)],
    ["101 channels", "too_many_channels", flood(101, "join")],
    [
      "5,000 calls at once",
      "rate_limited",
      async () => {
        const { call } = await join();
        return (await times(5000, () => call("join"))).find(Boolean);
      },
    ],
    [
      "1 MB of empty multipart parts",
      "too_large",
      () =>
        http("/save", `${"--b\r\n\r\n\r\n".repeat(110_000)}--b--`, {
          "content-type": "multipart/form-data; boundary=b",
        }),
    ],
    [
      "1 MB of escaped fields, the last malformed",
      "bad_request",
      () => http("/save", `${"%41&".repeat(250_000)}%ff`, { "content-type": "application/x-www-form-urlencoded" }),
    ],
  ];
  await report(cases);
  console.log(`  heap afterwards: ${megabytes((await measure()).heap)}`);
}

async function refuseAtSmallLimits({ join }) {
  const [first, second] = await times(2, join);
  await report([
    ["a third page of two", "too_many_pages", async () => (await join()).code],
    ["a method that hangs, with 100 ms allowed", "timeout", () => first.call("hang")],
    [
      "12 calls, with room for 10 to wait",
      "queue_full",
      () => Promise.race(Array.from({ length: 12 }, () => second.call("hang"))),
    ],
  ]);
}

async function report(cases) {
  for (const [name, code, run] of cases) {
    const start = performance.now();
    assert.equal(await run(), code, name);
    console.log(`  ${name}: ${code} in ${Math.round(performance.now() - start)} ms`);
  }
}

async function grow({ http, join, measure }) {
  const count = 20;
  for (const kind of ["state", "list", "page"]) {
    async function cost(size) {
      const clients = kind === "page" ? [] : await times(count, join);
      const before = await measure();
      for (let index = 0; index < count; index++) {
        const code = await (clients[index]?.call("fill", JSON.stringify([kind, size])) ?? http(`/?rows=${size}`));
        assert.equal(code, undefined);
      }
      const after = await measure();
      return { time: (after.cpuBefore - before.cpuAfter) / count, heap: (after.heap - before.heap) / count };
    }
    await cost(2000);
    const [usual, large] = [await cost(1000), await cost(10_000)];
    const ratio = (name) => (large[name] / usual[name]).toFixed(1);
    console.log(
      `  ${kind}: time x${ratio("time")} (${large.time.toFixed(1)} ms), memory x${ratio("heap")} (${megabytes(large.heap)})`,
    );
  }
}

setTimeout(() => assert.fail(`Not done after ${DEADLINE_MS} ms.`), DEADLINE_MS).unref();
const parts = {
  async refusals() {
    console.log("Refusals, with the heap capped at 64 MiB:");
    await withServer({}, 64, refuse);
    await withServer({ limits: { maxPages: 2, maxQueue: 10, handlerTimeoutMs: 100 } }, 64, refuseAtSmallLimits);
  },
  async growth() {
    console.log("10,000 entries against 1,000:");
    await withServer({}, 1024, grow);
  },
  leaks: () => withServer({ graceMs: 500, ttlMs: 2000, sweepMs: 500 }, 1024, abandon),
};
for (const [name, run] of Object.entries(parts)) if ((process.argv[2] ?? name) === name) await run();
