// How long a small page's calls take while a large page sends a burst.
import { onPage } from "../clients.js";
import { interleave, median, printTable, spread } from "../measure.js";
import { withServers } from "../process.js";
import { servedAt } from "../view-pages.js";

const BURST = 900;
const ROWS = 2000;

const SERVER = servedAt(`/rows?rows=${ROWS}`, "Wirebind on ws", { options: { pages: "crowded-pages" } });

async function measure(flooder, other) {
  const startedAt = performance.now();
  let unanswered = BURST;
  flooder.onAnswer = () => unanswered--;
  flooder.together(() => {
    for (let sent = 0; sent < BURST; sent++) flooder.call("increment");
  });
  const waits = [];
  while (unanswered > 0) {
    const calledAt = performance.now();
    await new Promise((resolve) => Object.assign(other, { onAnswer: resolve }).call("increment"));
    waits.push(performance.now() - calledAt);
  }
  return { turn: (performance.now() - startedAt) / BURST, usual: median(waits), longest: Math.max(...waits) };
}

export default () =>
  withServers([SERVER], async (entries) => {
    const [{ server, connect }] = entries;
    const [flooder, other] = [await connect(server.port), await onPage("/rows?rows=1")(server.port)];
    const [{ samples }] = await interleave(entries, () => measure(flooder, other));
    printTable(
      `Another page's calls during a burst of ${BURST} on a view of ${ROWS.toLocaleString("en")} rows`,
      ["ms per call of the burst", "median wait, ms", "longest wait, ms"],
      [
        ["turn", "usual", "longest"].map((key) =>
          spread(
            samples.map((sample) => sample[key]),
            1,
          ),
        ),
      ],
    );
  });
