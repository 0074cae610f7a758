import type { Service } from "../../core/runtime/feature.ts";
import type { Runtime } from "../../core/runtime/runtime.ts";
import type { Refusal } from "../../platform/errors.ts";
import type { Cancel } from "../../platform/timer.ts";
import type { Identity } from "../../values/identity.ts";
import type { Connection } from "./connection.ts";
import type { SendBatch } from "./send-batch.ts";

/** Sockets are visited a share at a time, so that ten thousand pings never make one long pause. */
const SHARES = 50;
/** A reader with no more than this waiting counts as keeping up. */
export const BEHIND_BYTES = 16 * 1024;
/** Any reader may be behind for a moment, as after a snapshot. */
const CATCH_UP_MS = 100;

/** Every open socket. The server drives the heartbeat, since browsers slow the timers of background tabs. */
export class Sockets implements Service {
  readonly batch: SendBatch;
  readonly #runtime: Runtime;
  readonly #shares = Array.from({ length: SHARES }, () => new Set<Connection>());
  /** The sockets that were behind when they were given more: since when, and by how much at that time. */
  readonly #behind = new Map<Connection, { readonly since: number; readonly bytes: number }>();
  #added = 0;

  constructor(runtime: Runtime, batch: SendBatch) {
    this.#runtime = runtime;
    this.batch = batch;
  }

  /** Returns the set to delete the socket from when it closes. */
  add(socket: Connection): Set<Connection> {
    const share = this.#shares[this.#added++ % SHARES] as Set<Connection>;
    return share.add(socket);
  }

  start(): Cancel {
    const { clock, settings } = this.#runtime;
    const { heartbeatMs } = settings;
    // A short heartbeat has fewer ticks than shares; each tick then takes several.
    const ticks = Math.max(1, Math.min(SHARES, Math.floor(heartbeatMs / 100)));
    let tick = 0;
    return clock.every(heartbeatMs / ticks, () => {
      for (let index = tick; index < SHARES; index += ticks) {
        for (const socket of this.#shares[index] ?? []) socket.beat();
      }
      tick = (tick + 1) % ticks;
    });
  }

  get count(): number {
    return this.#shares.reduce((sum, share) => sum + share.size, 0);
  }

  noteBehind(socket: Connection, addedBytes: number): void {
    const { clock, budget } = this.#runtime;
    if (!this.#behind.has(socket)) this.#behind.set(socket, { since: clock.now(), bytes: socket.queuedBytes });
    budget.noteQueued(addedBytes);
  }

  forgetBehind(socket: Connection): void {
    this.#behind.delete(socket);
  }

  queuedBytes(): number {
    let total = 0;
    for (const socket of this.#behind.keys()) {
      const bytes = socket.queuedBytes;
      if (bytes <= BEHIND_BYTES) this.#behind.delete(socket);
      total += bytes;
    }
    return total;
  }

  cutSlowest(): boolean {
    const latest = this.#runtime.clock.now() - CATCH_UP_MS;
    let slowest: Connection | undefined;
    let most = BEHIND_BYTES;
    for (const [socket, first] of this.#behind) {
      const bytes = socket.queuedBytes;
      // One whose queue has shrunk is catching up.
      if (first.since <= latest && bytes > first.bytes && bytes > most) [slowest, most] = [socket, bytes];
    }
    slowest?.cut();
    return slowest !== undefined;
  }

  /** A socket that has yet to join has no instance to end, but has passed `authenticate` already. */
  disconnect(matches: (identity: Identity) => unknown, reason: Refusal): void {
    for (const socket of this.#all()) if (matches(socket.identity)) socket.close(reason);
  }

  close(): void {
    for (const socket of this.#all()) socket.close();
  }

  #all(): Connection[] {
    return this.#shares.flatMap((share) => [...share]);
  }
}
