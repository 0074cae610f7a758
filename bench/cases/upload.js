import { randomBytes } from "node:crypto";
import { request } from "node:http";
import { json } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { CONTENDERS } from "../clients.js";
import { check, interleave, printTable, quantile, spread } from "../measure.js";
import { withServers } from "../process.js";

const MB = 1e6;
const MEGABYTES = 200;
const MAX_RISE_MB = 20;
const IDLE_CALLS = 200;
const BLOCK = randomBytes(MB);

function* body() {
  yield '--edge\r\nContent-Disposition: form-data; name="file"; filename="big.bin"\r\n\r\n';
  for (let sent = 0; sent < MEGABYTES; sent++) yield BLOCK;
  yield "\r\n--edge--\r\n";
}

function upload(port, page) {
  const length = [...body()].reduce((sum, piece) => sum + piece.length, 0);
  const headers = {
    "x-wirebind-page": page,
    "content-type": "multipart/form-data; boundary=edge",
    "content-length": length,
  };
  return new Promise((resolve, reject) => {
    const options = {
      host: "127.0.0.1",
      port,
      path: "/_wb/upload?method=attach",
      method: "POST",
      headers,
      agent: false,
    };
    pipeline(
      body(),
      request(options, (response) => resolve(json(response))),
    ).catch(reject);
  });
}

/** A new server for each sample, since a process's peak never falls. */
const measure = (contender) =>
  withServers([contender], async ([{ server, connect }]) => {
    const client = await connect(server.port);
    const call = (method, req) =>
      new Promise((resolve) => {
        client.onAnswer = resolve;
        client.call(method, req);
      });
    async function timeCalls(goesOn) {
      const times = [];
      for (; goesOn(times); await sleep(1)) {
        const sentAt = performance.now();
        await call("increment");
        times.push(performance.now() - sentAt);
      }
      return times;
    }

    const idle = await timeCalls(({ length }) => length < IDLE_CALLS);
    const page = await server.ask("pageId");
    const before = await server.ask("resident");
    const startedAt = performance.now();
    let uploads;
    const [busy] = await Promise.all([
      timeCalls(() => !uploads),
      upload(server.port, page).then((ids) => {
        uploads = ids;
      }),
    ]);
    const seconds = (performance.now() - startedAt) / 1000;
    const { peak } = await server.ask("resident");
    const patch = JSON.stringify(await call("attach", JSON.stringify({ uploads })));
    check(patch.includes(String(MEGABYTES * MB)), `the method got ${patch}`);
    client.close();
    await server.ask("close");
    return {
      rise: (peak - before.now) / MB,
      speed: MEGABYTES / seconds,
      idle: quantile(idle, 0.5),
      p50: quantile(busy, 0.5),
      p99: quantile(busy, 0.99),
    };
  });

export default async function run() {
  const results = await interleave([CONTENDERS.wirebindWs, CONTENDERS.wirebindUws], measure, { warmUps: 0 });
  printTable(
    `One upload of ${MEGABYTES} MB, with calls from the same page`,
    ["server", "rise in peak memory, MB", "MB/s", "idle p50 ms", "p50 ms", "p99 ms"],
    results.map(({ name, samples }) => [
      name,
      ...Object.entries({ rise: 1, speed: 0, idle: 2, p50: 2, p99: 2 }).map(([key, digits]) =>
        spread(
          samples.map((sample) => sample[key]),
          digits,
        ),
      ),
    ]),
  );
  for (const { name, samples } of results)
    check(
      samples.every(({ rise }) => rise < MAX_RISE_MB),
      `${name} grew by ${MAX_RISE_MB} MB or more`,
    );
}
