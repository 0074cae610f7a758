import { newId } from "../../server/internal.ts";
import type { Bus } from "./bus.ts";

/** An ordered, two-way line to another process. It breaks, on both sides, rather than lose a message. */
export interface Pipe<Message> {
  send(message: Message): void;
  /** Its `onClose` runs here too. */
  close(): void;
  onMessage?: (message: Message) => void;
  onClose?: () => void;
}

type Body = { readonly opens?: true; readonly message?: unknown };

export class Pipes {
  readonly #bus: Bus;
  readonly #onOpen: (pipe: Pipe<never>, first: never) => void;
  readonly #open = new Map<string, { peer: string; pipe: Pipe<unknown> }>();

  constructor(bus: Bus, onOpen: (pipe: Pipe<never>, first: never) => void) {
    this.#bus = bus;
    this.#onOpen = onOpen;
  }

  open<Message>(peer: string, first: Message): Pipe<Message> {
    const id = newId();
    this.#send(id, peer, { opens: true, message: first });
    return this.#add(id, peer) as Pipe<Message>;
  }

  receive(id: string, peer: string, { opens, message }: Body): void {
    if (opens) this.#onOpen(this.#add(id, peer) as Pipe<never>, message as never);
    else if (message === undefined) this.#drop(id);
    else this.#open.get(id)?.pipe.onMessage?.(message);
  }

  /** Closes the pipes to one process, or all. */
  closeAll(peer?: string): void {
    for (const entry of this.#open.values()) if (peer === undefined || entry.peer === peer) entry.pipe.close();
  }

  async closeToDead(): Promise<void> {
    for (const peer of new Set([...this.#open.values()].map((entry) => entry.peer))) {
      if (!(await this.#bus.isAlive(peer))) this.closeAll(peer);
    }
  }

  #add(id: string, peer: string): Pipe<unknown> {
    const pipe: Pipe<unknown> = {
      send: (message) => this.#open.has(id) && this.#send(id, peer, { message }),
      close: () => {
        if (this.#open.has(id)) this.#send(id, peer, {});
        this.#drop(id);
      },
    };
    this.#open.set(id, { peer, pipe });
    return pipe;
  }

  #drop(id: string): void {
    const entry = this.#open.get(id);
    this.#open.delete(id);
    entry?.pipe.onClose?.();
  }

  #send(pipe: string, peer: string, body: Body): void {
    this.#bus.send({ kind: "pipe", pipe, from: this.#bus.processId, body }, peer);
  }
}
