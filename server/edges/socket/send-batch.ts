import type { Socket } from "../transport/transport.ts";

const MAX_FRAMES = 128;

/**
 * Gathers frames while the scheduler works through many pages. A system call leaves the processor's caches cold, so
 * making frames in one loop and sending them in another costs much less than taking turns.
 */
export class SendBatch {
  #isGathering = false;
  readonly #sockets: Socket[] = [];
  readonly #frames: string[] = [];

  gather(work: () => void): void {
    this.#isGathering = true;
    work();
    this.#isGathering = false;
    this.flush();
  }

  send(socket: Socket, frame: string): void {
    if (!this.#isGathering) {
      socket.send(frame);
      return;
    }
    this.#sockets.push(socket);
    if (this.#frames.push(frame) === MAX_FRAMES) this.flush();
  }

  flush(): void {
    const frames = this.#frames.splice(0);
    for (const [index, socket] of this.#sockets.splice(0).entries()) socket.send(frames[index] as string);
  }
}
