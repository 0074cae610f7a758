import { byPolling, CONTENDERS, connectMany } from "../clients.js";
import { drive, increment, verifyCount } from "../drive.js";
import { cpuPerItem, interleave, printTable, ratioToFloor, spread } from "../measure.js";
import { withServers } from "../process.js";
import { fanOut } from "./fan-out.js";

const PAGES = 20;
const CALLS_EACH = 20;

const contenders = [CONTENDERS.wirebindWs, CONTENDERS.wirebindUws].flatMap((contender) => {
  const floor = `${contender.name}, socket`;
  return [
    { ...contender, name: floor, floor: undefined },
    { ...contender, name: `${contender.name}, polling`, floor, connect: byPolling },
  ];
});

export default () =>
  withServers(contenders, async (entries) => {
    for (const entry of entries) entry.clients = await connectMany(entry, PAGES);
    const measure = async ({ server, clients }) => ({
      call: await cpuPerItem(server, () => drive(clients, CALLS_EACH, increment, verifyCount)),
      delivery: await cpuPerItem(server, () => fanOut({ server, clients, command: "broadcast" })),
    });
    const results = await interleave(entries, measure, { warmUps: 2 });
    const costs = [({ call }) => call.us, ({ delivery }) => delivery.us];
    printTable(
      `Long polling beside a socket, on ${PAGES} pages`,
      ["server", "CPU µs per call", "ratio to a socket", "CPU µs per delivery", "ratio to a socket"],
      results.map((result) => [
        result.name,
        ...costs.flatMap((cost) => [spread(result.samples.map(cost), 1), ratioToFloor(results, result, cost)]),
      ]),
    );
  });
