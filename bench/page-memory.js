import { connectMany } from "./clients.js";
import { drive, increment } from "./drive.js";
import { withServers } from "./process.js";

/** In KiB. A fresh process each time, since freed memory is not all handed back. Each page has made one call. */
export const memoryPerPage = (contender, pages, verify) =>
  withServers([contender], async ([entry]) => {
    const openPages = async (count) => {
      const clients = await connectMany(entry, count);
      await drive(clients, 1, increment, verify);
      return clients;
    };
    const clients = await openPages(Math.ceil(pages / 20));
    const before = await entry.server.ask("memory");
    clients.push(...(await openPages(pages)));
    const after = await entry.server.ask("memory");
    for (const client of clients) client.close();
    const each = (key) => (after[key] - before[key]) / pages / 1024;
    return { rss: each("rss"), heap: each("heapUsed") };
  });
