import { CONTENDERS, connectMany } from "../clients.js";
import { drive, increment, verifyCount } from "../drive.js";
import { cpuPerItem, interleave, MORE_ROUNDS, printRates } from "../measure.js";
import { withServers } from "../process.js";

const CONNECTIONS = 50;
const CALLS_EACH = 800;

async function measure(entries, burst) {
  const results = await interleave(
    entries,
    ({ server, clients }) => cpuPerItem(server, () => drive(clients, CALLS_EACH, increment, verifyCount, burst)),
    MORE_ROUNDS,
  );
  printRates(`Calls on ${CONNECTIONS} connections, ${burst} at a time on each`, "calls", "the bare transport", results);
}

export default () =>
  withServers(Object.values(CONTENDERS), async (entries) => {
    for (const entry of entries) entry.clients = await connectMany(entry, CONNECTIONS);
    await measure(entries, 1);
    // Bursts spare system calls on both sides, which leaves mostly the servers' own work.
    await measure(entries, 8);
  });
