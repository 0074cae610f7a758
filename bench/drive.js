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
