// A page instance as plain JSON: the stored format of both the file and Redis. A change here needs a new
// RECORD_FORMAT, a migration from the old one, and a fixture in tests/fixtures.
import { type Json, type JsonMap, own, putOwn } from "../../packages/protocol/json.ts";
import { Instance } from "../instance/instance.ts";
import { StoreData } from "../instance/store.ts";
import type { Tracking } from "../presence/presence.ts";
import type { Runtime } from "../runtime.ts";
import type { Identity } from "../settings.ts";
import type { Values } from "../state/advance.ts";
import { seal, sealMap } from "../state/seal.ts";

const RECORD_FORMAT = 1;

export type TriggerRecord = { readonly method: string; readonly req: JsonMap; readonly dueAt: number };

export type OutboxRecord = {
  readonly seq: number;
  /** The newest frames, one on each line. */
  readonly frames: string;
  /** Older error frames. */
  readonly failures: readonly { readonly seq: number; readonly frame: string }[];
};

export type DeliveryRecord = {
  readonly tab: string | null;
  readonly answered: number;
  readonly lost: boolean;
  readonly awaitsFirstConnect: boolean;
  readonly outbox: OutboxRecord;
};

export type InstanceRecord = {
  readonly format: number;
  readonly id: string;
  /** The page's file without its ending, or "" for the app's own live options. */
  readonly page: string;
  readonly url: string;
  readonly params: JsonMap;
  /** A list of one, or of none in an app without `authenticate`. */
  readonly identity: readonly Json[];
  /** Null while a socket is attached. */
  readonly usedAt: number | null;
  readonly stateVersion: number;
  readonly state: JsonMap;
  /** Where the browser's copy differs from the state, and the keys of the state that it lacks. */
  readonly shown: JsonMap;
  readonly unsent: readonly string[];
  /** Values as JSON text. */
  readonly store: Readonly<Record<string, string>>;
  readonly channels: readonly string[];
  /** Its presence, by channel. */
  readonly tracked?: Readonly<Record<string, Tracking>>;
  readonly triggers: Readonly<Record<string, TriggerRecord>>;
  readonly delivery: DeliveryRecord;
};

const NONE = Object.freeze({});
const NO_KEYS = Object.freeze([]);

export const wrapIdentity = (identity: Identity): Json[] => (identity === undefined ? [] : [identity]);

/** What has not changed keeps its identity from one record to the next, so the two are cheap to compare. */
export function toRecord(instance: Instance): InstanceRecord {
  const { state, view } = instance;
  const differs = view === state ? undefined : Object.entries(view).filter(([key, value]) => own(state, key) !== value);
  return {
    format: RECORD_FORMAT,
    id: instance.id,
    page: instance.behaviour.name,
    url: instance.url,
    params: instance.params,
    identity: wrapIdentity(instance.identity),
    usedAt: instance.phase === "attached" || instance.holds > 0 ? null : instance.lastUsedAt,
    stateVersion: instance.stateVersion,
    state,
    shown: differs ? Object.fromEntries(differs) : NONE,
    unsent: differs ? Object.keys(state).filter((key) => !Object.hasOwn(view, key)) : NO_KEYS,
    store: instance.store ? Object.fromEntries(instance.store.entries) : NONE,
    channels: instance.channels ? [...instance.channels] : NO_KEYS,
    tracked: instance.tracked ? Object.fromEntries(instance.tracked) : NONE,
    triggers: instance.triggerRecords() ?? NONE,
    delivery: instance.delivery.toRecord(),
  };
}

/**
 * Brings a stored instance into this process, asleep. Undefined if it has expired or its page is gone. Throws if the
 * record is damaged. `lost` says that it may have missed channel messages.
 */
export function restore(runtime: Runtime, record: InstanceRecord, lost: boolean): Instance | undefined {
  const hasExpired = record.usedAt !== null && Date.now() - record.usedAt >= runtime.settings.ttlMs;
  return hasExpired ? undefined : restoreAtAnyAge(runtime, record, lost);
}

/** The same for a record that no other process can have. If it has expired, the registry ends it and `onClose` runs. */
export function restoreAtAnyAge(runtime: Runtime, record: InstanceRecord, lost: boolean): Instance | undefined {
  if (record.format !== RECORD_FORMAT) {
    throw new Error(`its record format is ${record.format}, and this release reads ${RECORD_FORMAT}`);
  }
  const behaviour = runtime.behaviours.get(record.page);
  if (!behaviour) return undefined;

  const [identity] = seal(record.identity, "identity") as Identity[];
  const instance = new Instance(record.id, runtime, { behaviour, url: record.url, params: record.params, identity });
  instance.phase = "asleep";
  instance.mailbox.pause();
  instance.lastUsedAt = record.usedAt ?? Date.now();
  instance.stateVersion = record.stateVersion;
  Object.assign(instance, valuesOf(record));
  instance.channels = new Set(record.channels);
  const tracked = Object.entries(record.tracked ?? {});
  if (tracked.length > 0) instance.tracked = new Map(tracked);
  instance.store = new StoreData();
  instance.store.apply(new Map(Object.entries(record.store)));
  instance.delivery.restore(record.delivery, lost);
  instance.background.restore(record.triggers);
  runtime.registry.adopt(instance);
  return instance;
}

function valuesOf(record: InstanceRecord): Values {
  const state = sealMap(record.state, "state");
  if (record.unsent.length === 0 && Object.keys(record.shown).length === 0) return { state, view: state };
  const view: Record<string, Json> = {};
  for (const [key, value] of Object.entries({ ...state, ...sealMap(record.shown, "shown") })) {
    if (!record.unsent.includes(key)) putOwn(view, key, value);
  }
  return { state, view };
}
