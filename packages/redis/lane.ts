import type { Redis } from "ioredis";
import { LANE_SCRIPTS } from "./lane-scripts.ts";

/** A message, and its place among all of its lane. */
export interface Entry {
  readonly position: number;
  readonly text: string;
}

export interface LaneListener {
  onEntry(entry: Entry): void;
  /** What a new subscription should have heard is no longer in the log. */
  onLoss(): void;
  /** The lane is of no more use. */
  onBreak(): void;
}

type Scripts = Record<keyof typeof LANE_SCRIPTS, (values: readonly (string | number)[]) => Promise<unknown>>;

/** How fast two clocks may part: NTP slews by at most this. */
const MAX_DRIFT = 0.0005;
const SILENT_BEATS = 12;

const microseconds = () => performance.now() * 1000;

/**
 * The messages of one shard, in the order of their positions. A subscription counts from the moment it is asked for:
 * what is published while it travels to Redis is fetched from the log, and later messages wait for that.
 */
export class Lane {
  /** Every message of its topics up to this position has been given out, and no later one. */
  cursor = 0;
  readonly #key: string;
  readonly #subscriber: Redis;
  readonly #commands: Redis & Scripts;
  readonly #listener: LaneListener;
  #verb = "";
  /** Topics for the next round, each with the position from which it counts. */
  #joining = new Map<string, number>();
  /** Set while messages wait for a subscription. */
  #held: Map<number, Entry> | undefined;
  #waiters: { target?: number; resolve(isReached: boolean): void }[] = [];
  #isRunning = true;
  #isClosed = false;
  #silentBeats = 0;
  /** Redis's clock less ours. It errs low, so that a subscription rather starts early than late. */
  #offset: number | undefined;
  #measuredAt = 0;

