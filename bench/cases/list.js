import { applyPatch } from "../../dist/packages/protocol/patch.js";
import { CONTENDERS, connectMany } from "../clients.js";
import { drive, increment, verifyCount } from "../drive.js";
import { check, cpuPerItem, interleave, printTable, ratioToFloor, spread } from "../measure.js";
import { withServers } from "../process.js";
import { makeRows, passesFilter, rank } from "../rows.js";

const ROWS = 1000;

/** Walks the whole list, so that no place in it is favoured. */
function nextKey(client) {
  client.key = (((client.key ?? 0) + 378) % client.size) + 1;
  return client.key;
}
const withKey = (method) => (client) => client.call(method, `{"key":${nextKey(client)}}`);

function verifyToggles(client, patch, count) {
  check(typeof patch.rows[client.key - 1].done === "boolean", "another row changed");
  check(Object.keys(patch.rows).length === count, "too many or too few rows changed");
}
const verifyToggle = (client, patch) => verifyToggles(client, patch, 1);

const ONE_ROW = [
  { label: "counter", each: 500, next: increment, verify: verifyCount },
  { label: "toggle, with `map`", each: 100, next: withKey("toggle"), verify: verifyToggle },
  {
    label: "prepend",
    // Few enough that the list stays near its size.
    each: 100,
    grows: true,
    next: (client) => client.call("prepend", `{"key":${ROWS + ++client.added}}`),
    verify: (client, patch) => check(patch.rows[1][0][0].id === ROWS + client.added, "the new row is not first"),
  },
  { label: "toggle, with `edit` by index", each: 100, next: withKey("toggleByIndex"), verify: verifyToggle },
  { label: "toggle, with `edit` and `find`", each: 20, next: withKey("toggleByEdit"), verify: verifyToggle },
];

const scattered = (label, each, count) => ({
  label,
  each,
  next: (client) => client.call("toggleEvery", `{"key":${nextKey(client)},"step":${client.size / count}}`),
  verify: (client, patch) => verifyToggles(client, patch, count),
});

/** `each` is for 1,000 rows. A longer list gets fewer calls. */
const MANY_ROWS = [
  scattered("one row", 400, 1),
  scattered("two rows, half the list apart", 400, 2),
  scattered("100 scattered rows", 100, 100),
  {
    label: "a sort",
    each: 20,
    next: withKey("sort"),
    verify(client, patch) {
      client.rows = applyPatch(client.rows, patch.rows);
      const ranks = client.rows.map((row) => rank(row, client.key));
      const isSorted = ranks.every((value, index) => index === 0 || ranks[index - 1] < value);
      check(isSorted && ranks.length === client.size, "the rows are not in order");
    },
  },
  {
    label: "a filter, set and removed in turn",
    each: 40,
    keepsAll: true,
    next: (client) => client.call("filter", `{"on":${client.rows.length === client.size}}`),
    verify(client, patch) {
      const expected = client.rows.length === client.size ? client.all.filter(passesFilter) : client.all;
      client.rows = applyPatch(client.rows, patch.rows);
      const isRight = client.rows.every(({ id }, index) => id === expected[index].id);
      check(isRight && client.rows.length === expected.length, "other rows are shown");
    },
  },
  { label: "read afresh, with one row changed", each: 100, next: withKey("reread"), verify: verifyToggle },
];

async function fill({ clients, size, keepsAll }) {
  const all = makeRows(size);
  const reset = (client) => Object.assign(client, { size, all, rows: all, added: 0 });
  await drive(clients, 1, (client) => client.call("fill", `{"count":${size}}`), reset);
  if (keepsAll) await drive(clients, 1, (client) => client.call("keepAll"), reset);
}

async function measure(entry) {
  const { server, clients, each, next, verify, grows } = entry;
  if (grows) await fill(entry);
  let largest = 0;
  const verifyAndWeigh = (client, patch, bytes) => {
    verify(client, patch);
    largest = Math.max(largest, bytes);
  };
  return { ...(await cpuPerItem(server, () => drive(clients, each, next, verifyAndWeigh))), bytes: largest };
}

// Each kind of work has a server of its own, so that none pays for another's garbage or loses its optimised code to it.
const compare = (title, floorName, connections, cases) =>
  withServers(cases, async (entries) => {
    for (const entry of entries) {
      entry.clients = await connectMany(entry, connections);
      await fill(entry);
    }
    const results = await interleave(entries, measure, { warmUps: 2 });
    const cost = ({ us }) => us;
    printTable(
      title,
      ["work", "largest frame, bytes", "CPU µs per call", `ratio to ${floorName}`],
      results.map((result) => [
        result.name,
        Math.max(...result.samples.map(({ bytes }) => bytes)).toLocaleString("en"),
        spread(result.samples.map(cost), 1),
        ratioToFloor(results, result, cost),
      ]),
    );
    for (const { clients } of entries) for (const client of clients) client.close();
  });

export default async () => {
  const oneRow = [CONTENDERS.wirebindWs, CONTENDERS.wirebindUws].flatMap((contender) =>
    ONE_ROW.map((work) => ({
      ...contender,
      ...work,
      size: ROWS,
      name: `${contender.name}: ${work.label}`,
      floor: `${contender.name}: counter`,
    })),
  );
  await compare(`One row of ${ROWS.toLocaleString("en")}`, "a counter call", 50, oneRow);

  for (const size of [ROWS, 10 * ROWS]) {
    const cases = MANY_ROWS.map((work) => ({
      ...CONTENDERS.wirebindWs,
      ...work,
      size,
      each: (work.each * ROWS) / size,
      name: work.label,
      floor: "one row",
    }));
    await compare(`Changes to a list of ${size.toLocaleString("en")}, on ws`, "one row", 10, cases);
  }
};
