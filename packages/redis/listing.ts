// The two indexes over instances, both sorted sets of ids: each person's, and those that have an `onClose` to run.
import type { Identity, InstanceRecord, KeptInstance } from "../../server/internal.ts";
import { ownerMark } from "../../server/internal.ts";
import type { Vault } from "./keeper.ts";

/** Redis keeps a hash this much longer than the TTL, so that a live owner expires it first. */
export const TTL_MARGIN = 1.5;
/** One with an `onClose` stays longer still, in case no process is running when it expires. */
export const CLOSING_MARGIN_MS = 86_400_000;
const MAX_TTL_MS = 2 ** 41;

export const ttlOf = ({ host }: Vault) => Math.min(host.ttlMs, MAX_TTL_MS);
/** Scored by when the hash will have expired at the latest. */
export const personKey = ({ prefix }: Vault, person: Identity) => `${prefix}:person:${ownerMark(person)}`;
/** Scored by when the instance may expire at the earliest. */
export const closingKey = ({ prefix }: Vault) => `${prefix}:closing`;

/** Takes an instance that has ended out of the indexes. */
export async function unlist(vault: Vault, id: string, identity: Identity, hasOnClose = true): Promise<void> {
  const { link, host } = vault;
  const keys = hasOnClose ? [closingKey(vault)] : [];
  if (identity !== undefined) keys.push(personKey(vault, host.personOf(identity)));
  await Promise.all(keys.map((key) => link.persist(() => link.client.zrem(key, id))));
}

/** One instance's entries. Each is written to last over half a TTL of saves, so that most saves need not touch them. */
export class Listing {
  readonly #vault: Vault;
  readonly #instance: KeptInstance;
  #identity: Identity;
  #hasOnClose = false;
  #writtenAt = 0;
  #doubts = 0;
  #ttlMs: number;

  constructor(vault: Vault, instance: KeptInstance) {
    this.#vault = vault;
    this.#instance = instance;
    this.#ttlMs = ttlOf(vault);
  }

  /** How long Redis is to keep the hash after a save. */
  get lifeMs(): number {
    const { phase, ttlMs } = this.#instance;
    // An instance that is on its way out no longer knows whether it was ever used.
    if (phase !== "leaving") this.#ttlMs = ttlMs;
    return this.#lifeOf(Math.min(this.#ttlMs, MAX_TTL_MS));
  }

  #lifeOf(ttlMs: number): number {
    return Math.ceil(ttlMs * TTL_MARGIN) + (this.#hasOnClose ? CLOSING_MARGIN_MS : 0);
  }

  /** Goes with each save. Gives a promise if it had to write. */
  renew(record: InstanceRecord): Promise<unknown> | undefined {
    const vault = this.#vault;
    const { host, link, bus } = vault;
    const identity = record.identity[0] as Identity;
    const hasOnClose = this.#hasOnClose || host.hasOnClose(this.#instance);
    if (identity === undefined && !hasOnClose) return undefined;
    const now = Date.now();
    const ttlMs = ttlOf(vault);
    const slackMs = Math.ceil(ttlMs / 2);
    // Whatever made this process doubt may have been a Redis that lost its last writes.
    const isSame = identity === this.#identity && hasOnClose === this.#hasOnClose && bus.doubts === this.#doubts;
    if (isSame && now - this.#writtenAt < slackMs) return undefined;
    this.#identity = identity;
    this.#hasOnClose = hasOnClose;
    this.#doubts = bus.doubts;
    this.#writtenAt = now;

    const lastsMs = this.#lifeOf(ttlMs) + slackMs;
    const list = (key: string, score: number, staleBefore: number) =>
      link.run("wbList", key, [record.id, score, staleBefore, lastsMs]);
    // It fails only once the link is closed, and then the save fails too.
    return Promise.allSettled([
      identity !== undefined && list(personKey(vault, host.personOf(identity)), now + lastsMs, now),
      hasOnClose && list(closingKey(vault), (record.usedAt ?? now) + ttlMs, now - lastsMs),
    ]);
  }

  remove(): void {
    unlist(this.#vault, this.#instance.id, this.#identity, this.#hasOnClose).catch(() => {});
  }
}
