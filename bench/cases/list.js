import { CONTENDERS, connectMany } from "../clients.js";
import { drive, increment, verifyCount } from "../drive.js";
import { check, cpuPerItem, interleave, printTable, ratioToFloor, spread } from "../measure.js";
import { withServers } from "../process.js";

const CONNECTIONS = 50;
const ROWS = 1000;

/** Walks the whole list, so that no place in it is favoured. */
const nextKey = (client) => {
  client.key = (((client.key ?? 0) + 378) % ROWS) + 1;
  return `{"key":${client.key}}`;
};
const verifyToggle = (client, patch) =>
  check(typeof patch.rows[client.key - 1].done === "boolean", "another row changed");

const WORK = [
  { label: "counter", each: 500, next: increment, verify: verifyCount },
  {
    label: "toggle, with `map`",
    each: 100,
    next: (client) => client.call("toggle", nextKey(client)),
    verify: verifyToggle,
  },
  {
    label: "prepend",
    // Few enough that the list stays near its size.
    each: 100,
    grows: true,
    next: (client) => client.call("prepend", `{"key":${ROWS + ++client.added}}`),
    verify: (client, patch) => check(patch.rows[1][0][0].id === ROWS + client.added, "the new row is not first"),
  },
  {
    label: "toggle, with `edit` by index",
    each: 100,
    next: (client) => client.call("toggleByIndex", nextKey(client)),
    verify: verifyToggle,
  },
  {
    label: "toggle, with `edit` and `find`",
    each: 20,
    next: (client) => client.call("toggleByEdit", nextKey(client)),
    verify: verifyToggle,
  },
];

const fill = (clients) =>
  drive(
    clients,
    1,
    (client) => client.call("fill"),
    (client) => Object.assign(client, { added: 0 }),
  );

async function measure({ server, clients, each, next, verify, grows }) {
  if (grows) await fill(clients);
  let largest = 0;
  const verifyAndWeigh = (client, patch, bytes) => {
    verify(client, patch);
    largest = Math.max(largest, bytes);
  };
  return { ...(await cpuPerItem(server, () => drive(clients, each, next, verifyAndWeigh))), bytes: largest };
}

// Each kind of work has a server of its own, so that none pays for another's garbage or loses its optimised code to it.
const CASES = [CONTENDERS.wirebindWs, CONTENDERS.wirebindUws].flatMap((contender) =>
  WORK.map((work) => ({
    ...contender,
    ...work,
    name: `${contender.name}: ${work.label}`,
    floor: `${contender.name}: counter`,
  })),
);

export default () =>
  withServers(CASES, async (entries) => {
    for (const entry of entries) {
      entry.clients = await connectMany(entry, CONNECTIONS);
      await fill(entry.clients);
    }
    const results = await interleave(entries, measure, { warmUps: 2 });
    const cost = ({ us }) => us;
    printTable(
      `One row of ${ROWS.toLocaleString("en")}`,
      ["work", "largest frame, bytes", "CPU µs per call", "ratio to a counter call"],
      results.map((result) => [
        result.name,
        Math.max(...result.samples.map(({ bytes }) => bytes)),
        spread(result.samples.map(cost), 1),
        ratioToFloor(results, result, cost),
      ]),
    );
  });
