// Who is in which channel, over all processes. Each process tells the others of its own members through the backend.
import type { Json } from "../../../packages/protocol/json.ts";
import { newId } from "../../platform/id.ts";
import type { Cancel, Clock } from "../../platform/timer.ts";

/** One tab in one channel. */
export type Member = {
  readonly channel: string;
  readonly tab: string;
  readonly key: string;
  readonly meta: Json;
  readonly since: number;
};

/** `seq` counts a process's changes, so a listener can tell when it has missed one and ask for all. */
export type RosterMessage = { readonly roster: string; readonly seq: number } & (
  | { readonly kind: "set" | "remove"; readonly member: Member }
  | { readonly kind: "all"; readonly members: readonly Member[] }
  | { readonly kind: "alive" | "ask" }
);

interface Peer {
  seq: number;
  silentBeats: number;
  readonly channels: Map<string, Map<string, Member>>;
}

const BEAT_MS = 1000;
/** A dead process's members stay this long beyond the grace, in which their tabs come back through another. */
const SPARE_BEATS = 2;

export class Roster {
  readonly #id = newId();
  readonly #own = new Map<string, Member>();
  readonly #peers = new Map<string, Peer>();
  readonly #publish: (message: RosterMessage) => void;
  readonly #onChange: (channel: string) => void;
  readonly #maxSilentBeats: number;
  readonly #clock: Clock;
  #seq = 0;
  #stopBeating: Cancel | undefined;

  constructor(
    publish: (message: RosterMessage) => void,
    onChange: (channel: string) => void,
    graceMs: number,
    clock: Clock,
  ) {
    this.#clock = clock;
    this.#publish = publish;
    this.#onChange = onChange;
    this.#maxSilentBeats = Math.ceil(graceMs / BEAT_MS) + SPARE_BEATS;
  }

  membersOf(channel: string): Member[] {
    return [...this.#peers.values()].flatMap((peer) => [...(peer.channels.get(channel)?.values() ?? [])]);
  }

  change(kind: "set" | "remove", member: Member): void {
    const id = `${member.tab} ${member.channel}`;
    if (kind === "set") this.#own.set(id, member);
    else this.#own.delete(id);
    // Not left to the echo of this message, which may be lost.
    this.#startBeating();
    this.#publish({ roster: this.#id, seq: ++this.#seq, kind, member });
  }

  hear(message: RosterMessage): void {
    const { roster, seq } = message;
    if (message.kind === "ask") {
      if (roster === this.#id) this.#publish({ roster, seq: this.#seq, kind: "all", members: [...this.#own.values()] });
      return;
    }
    this.#startBeating();
    const peer = this.#peers.get(roster) ?? { seq: 0, silentBeats: 0, channels: new Map() };
    this.#peers.set(roster, peer);
    peer.silentBeats = 0;
    if (message.kind === "all") {
      this.#empty(peer);
      for (const member of message.members) this.#apply(peer, "set", member);
      peer.seq = seq;
    } else if ("member" in message) {
      this.#apply(peer, message.kind, message.member);
      if (seq === peer.seq + 1) peer.seq = seq;
    } else if (seq !== peer.seq) this.#publish({ roster, seq, kind: "ask" });
  }

  stop(): void {
    this.#stopBeating?.();
    this.#stopBeating = undefined;
    this.#own.clear();
    this.#peers.clear();
  }

  #apply({ channels }: Peer, kind: "set" | "remove", member: Member): void {
    const members = channels.get(member.channel) ?? new Map<string, Member>();
    if (kind === "set") members.set(member.tab, member);
    else members.delete(member.tab);
    if (members.size > 0) channels.set(member.channel, members);
    else channels.delete(member.channel);
    this.#onChange(member.channel);
  }

  #empty({ channels }: Peer): void {
    for (const channel of channels.keys()) this.#onChange(channel);
    channels.clear();
  }

  #startBeating(): void {
    this.#stopBeating ??= this.#clock.every(BEAT_MS, () => this.#beat());
  }

  #beat(): void {
    if (this.#own.size > 0) this.#publish({ roster: this.#id, seq: this.#seq, kind: "alive" });
    for (const [id, peer] of this.#peers) {
      if (++peer.silentBeats <= this.#maxSilentBeats) continue;
      this.#empty(peer);
      this.#peers.delete(id);
    }
    if (this.#own.size === 0 && this.#peers.size === 0) this.stop();
  }
}
