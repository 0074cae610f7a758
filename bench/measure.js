// Rounds, statistics and tables.

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);
/** For the cases whose targets lie within the spread of a few rounds. */
export const MORE_ROUNDS = { rounds: 3 * ROUNDS };

export function quantile(values, share) {
  const sorted = values.toSorted((a, b) => a - b);
  return sorted[Math.min(sorted.length - 1, Math.floor(share * sorted.length))];
}

export const median = (values) => quantile(values, 0.5);

/**
 * Runs `measure` on each entry in turn, round after round, so that a slow spell of the machine falls on all alike.
 * Warm-up rounds are thrown away. Returns each entry with its `samples`.
 */
export async function interleave(entries, measure, { rounds = ROUNDS, warmUps = 1 } = {}) {
  const results = entries.map((entry) => ({ ...entry, samples: [] }));
  for (let round = -warmUps; round < rounds; round++) {
    for (const result of round % 2 ? results.toReversed() : results) {
      const sample = await measure(result);
      if (round >= 0) result.samples.push(sample);
    }
  }
  return results;
}

/** Runs `work`, which returns how many things it did. Gives the server's CPU time for each, and how busy both sides were. */
export async function cpuPerItem(server, work) {
  const before = await server.ask("cpu");
  const [startedAt, ownBefore] = [performance.now(), process.cpuUsage()];
  const count = await work();
  const [wallUs, own] = [(performance.now() - startedAt) * 1000, process.cpuUsage(ownBefore)];
  const usedUs = (await server.ask("cpu")) - before;
  return { us: usedUs / count, serverLoad: usedUs / wallUs, generatorLoad: (own.user + own.system) / wallUs };
}

const format = (value, digits) =>
  value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });

/** The median, and the least and greatest sample. */
export function spread(values, digits = 0) {
  const [middle, least, most] = [median(values), Math.min(...values), Math.max(...values)].map((value) =>
    format(value, digits),
  );
  return `${middle} (${least}–${most})`;
}

/** The ratio of `pick` between a result and its floor, taken within each round. */
export function ratioToFloor(results, result, pick) {
  const floor = results.find(({ name }) => name === result.floor);
  return floor
    ? spread(
        result.samples.map((sample, round) => pick(sample) / pick(floor.samples[round])),
        2,
      )
    : "";
}

export function loads({ samples }) {
  const percent = (key) => `${Math.round(100 * median(samples.map((sample) => sample[key])))}%`;
  return `${percent("serverLoad")} / ${percent("generatorLoad")}`;
}

export function printTable(title, header, rows) {
  const line = (cells) => `| ${cells.join(" | ")} |`;
  console.log(["", `### ${title}`, "", line(header), line(header.map(() => "---")), ...rows.map(line)].join("\n"));
}

/** For samples of `cpuPerItem`. */
export function printRates(title, unit, floorName, results) {
  const rate = ({ us }) => 1e6 / us;
  printTable(
    title,
    ["server", `${unit} per CPU-second`, `ratio to ${floorName}`, "server / generator busy"],
    results.map((result) => [
      result.name,
      spread(result.samples.map(rate)),
      ratioToFloor(results, result, rate),
      loads(result),
    ]),
  );
}

export function check(holds, message) {
  if (!holds) throw new Error(`Wrong result: ${message}`);
}
