import { CONTENDERS, connectMany } from "../clients.js";
import { check, cpuPerItem, interleave, loads, MORE_ROUNDS, printTable, ratioToFloor, spread } from "../measure.js";
import { withServers } from "../process.js";

const PAGES = 2000;
/** A multiple of the 32 frames after which a client confirms, so that each round pays for that. */
const MESSAGES = 32;

let lastNews = 0;

/** One message at a time, so that no server gains by writing several to a socket at once. */
export async function fanOut({ server, clients, command }) {
  for (let sent = 0; sent < MESSAGES; sent++) {
    const news = ++lastNews;
    let waiting = clients.length;
    const heard = new Promise((resolve) => {
      const onNews = (patch) => {
        check(patch.news === news, "a page heard the wrong message");
        if (--waiting === 0) resolve();
      };
      for (const client of clients) client.onNews = onNews;
    });
    await Promise.all([server.ask(command, news), heard]);
  }
  return MESSAGES * clients.length;
}

export default () =>
  withServers(Object.values(CONTENDERS), async (started) => {
    for (const entry of started) entry.clients = await connectMany(entry, PAGES);
    const entries = started.flatMap((entry) => {
      const named = (command, label) => ({ ...entry, command, name: `${entry.name}, ${label}` });
      if (entry.script === "wirebind") return [named("broadcast", "`broadcast`"), named("pub", "`pub`")];
      const topics = entry.script === "bare-uws" ? [{ ...named("publish", "native topics"), floor: entry.name }] : [];
      return [{ ...entry, command: "broadcast" }, ...topics];
    });
    const results = await interleave(entries, (entry) => cpuPerItem(entry.server, () => fanOut(entry)), MORE_ROUNDS);
    const cost = ({ us }) => us;
    printTable(
      `One message to ${PAGES.toLocaleString("en")} pages`,
      ["server", "CPU µs per delivery", "ratio to the bare transport", "server / generator busy"],
      results.map((result) => [
        result.name,
        spread(result.samples.map(cost), 2),
        ratioToFloor(results, result, cost),
        loads(result),
      ]),
    );
  });
