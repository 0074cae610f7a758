import { equal, type Json } from "../../packages/protocol/json.ts";
import { checkOptions, STRING } from "../check-options.ts";
import { quote } from "../errors.ts";
import type { Instance } from "../instance/instance.ts";
import type { Runtime } from "../runtime.ts";
import { ownerMark } from "../socket/owner.ts";
import { seal } from "../state/seal.ts";
import type { Cancel } from "../timer.ts";
import { type Member, Roster } from "./roster.ts";

export interface TrackOptions {
  /** The key of the state that is to hold the list. */
  as: string;
  /** Tabs with one key are one entry. The default is one for each identity, or without `authenticate` for each tab. */
  key?: string;
  /** JSON, shown to everyone in the channel. */
  meta?: unknown;
}

/** One entry of the list. `meta` is that of the tab that changed it last. */
export type Present<Meta = Json> = { key: string; meta: Meta; tabs: number };

export type Tracking = { readonly as: string; readonly key: string; readonly meta: Json };

const NOBODY = Object.freeze([]);

/** A page id would let others act as that page, so only a mark of it is shown. */
const tabOf = (instance: Instance) => ownerMark(instance.id) as string;

export function readTracking(instance: Instance, options: TrackOptions): Tracking {
  checkOptions("ctx.track", options, { as: STRING, key: STRING, meta: ["JSON", () => true] }, ["as"]);
  const { as, key = ownerMark(instance.identity) ?? tabOf(instance), meta = {} } = options;
  return { as, key, meta: seal(meta, "ctx.track: meta") };
}

/** Keeps this process's instances in the roster while their sockets are there, and the roster in their state. */
export class Presence {
  readonly roster: Roster;
  readonly #runtime: Runtime;
  readonly #watchers = new Map<string, Set<Instance>>();
  /** By page id: an instance that moves away and back is a new object, but the same tab. */
  readonly #shown = new Map<string, { members: Map<string, Member>; cancelLeave?: Cancel | undefined }>();
  readonly #lists = new Map<string, Json>();
  readonly #changed = new Set<string>();

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
    const publish = (message: Parameters<Roster["hear"]>[0]) => {
      try {
        runtime.backend.publish(message);
      } catch {
        // The backend is far behind. The next beat shows the gap, and the roster is sent whole.
      }
    };
    this.roster = new Roster(
      publish,
      (channel) => this.#noteChange(channel),
      runtime.settings.presenceGraceMs,
      runtime.clock,
    );
  }

  track(instance: Instance, channel: string, tracking: Tracking | undefined): void {
    instance.tracked ??= new Map();
    const { tracked } = instance;
    const before = tracked.get(channel)?.as;
    if (tracking) tracked.set(channel, tracking);
    else {
      tracked.delete(channel);
      this.#unwatch(instance, channel);
    }
    if (before !== undefined && before !== tracking?.as) {
      const isReused = () => [...tracked.values()].some(({ as }) => as === before);
      instance.post({ source: "ctx.untrack", run: () => (isReused() ? undefined : { diffs: { [before]: NOBODY } }) });
    }
    instance.keeper?.changed();
    this.follow(instance);
  }

  /** Call it whenever an instance with `tracked` changes phase. */
  follow(instance: Instance): void {
    for (const channel of instance.tracked?.keys() ?? []) {
      if (!instance.isAwake) this.#unwatch(instance, channel);
      else {
        this.#watchers.set(channel, (this.#watchers.get(channel) ?? new Set<Instance>()).add(instance));
        this.#refresh(instance, channel);
      }
    }
    const shown = this.#shown.get(instance.id);
    if (instance.phase === "attached") this.#show(instance, instance.tracked);
    else if (instance.phase === "ended") this.#show(instance, undefined);
    // A brief drop, a reload or a move to another process should not show as leaving.
    else if (shown) {
      shown.cancelLeave ??= this.#runtime.clock.after(this.#runtime.settings.presenceGraceMs, () =>
        this.#show(instance, undefined),
      );
    }
  }

  stop(): void {
    for (const { cancelLeave } of this.#shown.values()) cancelLeave?.();
    this.#shown.clear();
    this.#lists.clear();
    this.roster.stop();
  }

  #show(instance: Instance, tracked: ReadonlyMap<string, Tracking> | undefined): void {
    const { members = new Map<string, Member>(), cancelLeave } = this.#shown.get(instance.id) ?? {};
    cancelLeave?.();
    for (const [channel, member] of members) {
      if (tracked?.has(channel)) continue;
      members.delete(channel);
      this.roster.change("remove", member);
    }
    for (const [channel, { key, meta }] of tracked ?? []) {
      const before = members.get(channel);
      if (before?.key === key && equal(before.meta, meta)) continue;
      const member = { channel, tab: tabOf(instance), key, meta, since: performance.timeOrigin + performance.now() };
      members.set(channel, member);
      this.roster.change("set", member);
    }
    if (members.size > 0) this.#shown.set(instance.id, { members });
    else this.#shown.delete(instance.id);
  }

  #unwatch(instance: Instance, channel: string): void {
    const watchers = this.#watchers.get(channel);
    if (!watchers?.delete(instance) || watchers.size > 0) return;
    this.#watchers.delete(channel);
    this.#lists.delete(channel);
  }

  /** Changes in one turn of the event loop make one update. */
  #noteChange(channel: string): void {
    this.#lists.delete(channel);
    if (this.#changed.has(channel) || !this.#watchers.has(channel)) return;
    this.#changed.add(channel);
    const step = () => {
      this.#changed.delete(channel);
      for (const instance of this.#watchers.get(channel) ?? []) this.#refresh(instance, channel);
    };
    this.#runtime.scheduler.add({ step });
  }

  #refresh(instance: Instance, channel: string): void {
    instance.post({
      source: `The presence of ${quote(channel)}`,
      run: () => {
        const as = instance.tracked?.get(channel)?.as;
        return as === undefined ? undefined : { diffs: { [as]: this.#listOf(channel) } };
      },
    });
  }

  /** In the order of the keys, which is the same in every process and does not jump when a tab comes or goes. */
  #listOf(channel: string): Json {
    const known = this.#lists.get(channel);
    if (known) return known;
    const byKey = new Map<string, { meta: Json; tabs: Set<string> }>();
    const members = this.roster.membersOf(channel).sort((a, b) => a.since - b.since);
    // A tab that has moved is in two processes' rosters for a while, and the later word counts.
    const latest = new Map(members.map((member) => [member.tab, member]));
    for (const { key, meta, tab } of members.filter((member) => latest.get(member.tab) === member)) {
      byKey.set(key, { meta, tabs: (byKey.get(key)?.tabs ?? new Set<string>()).add(tab) });
    }
    const entries = [...byKey]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([key, { meta, tabs }]) => ({ key, meta, tabs: tabs.size }));
    const list = seal(entries, "presence");
    if (this.#watchers.has(channel)) this.#lists.set(channel, list);
    return list;
  }
}
