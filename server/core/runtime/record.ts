// A page instance as plain JSON: what every lasting backend stores. A change here needs a new RECORD_FORMAT, a
// migration from the old one, and a fixture in tests/fixtures.

import { type Json, type JsonMap, own, putOwn } from "../../../packages/protocol/json.ts";
import type { Values } from "../../values/advance.ts";
import { type Identity, wrapIdentity } from "../../values/identity.ts";
import { seal, sealState } from "../../values/seal.ts";
import { fromStored, toStored } from "../../values/stored.ts";
import type { DeliveryRecord } from "../delivery/delivery.ts";
import type { TriggerRecord } from "../instance/background.ts";
import { Cell, UNCLAIMED } from "../instance/cell.ts";
import { Instance } from "../instance/instance.ts";
import { StoreData } from "../instance/store.ts";
import { features } from "./feature.ts";
import type { Runtime } from "./runtime.ts";

/**
 * Format 2 adds private states, components, and the fields of parts that ask for it. A page with none of them is
 * still written as 1, which older releases read.
 */
const RECORD_FORMAT = 2;

/** Beside these it has the fields that its parts add. */
type CellRecord = {
  readonly stateVersion: number;
  readonly state: JsonMap;
  /** Where the browser's copy differs from the state, and the keys of the state that it lacks. */
  readonly shown: JsonMap;
  readonly unsent: readonly string[];
  /** Only for a component. */
  readonly hasConnected?: boolean;
  readonly channels: readonly string[];
  readonly triggers: Readonly<Record<string, TriggerRecord>>;
};

export type InstanceRecord = CellRecord & {
  readonly format: number;
  readonly id: string;
  /** The page's file without its ending, or "" for the app's own live options. */
  readonly page: string;
  readonly url: string;
  readonly params: JsonMap;
  readonly identity: readonly Json[];
  /** Null while it is in use. */
  readonly usedAt: number | null;
  /** From format 2. The state of the page and of each component is then as `toStored` gives it. */
  readonly isPrivate?: boolean;
  readonly components?: Readonly<Record<string, CellRecord>>;
  /** Values as JSON text. */
  readonly store: Readonly<Record<string, string>>;
  /** `awaitsFirstConnect` is true from the first join until an `onConnect` commits. */
  readonly delivery: DeliveryRecord & { readonly awaitsFirstConnect: boolean };
};

const NONE = Object.freeze({});
const NO_KEYS = Object.freeze([]);

/** What has not changed keeps its identity from one record to the next, so the two are cheap to compare. */
export function toRecord(instance: Instance): InstanceRecord {
  const { page, delivery, presenter } = instance;
  const format = presenter ? RECORD_FORMAT : Math.max(1, ...page.parts.map((part) => part.format ?? 1));
  const record = {
    format,
    id: instance.id,
    page: page.behaviour.name,
    url: instance.url,
    params: instance.params,
    identity: wrapIdentity(instance.identity),
    usedAt: instance.isInUse ? null : instance.lastUsedAt,
    store: instance.store ? Object.fromEntries(instance.store.entries) : NONE,
    delivery: { ...delivery.toRecord(), awaitsFirstConnect: delivery.hasJoined && !page.hasConnected },
    ...cellToRecord(page, format),
  };
  if (!presenter) return record;
  // One that is still loading starts again wherever it is next shown.
  const started = [...(instance.others?.values() ?? [])].filter((cell) => cell.hasStarted);
  const components = started.map((cell) => [
    cell.id,
    Object.assign(cellToRecord(cell, format), { hasConnected: cell.hasConnected }),
  ]);
  return { ...record, isPrivate: page.behaviour.isPrivate, components: Object.fromEntries(components) };
}

function cellToRecord(cell: Cell, format: number): CellRecord {
  const { state, shown } = cell;
  const differs =
    shown === state || cell.behaviour.isPrivate
      ? undefined
      : Object.entries(shown).filter(([key, value]) => own(state, key) !== value);
  const record = {
    stateVersion: cell.stateVersion,
    state: format > 1 ? (toStored(keptOf(cell)) as JsonMap) : state,
    shown: differs ? Object.fromEntries(differs) : NONE,
    unsent: differs ? Object.keys(state).filter((key) => !Object.hasOwn(shown, key)) : NO_KEYS,
    channels: cell.channels ? [...cell.channels] : NO_KEYS,
    triggers: cell.triggerRecords() ?? NONE,
  };
  for (const part of cell.parts) Object.assign(record, part.toRecord?.());
  return record;
}

function keptOf({ state, parts }: Cell): JsonMap {
  const omitted = parts.flatMap((part) => part.omittedKeys ?? []);
  if (omitted.length === 0) return state;
  return Object.fromEntries(Object.entries(state).filter(([key]) => !omitted.includes(key)));
}

/**
 * Brings a stored instance into this process, asleep. Undefined if this release has no use for it. Throws if the record is damaged.
 * `lost` says that it may have missed channel messages.
 */
export function restore(runtime: Runtime, record: InstanceRecord, lost: boolean): Instance | undefined {
  if (record.format !== 1 && record.format !== RECORD_FORMAT) {
    throw new Error(`its record format is ${record.format}, and this release reads 1 to ${RECORD_FORMAT}`);
  }
  const behaviour = runtime.behaviours.get(record.page);
  // A state that was private must not reach a browser because its page has given up its view.
  if (!behaviour || (record.isPrivate && !behaviour.isPrivate)) return undefined;

  const [identity] = seal(record.identity, "identity") as Identity[];
  const instance = new Instance(record.id, runtime, { behaviour, url: record.url, params: record.params, identity });
  instance.lastUsedAt = record.usedAt ?? Date.now();
  instance.store = new StoreData();
  instance.store.apply(new Map(Object.entries(record.store)));
  instance.delivery.restore(record.delivery, lost);
  instance.page.hasConnected = instance.delivery.hasJoined && !record.delivery.awaitsFirstConnect;
  if (!restoreCell(instance.page, record, record.format)) return undefined;
  for (const [id, stored] of Object.entries(record.components ?? {})) {
    const cell = new Cell(instance, UNCLAIMED, id);
    cell.hasConnected = stored.hasConnected ?? false;
    if (restoreCell(cell, stored, record.format)) instance.add(cell);
  }
  runtime.registry.adopt(instance);
  return instance;
}

function restoreCell(cell: Cell, record: CellRecord, format: number): boolean {
  cell.stateVersion = record.stateVersion;
  const { isPrivate } = cell.behaviour;
  const state = sealState(format > 1 ? fromStored(record.state) : record.state, "state", isPrivate);
  Object.assign(cell, isPrivate ? { state } : valuesOf(state, record));
  cell.channels = new Set(record.channels);
  cell.background.restore(record.triggers);
  return features.every((feature) => feature.restore?.(cell, record) ?? true);
}

function valuesOf(state: JsonMap, record: CellRecord): Values {
  if (record.unsent.length === 0 && Object.keys(record.shown).length === 0) return { state, shown: state };
  const shown: Record<string, Json> = {};
  for (const [key, value] of Object.entries({ ...state, ...sealState(record.shown, "shown", false) })) {
    if (!record.unsent.includes(key)) putOwn(shown, key, value);
  }
  return { state, shown };
}
