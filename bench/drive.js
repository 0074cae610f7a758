import { setTimeout as sleep } from "node:timers/promises";
import { check } from "./measure.js";

/**
 * Has each client make `each` calls, `burst` at a time. `next(client)` sends one, and `verify(client, patch, bytes)`
 * checks its answer. Resolves to the number of calls.
 */
export async function drive(clients, each, next, verify, burst = 1) {
  const runs = clients.map(
    (client) =>
      new Promise((resolve) => {
        let left = each;
        const sendAll = () => {
          for (let sent = 0; sent < burst; sent++) next(client);
        };
        const send = burst > 1 ? () => client.together(sendAll) : sendAll;
        client.onAnswer = (patch, bytes) => {
          verify(client, patch, bytes);
          if (--left === 0) resolve();
          else if (left % burst === 0) send();
        };
        send();
      }),
  );
  await Promise.all(runs);
  return clients.length * each;
}

export const increment = (client) => client.call("increment");

export function verifyCount(client, patch) {
  client.count = (client.count ?? 0) + 1;
  check(patch.count === client.count, "the counter skipped or repeated");
}

let nextClient = 0;

/** Calls go out on a fixed schedule, whether or not earlier ones were answered, so a pause shows in every call it delays. */
export async function callOnSchedule(clients, perSecond, seconds, latencies) {
  const total = perSecond * seconds;
  for (const client of clients) {
    client.sentAt = [];
    client.onAnswer = (patch) => {
      latencies.push(performance.now() - client.sentAt.shift());
      verifyCount(client, patch);
    };
  }
  const startedAt = performance.now();
  for (let sent = 0; latencies.length < total; await sleep(1)) {
    const due = Math.min(total, ((performance.now() - startedAt) / 1000) * perSecond);
    for (; sent < due; sent++) {
      const client = clients[nextClient++ % clients.length];
      client.sentAt.push(performance.now());
      increment(client);
    }
  }
  return total;
}
