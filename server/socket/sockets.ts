import type { Cancel, Clock } from "../timer.ts";
import type { Connection } from "./connection.ts";

/** Sockets are visited a share at a time, so that ten thousand pings never make one long pause. */
const SHARES = 50;

/** Every open socket. The server drives the heartbeat, since browsers slow the timers of background tabs. */
export class Sockets {
  readonly #shares = Array.from({ length: SHARES }, () => new Set<Connection>());
  #added = 0;

  /** Returns the set to delete the socket from when it closes. */
  add(socket: Connection): Set<Connection> {
    const share = this.#shares[this.#added++ % SHARES] as Set<Connection>;
    return share.add(socket);
  }

  startHeartbeat(heartbeatMs: number, clock: Clock): Cancel {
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

  all(): Connection[] {
    return this.#shares.flatMap((share) => [...share]);
  }
}
