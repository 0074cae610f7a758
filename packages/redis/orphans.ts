// Ends instances whose owner has stopped or died, so that their `onClose` still runs.
import { type Cancel, every, messageOf, newId } from "../../server/internal.ts";
import { processOf } from "./bus.ts";
import { readRecord, type Vault } from "./keeper.ts";
import { CLOSING_MARGIN_MS, closingKey, TTL_MARGIN, ttlOf, unlist } from "./listing.ts";

const MAX_SWEEP_MS = 60_000;
const BATCH = 100;
/** What one process has picked is hidden from the others for at least this long. */
const MIN_RETRY_MS = 1000;
/** A page in use is saved well within this share of the TTL, so that is how much later it may last have been used. */
const UNSAVED_SHARE = 1 / 3;

type Fields = Readonly<Record<string, string>>;

export async function isOrphan({ bus }: Vault, owner: string): Promise<boolean> {
  const process = processOf(owner);
  return !process || (process !== bus.processId && !(await bus.isAlive(process)));
}

/** Takes the instance out of Redis and runs `onClose` here, unless it has changed since `fields` were read. */
export async function closeOrphan(vault: Vault, id: string, fields: Fields): Promise<boolean> {
  const { link, host } = vault;
  const isOurs = await link.run("wbRetire", vault.keyOf(id), [newId(), fields.owner ?? "", fields.version ?? ""]);
  if (!isOurs) return false;
  try {
    host.closeStored(readRecord(fields));
  } catch (error) {
    host.logger.error({ pageId: id }, `A page instance in Redis ended without onClose: ${messageOf(error)}`);
  }
  await unlist(vault, id, JSON.parse(fields.identity ?? "[]")[0]);
  return true;
}

/** Looks at the instances that the index says may have expired, and at no others. */
export class OrphanSweep {
  /** The sweep that is under way. */
  running: Promise<void> | undefined;
  readonly #vault: Vault;
  readonly #everyMs: number;

  constructor(vault: Vault) {
    this.#vault = vault;
    this.#everyMs = Math.min(vault.host.sweepMs, MAX_SWEEP_MS);
  }

  start(): Cancel {
    const finish = () => {
      this.running = undefined;
    };
    return every(this.#everyMs, () => {
      this.running ??= this.#sweep().then(finish, finish);
    });
  }

  async #sweep(): Promise<void> {
    const { link, host } = this.#vault;
    const startedAt = Date.now();
    while (!host.isStopping) {
      const retryAt = Date.now() + Math.max(this.#everyMs, MIN_RETRY_MS);
      const due = (await link.run("wbDue", closingKey(this.#vault), [startedAt, retryAt, BATCH])) as string[];
      const looks = due.map((id) =>
        this.#lookAt(id).catch((error) => {
          if (host.isStopping) return;
          host.logger.error({ pageId: id }, `A page instance in Redis cannot be read: ${messageOf(error)}`);
          return unlist(this.#vault, id, undefined);
        }),
      );
      await Promise.all(looks);
      if (due.length < BATCH) return;
    }
  }

  async #lookAt(id: string): Promise<void> {
    const vault = this.#vault;
    const { link, host } = vault;
    const key = vault.keyOf(id);
    const [fields, leftMs] = await link.persist(() => Promise.all([link.client.hgetall(key), link.client.pttl(key)]));
    if (fields.owner === undefined) return unlist(vault, id, undefined);
    const expiresAt = this.#expiryOf(readRecord(fields).usedAt, leftMs);
    if (expiresAt > Date.now()) await link.persist(() => link.client.zadd(closingKey(vault), "XX", expiresAt, id));
    else if (!(await isOrphan(vault, fields.owner))) {
      vault.bus.send({ kind: "remind", id, token: fields.owner }, processOf(fields.owner));
    } else if (!host.isStopping) await closeOrphan(vault, id, fields);
  }

  /** One that was in use when its owner died has no time of last use, but what is left of its life tells of its last save. */
  #expiryOf(usedAt: number | null, leftMs: number): number {
    const ttlMs = ttlOf(this.#vault);
    if (usedAt !== null) return usedAt + ttlMs;
    const lifeMs = Math.ceil(ttlMs * TTL_MARGIN);
    // An older release, which may have had it since, adds no margin for closing.
    const savedAt = Date.now() + leftMs - lifeMs - (leftMs > lifeMs ? CLOSING_MARGIN_MS : 0);
    return Math.ceil(savedAt + ttlMs * (1 + UNSAVED_SHARE));
  }
}
