import type { Json } from "../../packages/protocol/json.ts";
import type { Identity, Selection } from "../../server/internal.ts";
import { newId, wrapIdentity } from "../../server/internal.ts";
import { processOf } from "./bus.ts";
import type { Vault } from "./keeper.ts";
import { personKey, unlist } from "./listing.ts";
import { closeOrphan, isOrphan } from "./orphans.ts";

const SCAN_COUNT = 1000;
/** Before each look at whether an instance has ended. */
const WAITS_MS = [5, 25, 100, 250, 600];

interface Found {
  readonly id: string;
  readonly identity: Json[];
  readonly owner: string;
}

/** Ends the selected instances of every process. Resolves to the number of those that were not in this one. */
export async function disconnectEverywhere(vault: Vault, selection: Selection): Promise<number> {
  const { link, bus, keepers } = vault;
  const { person, matches } = selection;
  const own = new Set(keepers.keys());
  const ended = new Set<string>();
  const named = selection.identity === undefined ? [] : [wrapIdentity(selection.identity)];
  const batches =
    person === undefined
      ? scanIds(vault)
      : [await link.persist(() => link.client.zrange(personKey(vault, person), "0", "-1"))];
  for await (const ids of batches) {
    const found = await findMatching(vault, ids, matches);
    // A person is announced in any case, for their sockets that have yet to join.
    if (found.length === 0 && person === undefined) continue;
    // Asked before the notice goes out, since an owner that hears it runs `onClose` itself, and may then stop.
    const orphans = await Promise.all(found.map(({ owner }) => isOrphan(vault, owner)));
    // Owners are told first, so that their browsers hear "disconnected" and not merely that the page is gone.
    const identities = [...named, ...found.map(({ identity }) => identity)];
    await bus.sendNow({ kind: "disconnect", identities, person: person as Json | undefined });
    await Promise.all(found.map((each, at) => remove(vault, each, !!orphans[at])));
    for (const { id } of found) if (!own.has(id)) ended.add(id);
  }
  return ended.size;
}

/** A predicate cannot travel, so each identity in Redis is brought to it. */
async function* scanIds({ link, keyOf }: Vault): AsyncGenerator<string[]> {
  const start = keyOf("");
  const match = `${start.replace(/[\\*?[\]]/g, "\\$&")}*`;
  await link.persist(() => link.client.ping());
  for (const master of link.masters) {
    for await (const keys of master.scanStream({ match, count: SCAN_COUNT }) as AsyncIterable<string[]>) {
      yield keys.map((key) => key.slice(start.length));
    }
  }
}

async function findMatching({ link, keyOf }: Vault, ids: string[], matches: Selection["matches"]): Promise<Found[]> {
  const read = (id: string) => link.persist(() => link.client.hmget(keyOf(id), "identity", "owner"));
  const rows = await Promise.all(ids.map(read));
  return ids.flatMap((id, at) => {
    const [text, owner] = rows[at] ?? [];
    const identity: Json[] | null = JSON.parse(text ?? "null");
    return identity && matches(identity[0] as Identity) ? [{ id, identity, owner: owner ?? "" }] : [];
  });
}

async function remove(vault: Vault, found: Found, hasNoOwner: boolean): Promise<void> {
  const { link } = vault;
  if (!(await seeEnded(vault, found, hasNoOwner))) await link.persist(() => link.client.del(vault.keyOf(found.id)));
  await unlist(vault, found.id, found.identity[0] as Identity);
}

/**
 * An owner that was letting the instance go as the notice came does not end it, and neither does the next. So the hash
 * is watched until someone has run `onClose`. Resolves to false if that takes too long.
 */
async function seeEnded(vault: Vault, { id, owner: told }: Found, hasNoOwner: boolean): Promise<boolean> {
  const { link, bus, keepers } = vault;
  const key = vault.keyOf(id);
  for (const waitMs of WAITS_MS) {
    await new Promise((resolve) => setTimeout(resolve, waitMs));
    const owner = await link.persist(() => link.client.hget(key, "owner"));
    if (owner === null) return true;
    if (owner === told ? hasNoOwner : await isOrphan(vault, owner)) {
      const fields = await link.persist(() => link.client.hgetall(key));
      if (fields.owner === owner && (await closeOrphan(vault, id, fields))) return true;
    } else if (owner !== told) {
      const own = keepers.get(id);
      if (own?.instance.phase === "detached") own.release().catch(() => {});
      else bus.send({ kind: "ask", id, ask: newId(), from: bus.processId, moves: true }, processOf(owner));
    }
  }
  return false;
}
