import { type Cancel, every } from "../timer.ts";

export interface Beating {
  /** Called once per heartbeat. */
  beat(): void;
  close(): void;
}

/** Sockets are visited a share at a time, so that ten thousand pings never make one long pause. */
const SHARES = 50;

/** Every open socket. The server drives the heartbeat, since browsers slow the timers of background tabs. */
export class Heartbeat {
  readonly #shares = Array.from({ length: SHARES }, () => new Set<Beating>());
  #added = 0;

  /** Returns the set to delete the socket from when it closes. */
  add(socket: Beating): Set<Beating> {
    const share = this.#shares[this.#added++ % SHARES] as Set<Beating>;
    return share.add(socket);
  }

  start(heartbeatMs: number): Cancel {
    // A short heartbeat has fewer ticks than shares; each tick then takes several.
    const ticks = Math.max(1, Math.min(SHARES, Math.floor(heartbeatMs / 100)));
    let tick = 0;
    return every(heartbeatMs / ticks, () => {
      for (let index = tick; index < SHARES; index += ticks) {
        for (const socket of this.#shares[index] ?? []) socket.beat();
      }
      tick = (tick + 1) % ticks;
    });
  }

  closeAll(): void {
    for (const share of this.#shares) for (const socket of share) socket.close();
  }
}
