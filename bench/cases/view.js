// Views, beside the same pages written with bindings.
import { gzipSync } from "node:zlib";
import { CONTENDERS, connectMany } from "../clients.js";
import { drive, increment, verifyCount } from "../drive.js";
import {
  check,
  cpuPerItem,
  interleave,
  MORE_ROUNDS,
  printRates,
  printTable,
  ratioToFloor,
  spread,
} from "../measure.js";
import { withServers } from "../process.js";
import { servedAt, verifyAnyCount, WAYS } from "../view-pages.js";

const shows = (text) => (client, patch) =>
  check(JSON.stringify(patch).includes(text(client)), `no ${text(client)} in the patch`);

function nextKey(client) {
  client.key = (((client.key ?? 0) + 378) % client.size) + 1;
  return client.key;
}

const atRow = shows((client) => `"${client.key - 1}":{`);
const WORK = [
  { label: "one row", each: 100, next: (client) => client.call("toggle", `{"key":${nextKey(client)}}`), verify: atRow },
  {
    label: "two distant rows",
    each: 100,
    next: (client) => client.call("toggleEvery", `{"key":${nextKey(client)},"step":${client.size / 2}}`),
    verify: atRow,
  },
  {
    label: "prepend one",
    each: 100,
    grows: true,
    next: (client) => client.call("prepend", `{"key":${++client.last}}`),
    verify: shows((client) => `${client.last}"`),
  },
  { label: "a call that leaves the list alone", each: 200, next: increment, verify: verifyAnyCount },
];

async function compareLists(size) {
  const counter = { each: 2000, next: increment, verify: verifyCount };
  const cases = WORK.flatMap(({ label, each, ...work }) =>
    Object.entries(WAYS).map(([path, way]) =>
      servedAt(`/${path}?rows=${size}`, `${label}: ${way}`, {
        ...work,
        // The cheaper ways need more calls than that before V8 has optimized them.
        each: Math.max((each * 1000) / size, path === "inline" ? 0 : 50),
        floor: "a counter call",
      }),
    ),
  );
  const flagged = cases
    .filter(({ name }) => size > 1000 && name.startsWith("one row: view"))
    .map((entry) => ({ ...entry, name: `${entry.name}, no pretenuring`, flags: ["--no-allocation-site-pretenuring"] }));
  await withServers([servedAt("/bound-counter", "a counter call", counter), ...cases, ...flagged], async (entries) => {
    for (const entry of entries) {
      entry.clients = await connectMany(entry, 10);
      for (const client of entry.clients) Object.assign(client, { size, last: size });
    }
    const fill = (client) => client.call("fill", `{"count":${size}}`);
    const measure = async ({ server, clients, each, next, verify, grows }) => {
      if (grows) await drive(clients, 1, fill, () => {});
      let bytes = 0;
      const weigh = (client, patch, length) => {
        verify(client, patch);
        bytes = Math.max(bytes, length);
      };
      return { ...(await cpuPerItem(server, () => drive(clients, each, next, weigh))), bytes };
    };
    const results = await interleave(entries, measure, { warmUps: 2 });
    printTable(
      `A list of ${size.toLocaleString("en")} rows, on ws`,
      ["work", "largest frame, bytes", "CPU µs per call", "ratio to a counter call"],
      results.map((result) => [
        result.name,
        Math.max(...result.samples.map(({ bytes }) => bytes)),
        spread(
          result.samples.map(({ us }) => us),
          1,
        ),
        ratioToFloor(results, result, ({ us }) => us),
      ]),
    );
    for (const { clients } of entries) for (const client of clients) client.close();
  });
}

const compareCalls = () =>
  withServers(
    [
      { ...CONTENDERS.ws, verify: verifyCount },
      servedAt("/bound-counter", "bindings", { verify: verifyCount }),
      servedAt("/counter", "view", { verify: verifyAnyCount }),
    ],
    async (entries) => {
      for (const entry of entries) entry.clients = await connectMany(entry, 50);
      const measure = ({ server, clients, verify }) => cpuPerItem(server, () => drive(clients, 800, increment, verify));
      printRates(
        "Calls on a counter, on 50 connections",
        "calls",
        "the bare transport",
        await interleave(entries, measure, MORE_ROUNDS),
      );
    },
  );

const compareResponses = () =>
  withServers([servedAt("", "")], async ([{ server }]) => {
    const rows = [];
    for (const [path, way] of Object.entries({ static: "static HTML", ...WAYS })) {
      const text = await (await fetch(`http://127.0.0.1:${server.port}/${path}?rows=1000`)).text();
      check(text.includes(">Row number 1000<"), "the last row is missing");
      rows.push([way, Buffer.byteLength(text), gzipSync(text).length]);
    }
    printTable(
      "The first response for 1,000 rows",
      ["page", "bytes", "gzip", "ratio to static HTML, gzipped"],
      rows.map(([way, bytes, gzip]) => [
        way,
        bytes.toLocaleString("en"),
        gzip.toLocaleString("en"),
        (gzip / rows[0][2]).toFixed(2),
      ]),
    );
  });

export default async function run() {
  await compareResponses();
  await compareCalls();
  for (const size of [1000, 10_000]) await compareLists(size);
}
