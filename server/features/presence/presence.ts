import { equal, type Json } from "../../../packages/protocol/json.ts";
import type { Cell } from "../../core/instance/cell.ts";
import type { Instance } from "../../core/instance/instance.ts";
import type { ChannelMessage } from "../../core/methods/message.ts";
import type { Service } from "../../core/runtime/feature.ts";
import type { Runtime } from "../../core/runtime/runtime.ts";
import { quote } from "../../platform/errors.ts";
import type { Cancel } from "../../platform/timer.ts";
import { ownerMark } from "../../values/identity.ts";
import { seal } from "../../values/seal.ts";
import type { RosterMessage } from "./roster.ts";
import { type Member, Roster } from "./roster.ts";

declare module "../../core/settings.ts" {
  interface Settings {
    readonly presenceGraceMs: number;
  }
}

declare module "../../core/methods/message.ts" {
  interface ServiceMessages {
    roster: RosterMessage;
  }
}

export type Tracking = { readonly as: string; readonly key: string; readonly meta: Json };

/** A cell and its presence, by channel. */
export interface Tracker {
  readonly cell: Cell;
  readonly channels: ReadonlyMap<string, Tracking>;
}

/** A page id would let others act as that page, so only a mark of it is shown. */
export const tabOf = (instance: Instance) => ownerMark(instance.id) as string;

const nameOf = (cell: Cell) => cell.addressOf(cell.instance.id);

/** Keeps this process's instances in the roster while their sockets are there, and the roster in their state. */
export class Presence implements Service {
  readonly #roster: Roster;
  readonly #runtime: Runtime;
  readonly #watchers = new Map<string, Set<Tracker>>();
  /** By the ids of page and cell: an instance that moves away and back is a new object, but the same tab. */
  readonly #shown = new Map<string, { members: Map<string, Member>; cancelLeave?: Cancel | undefined }>();
  readonly #lists = new Map<string, Json>();
  readonly #changed = new Set<string>();

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
    const publish = (message: RosterMessage) => {
      try {
        runtime.backend.publish(message);
      } catch {
        // The backend is far behind. The next beat shows the gap, and the roster is sent whole.
      }
    };
    this.#roster = new Roster(
      publish,
      (channel) => this.#noteChange(channel),
      runtime.settings.presenceGraceMs,
      runtime.clock,
    );
  }

  hear(message: ChannelMessage): void {
    if ("roster" in message) this.#roster.hear(message);
  }

  /** Call it whenever a tracker changes its channels or its phase. */
  follow(tracker: Tracker): void {
    const { cell } = tracker;
    const { phase, isAwake } = cell;
    for (const channel of tracker.channels.keys()) {
      if (!isAwake) this.unwatch(tracker, channel);
      else {
        this.#watchers.set(channel, (this.#watchers.get(channel) ?? new Set<Tracker>()).add(tracker));
        this.#refresh(tracker, channel);
      }
    }
    const shown = this.#shown.get(nameOf(cell));
    if (phase === "attached") this.#show(cell, tracker.channels);
    else if (phase === "ended") this.#show(cell, undefined);
    // A brief drop, a reload or a move to another process should not show as leaving.
    else if (shown) {
      shown.cancelLeave ??= this.#runtime.clock.after(this.#runtime.settings.presenceGraceMs, () =>
        this.#show(cell, undefined),
      );
    }
  }

  stop(): void {
    for (const { cancelLeave } of this.#shown.values()) cancelLeave?.();
    this.#shown.clear();
    this.#lists.clear();
    this.#roster.stop();
  }

  #show(cell: Cell, tracked: ReadonlyMap<string, Tracking> | undefined): void {
    const { members = new Map<string, Member>(), cancelLeave } = this.#shown.get(nameOf(cell)) ?? {};
    cancelLeave?.();
    for (const [channel, member] of members) {
      if (tracked?.has(channel)) continue;
      members.delete(channel);
      this.#roster.change("remove", member);
    }
    for (const [channel, { key, meta }] of tracked ?? []) {
      const before = members.get(channel);
      if (before?.key === key && equal(before.meta, meta)) continue;
      const member = {
        channel,
        tab: cell.addressOf(tabOf(cell.instance)),
        key,
        meta,
        since: performance.timeOrigin + performance.now(),
      };
      members.set(channel, member);
      this.#roster.change("set", member);
    }
    if (members.size > 0) this.#shown.set(nameOf(cell), { members });
    else this.#shown.delete(nameOf(cell));
  }

  unwatch(tracker: Tracker, channel: string): void {
    const watchers = this.#watchers.get(channel);
    if (!watchers?.delete(tracker) || watchers.size > 0) return;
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
      for (const tracker of this.#watchers.get(channel) ?? []) this.#refresh(tracker, channel, step);
    };
    this.#runtime.scheduler.add({ step });
  }

  #refresh({ cell, channels }: Tracker, channel: string, cause?: object): void {
    cell.post({
      cause,
      source: `The presence of ${quote(channel)}`,
      run: () => {
        const as = channels.get(channel)?.as;
        return as === undefined ? undefined : { diffs: { [as]: this.#listOf(channel) } };
      },
    });
  }

  /** In the order of the keys, which is the same in every process and does not jump when a tab comes or goes. */
  #listOf(channel: string): Json {
    const known = this.#lists.get(channel);
    if (known) return known;
    const byKey = new Map<string, { meta: Json; tabs: Set<string> }>();
    const members = this.#roster.membersOf(channel).sort((a, b) => a.since - b.since);
    // A tab that has moved is in two processes' rosters for a while, and the later word counts.
    const latest = new Map(members.map((member) => [member.tab, member]));
    for (const { key, meta, tab } of members.filter((member) => latest.get(member.tab) === member)) {
      byKey.set(key, { meta, tabs: (byKey.get(key)?.tabs ?? new Set<string>()).add(tab.split("@")[0] as string) });
    }
    const entries = [...byKey]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([key, { meta, tabs }]) => ({ key, meta, tabs: tabs.size }));
    const list = seal(entries, "presence");
    if (this.#watchers.has(channel)) this.#lists.set(channel, list);
    return list;
  }
}
