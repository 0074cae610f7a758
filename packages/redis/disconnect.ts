import type { Json } from "../../packages/protocol/json.ts";
import type { Identity } from "../../server/internal.ts";
import type { Vault } from "./keeper.ts";

const SCAN_COUNT = 1000;

/** Ends the matching instances of every process. A predicate cannot travel, so each identity in Redis is brought to it. */
export async function disconnectEverywhere(vault: Vault, matches: (identity: Identity) => unknown): Promise<number> {
  const { link, bus, keepers } = vault;
  const own = new Set([...keepers.keys()].map(vault.keyOf));
  const pattern = `${vault.keyOf("").replace(/[\\*?[\]]/g, "\\$&")}*`;
  const ended = new Set<string>();
  await link.persist(() => link.client.ping());
  for (const master of link.masters) {
    for await (const keys of master.scanStream({ match: pattern, count: SCAN_COUNT }) as AsyncIterable<string[]>) {
      const texts = await Promise.all(keys.map((key) => link.persist(() => link.client.hget(key, "identity"))));
      const found = keys.flatMap((key, at) => {
        const identity: Json[] | null = JSON.parse(texts[at] ?? "null");
        return identity && matches(identity[0] as Identity) ? [{ key, identity }] : [];
      });
      if (found.length === 0) continue;
      // Owners are told first, so that their browsers hear "disconnected" and not merely that the page is gone.
      await bus.sendNow({ kind: "disconnect", identities: found.map(({ identity }) => identity) });
      await Promise.all(found.map(({ key }) => link.persist(() => link.client.del(key))));
      for (const { key } of found) if (!own.has(key)) ended.add(key);
    }
  }
  return ended.size;
}
