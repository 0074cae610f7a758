// A script can publish only on its own shard, and a turn's messages must go out in the script that stores it. So a
// message travels by the shard of its publisher, which also keeps that publisher's order, and a process subscribes to
// each of its topics on every shard.
import { type Entry, Lane } from "./lane.ts";
import type { RedisLink } from "./link.ts";
import { ONE_SHARD, readShards, type Shards } from "./shards.ts";

/** By lane, how far a process has heard. */
export type Cursors = Readonly<Record<string, number>>;

export interface FeedListener {
  onEntry(entry: Entry, lane: string): void;
  onLoss(): void;
}

/** The topics that this process listens to, over all shards. */
export class Feed {
  shards = ONE_SHARD;
  readonly #link: RedisLink;
  readonly #bus: string;
  readonly #listener: FeedListener;
  readonly #listeners = new Map<string, number>();
  /** Topics without listeners are left at the next beat, since a reload would only join them again. */
  readonly #unwanted = new Set<string>();
  #lanes = new Map<string, Lane>();
  #connection: AbortController | undefined;
  #isOpen = false;
  #isChecking = false;

  constructor(link: RedisLink, bus: string, listener: FeedListener) {
    this.#link = link;
    this.#bus = bus;
    this.#listener = listener;
  }

  /** Undefined while messages may be going by unheard. */
  get cursors(): Cursors | undefined {
    return this.#isOpen ? Object.fromEntries([...this.#lanes].map(([name, lane]) => [name, lane.cursor])) : undefined;
  }

  /** Subscribes on every shard until `connection` is aborted, which a failure of any lane does too. */
  async open(connection: AbortController): Promise<void> {
    const { signal } = connection;
    const lanes = new Map<string, Lane>();
    this.#lanes = lanes;
    this.#connection = connection;
    signal.addEventListener("abort", () => {
      this.#isOpen = false;
      for (const lane of lanes.values()) lane.close();
      lanes.clear();
    });
    this.shards = await readShards(this.#link);
    const openLane = async ({ name, node }: Shards["lanes"][number]) => {
      const subscriber = await this.#link.openNode(node);
      const commands = await this.#link.openNode(node).catch((error) => {
        subscriber.disconnect();
        throw error;
      });
      const lane = new Lane(`${this.#bus}:{${name}}`, subscriber, commands, {
        onEntry: (entry) => this.#listener.onEntry(entry, name),
        onLoss: this.#listener.onLoss,
        onBreak: () => connection.abort(),
      });
      if (signal.aborted) return lane.close();
      lanes.set(name, lane);
      for (const topic of this.#listeners.keys()) lane.listen(topic);
      await lane.open(this.#bus, name);
    };
    await Promise.all(this.shards.lanes.map(openLane));
    this.#isOpen = !signal.aborted;
  }

  /** Counts one listener more, from this moment on, or one fewer. */
  follow(topic: string, isOn: boolean): void {
    const before = this.#listeners.get(topic);
    const count = (before ?? 0) + (isOn ? 1 : -1);
    this.#listeners.set(topic, count);
    if (count > 0) this.#unwanted.delete(topic);
    else this.#unwanted.add(topic);
    if (before === undefined) for (const lane of this.#lanes.values()) lane.listen(topic);
  }

  /**
   * What these topics, which must be followed, carried after `from`. Whatever lies beyond the returned cursors comes to
   * the listener as usual. Undefined if some may be lacking.
   */
  async recall(topics: readonly string[], from: Cursors): Promise<{ texts: string[]; cursors: Cursors } | undefined> {
    const lanes = [...this.#lanes];
    if (!this.#isOpen || lanes.length !== Object.keys(from).length) return undefined;
    const logs = await Promise.all(lanes.map(([name, lane]) => lane.recall(topics, from[name] ?? 0)));
    if (!logs.every((log) => log !== undefined)) return undefined;
    return {
      texts: logs.flatMap(({ entries }) => entries.map(({ text }) => text)),
      cursors: Object.fromEntries(logs.map(({ cursor }, at) => [lanes[at]?.[0], cursor])),
    };
  }

  /** Resolves once all that was published until now has been heard, or cannot be. */
  async catchUp(): Promise<void> {
    // A lane that is still opening may have messages on their way too.
    await Promise.all([...this.#lanes.values()].map((lane) => lane.catchUp()));
  }

  /** For each shard, how many subscribe to each of these Redis channels. */
  countSubscribers(channels: readonly string[]): Promise<number[][]> {
    return Promise.all([...this.#lanes.values()].map((lane) => lane.countSubscribers(channels)));
  }

  beat(): void {
    const unwanted = this.#isOpen ? [...this.#unwanted] : [];
    for (const topic of unwanted) {
      this.#listeners.delete(topic);
      this.#unwanted.delete(topic);
    }
    for (const lane of this.#lanes.values()) {
      lane.leave(unwanted);
      lane.beat();
    }
    if (this.#isOpen && !this.#isChecking) this.#checkShards();
  }

  async #checkShards(): Promise<void> {
    const connection = this.#connection;
    this.#isChecking = true;
    const shards = await readShards(this.#link).catch(() => undefined);
    this.#isChecking = false;
    if (!shards || connection !== this.#connection) return;
    if (shards.signature === this.shards.signature) this.shards = shards;
    else connection?.abort();
  }
}