  /** Both connections lead to the lane's shard. */
  constructor(key: string, subscriber: Redis, commands: Redis, listener: LaneListener) {
    this.#key = key;
    this.#subscriber = subscriber;
    this.#commands = commands as Redis & Scripts;
    this.#listener = listener;
    for (const [name, lua] of Object.entries(LANE_SCRIPTS)) commands.defineCommand(name, { numberOfKeys: 0, lua });
    for (const event of ["message", "smessage"]) subscriber.on(event, (_channel, text) => this.#receive(text));
    // Redis ends the subscriptions of a slot that has migrated, which ioredis reports as "moved".
    subscriber.on("moved", listener.onBreak).on("end", listener.onBreak);
    commands.on("end", listener.onBreak);
  }

  /** Rejects with the cause if Redis refuses. */
  async open(bus: string, name: string): Promise<void> {
    this.#verb = (await this.#commands.wbOpenLane([bus, name])) as string;
    await this.#round();
    this.#isRunning = false;
    this.#run();
  }

  listen(topic: string): void {
    const now = this.#offset === undefined ? Number.POSITIVE_INFINITY : Math.floor(microseconds() + this.#offset);
    this.#joining.set(topic, Math.max(now, this.cursor));
    this.#held ??= new Map();
    this.#run();
  }

  leave(topics: readonly string[]): void {
    for (const topic of topics) this.#joining.delete(topic);
    if (this.#verb && topics.length > 0) this.#command("unsubscribe", topics).catch(this.#listener.onBreak);
  }

  /** Moves the cursor on in a quiet lane, and finds out whether the shard still answers. */
  beat(): void {
    if (++this.#silentBeats >= SILENT_BEATS) this.#listener.onBreak();
    else this.catchUp();
  }

  /** The messages after `from` that were given out before the returned cursor. Undefined if some may be lacking. */
  async recall(topics: readonly string[], from: number): Promise<{ entries: Entry[]; cursor: number } | undefined> {
    if (!(await this.catchUp())) return undefined;
    const { cursor } = this;
    const log = await this.#read(topics, from).catch(() => undefined);
    if (!log?.isWhole || cursor < from) return undefined;
    return { entries: log.entries.filter(({ position }) => position <= cursor), cursor };
  }

  async countSubscribers(channels: readonly string[]): Promise<number[]> {
    const reply = await this.#commands.pubsub("NUMSUB", ...channels);
    return reply.filter((_, at) => at % 2).map(Number);
  }

  close(): void {
    this.#isClosed = true;
    this.#subscriber.disconnect();
    this.#commands.disconnect();
    for (const { resolve } of this.#waiters.splice(0)) resolve(false);
  }

  /** Resolves to true once all that was published until now has been given out. */
  catchUp(): Promise<boolean> {
    return new Promise((resolve) => {
      if (this.#isClosed) return resolve(false);
      this.#waiters.push({ resolve });
      this.#run();
    });
  }

  async #run(): Promise<void> {
    if (this.#isRunning) return;
    this.#isRunning = true;
    try {
      // The topics of one task make one round.
      await undefined;
      while (!this.#isClosed && (this.#held || this.#waiters.length > 0)) await this.#round();
      this.#isRunning = false;
    } catch {
      this.#listener.onBreak();
    }
  }

  async #round(): Promise<void> {
    const joining = this.#joining;
    this.#joining = new Map();
    const fresh = this.#waiters.filter(({ target }) => target === undefined);
    if (joining.size > 0) await this.#command("subscribe", [...joining.keys()]);
    const from = earliest(joining);
    const replays = Number.isFinite(from);
    const { now, isWhole, entries } = await this.#read(replays ? [...joining.keys()] : [], replays ? from : 0);
    // Its answer comes after every message up to `now`.
    await this.#subscriber.ping();
    if (this.#isClosed) return;
    this.#silentBeats = 0;

    for (const entry of entries) {
      if (entry.position > (joining.get(entry.topic) as number)) this.#held?.set(entry.position, entry);
    }
    this.#release(now);
    if (replays && !isWhole) this.#listener.onLoss();
    for (const waiter of fresh) waiter.target = now;
    const reached = this.#waiters.filter(({ target }) => target !== undefined && target <= this.cursor);
    this.#waiters = this.#waiters.filter((waiter) => !reached.includes(waiter));
    for (const { resolve } of reached) resolve(true);
  }

  /** Gives out the held messages that no subscription of the next round can have one before. */
  #release(now: number): void {
    const due = [...(this.#held?.values() ?? [])].sort((a, b) => a.position - b.position);
    const limit = earliest(this.#joining);
    for (const entry of due) {
      if (entry.position > limit) break;
      this.#held?.delete(entry.position);
      this.#giveOut(entry);
    }
    this.cursor = Math.max(this.cursor, Math.min(now, limit));
    if (this.#joining.size === 0) this.#held = undefined;
  }

  #receive(payload: string): void {
    const space = payload.indexOf(" ");
    const entry = { position: Number(payload.slice(0, space)), text: payload.slice(space + 1) };
    // Someone else published on this channel.
    if (space < 1 || !Number.isSafeInteger(entry.position)) return;
    if (this.#held) this.#held.set(entry.position, entry);
    else this.#giveOut(entry);
  }

  #giveOut(entry: Entry): void {
    if (this.#isClosed) return;
    this.cursor = Math.max(this.cursor, entry.position);
    this.#listener.onEntry(entry);
  }

  #command(name: "subscribe" | "unsubscribe", topics: readonly string[]): Promise<unknown> {
    const channels = topics.map((topic) => `${this.#key}:${topic}`);
    return this.#subscriber.call(this.#verb === "SPUBLISH" ? `s${name}` : name, channels);
  }

  async #read(topics: readonly string[], from: number) {
    const askedAt = microseconds();
    const reply = await this.#commands.wbReadLane([this.#key, this.#verb, from, ...topics]);
    const [position, isWhole, ...rows] = reply as [string?, number?, ...[string, string, string][]];
    if (position === undefined) throw new Error("The shard has another lane now.");
    const now = Number(position);
    const answeredAt = microseconds();
    const known = (this.#offset ?? Number.NEGATIVE_INFINITY) - (answeredAt - this.#measuredAt) * MAX_DRIFT;
    this.#offset = Math.min(Math.max(known, now - answeredAt), now - askedAt);
    this.#measuredAt = answeredAt;
    const entries = rows.map(([id, topic, text]) => ({ position: Number.parseInt(id, 10), topic, text }));
    return { now, isWhole: isWhole === 1, entries };
  }
}

function earliest(joining: ReadonlyMap<string, number>): number {
  let least = Number.POSITIVE_INFINITY;
  for (const position of joining.values()) least = Math.min(least, position);
  return least;
}
