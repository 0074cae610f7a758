// ctx.track and ctx.untrack.
import type { Json, JsonMap } from "../../../packages/protocol/json.ts";
import type { Cell } from "../../core/instance/cell.ts";
import type { Part } from "../../core/instance/parts.ts";
import type { Turn } from "../../core/instance/turn.ts";
import { checkChannel } from "../../core/methods/message.ts";
import type { Feature } from "../../core/runtime/feature.ts";
import { Refusal } from "../../platform/errors.ts";
import { checkOptions, STRING } from "../../values/check-options.ts";
import { ownerMark } from "../../values/identity.ts";
import { seal } from "../../values/seal.ts";
import { Presence, type Tracker, type Tracking, tabOf } from "./presence.ts";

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

declare module "../../core/methods/context.ts" {
  interface Context<Props> {
    /** Shows this tab as present in a channel, and keeps the list of all who are in the state. Call it again to change `meta`. */
    readonly track: (channel: string, options: TrackOptions) => void;
    readonly untrack: (channel: string) => void;
  }
}

const NOBODY = Object.freeze([]);

/** Where a cell is present. */
class Tracked implements Part, Tracker {
  readonly cell: Cell;
  readonly channels = new Map<string, Tracking>();
  readonly #presence: Presence;

  constructor(cell: Cell) {
    this.cell = cell;
    this.#presence = cell.instance.runtime.service(Presence);
  }

  set(channel: string, tracking: Tracking | undefined): void {
    const { cell, channels } = this;
    const before = channels.get(channel)?.as;
    if (tracking) channels.set(channel, tracking);
    else {
      channels.delete(channel);
      this.#presence.unwatch(this, channel);
    }
    if (before !== undefined && before !== tracking?.as) {
      const isReused = () => [...channels.values()].some(({ as }) => as === before);
      cell.post({ source: "ctx.untrack", run: () => (isReused() ? undefined : { diffs: { [before]: NOBODY } }) });
    }
    cell.instance.keeper?.changed();
    this.follow();
  }

  follow(): void {
    this.#presence.follow(this);
  }

  toRecord(): JsonMap {
    return { tracked: Object.fromEntries(this.channels) };
  }
}

/** What a turn is going to track. */
class ToTrack {
  readonly channels = new Set<string>();
}

function track(turn: Turn, channel: string, options: TrackOptions): void {
  const { cell, instance } = turn;
  checkOptions("ctx.track", options, { as: STRING, key: STRING, meta: ["JSON", () => true] }, ["as"]);
  const {
    as,
    key = ownerMark(instance.runtime.settings.personOf(instance.identity)) ?? tabOf(instance),
    meta = {},
  } = options;
  const tracking = { as, key, meta: seal(meta, "ctx.track: meta") };
  const due = turn.part(ToTrack).channels;
  const { maxChannels } = instance.runtime.settings.limits;
  if (new Set([...(cell.findPart(Tracked)?.channels.keys() ?? []), ...due, checkChannel(channel)]).size > maxChannels) {
    throw new Refusal("too_many_channels", `Cannot track another channel: maxChannels is ${maxChannels}.`);
  }
  due.add(channel);
  turn.onCommit(() => {
    due.delete(channel);
    cell.part(Tracked).set(channel, tracking);
  });
}

export const presence: Feature = {
  service: Presence,
  context: {
    track: (turn) => (channel: string, options: TrackOptions) => track(turn, channel, options),
    untrack: (turn) => (channel: string) => turn.onCommit(() => turn.cell.findPart(Tracked)?.set(channel, undefined)),
  },
  restore(cell, { tracked = {} }) {
    for (const [channel, tracking] of Object.entries(tracked as Record<string, Tracking>)) {
      cell.part(Tracked).channels.set(channel, tracking);
    }
    return true;
  },
};
