// What compression costs a rendered page, and the calls that run beside it.
import { Agent, get } from "node:http";
import { CONTENDERS, connectMany } from "../clients.js";
import { drive, increment, verifyCount } from "../drive.js";
import { check, cpuPerItem, interleave, printTable, quantile, ratioToFloor, spread } from "../measure.js";
import { withServers } from "../process.js";

const CONNECTIONS = 8;
const REQUESTS_EACH = 100;
const agent = new Agent({ keepAlive: true });

const load = (port, encoding) =>
  new Promise((resolve) => {
    get({ host: "127.0.0.1", port, agent, headers: { "accept-encoding": encoding } }, (response) => {
      check((response.headers["content-encoding"] ?? "identity") === encoding, "another encoding was sent");
      response.resume().on("end", () => resolve(Number(response.headers["content-length"])));
    });
  });

async function measure({ server, encoding, clients }) {
  let bytes;
  const loadMany = async () => {
    for (let count = 0; count < REQUESTS_EACH; count++) bytes = await load(server.port, encoding);
  };
  const loadAll = () =>
    Promise.all(Array.from({ length: CONNECTIONS }, loadMany)).then(() => CONNECTIONS * REQUESTS_EACH);
  const { us } = await cpuPerItem(server, loadAll);

  const waits = [];
  let isLoading = true;
  loadAll().then(() => (isLoading = false));
  while (isLoading) {
    const startedAt = performance.now();
    await drive(clients, 1, increment, verifyCount);
    waits.push(performance.now() - startedAt);
  }
  return { us, bytes, waitMs: quantile(waits, 0.5) };
}

const entry = (encoding) => ({
  ...CONTENDERS.wirebindWs,
  options: { pages: "pages" },
  name: encoding,
  encoding,
  floor: "identity",
});

export default () =>
  withServers(["identity", "gzip", "br"].map(entry), async (entries) => {
    for (const each of entries) each.clients = await connectMany(each, 1);
    const results = await interleave(entries, measure);
    const cost = ({ us }) => us;
    printTable(
      "Compressing the rendered page with 100 rows, on ws",
      ["encoding", "bytes", "CPU µs per request", "ratio to none", "p50 ms of a call meanwhile"],
      results.map((result) => [
        result.name,
        result.samples[0].bytes.toLocaleString("en"),
        spread(result.samples.map(cost)),
        ratioToFloor(results, result, cost),
        spread(
          result.samples.map(({ waitMs }) => waitMs),
          2,
        ),
      ]),
    );
  });
