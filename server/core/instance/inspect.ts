import type { JsonMap } from "../../../packages/protocol/json.ts";
import type { Identity } from "../../values/identity.ts";
import type { Instance, Phase } from "./instance.ts";

/** A page instance as `app.inspect()` lists it: a copy, from the moment of asking. */
export interface InstanceInfo {
  readonly id: string;
  readonly url: string;
  readonly phase: Phase;
  readonly identity: Identity;
  readonly state: JsonMap;
  readonly store: Record<string, unknown>;
  readonly channels: string[];
  /** The components that it shows. Absent if there are none. */
  readonly components?: { readonly id: string; readonly name: string; readonly state: JsonMap }[];
  /** In milliseconds since 1970, or null while its browser is attached. */
  readonly expiresAt: number | null;
}

export function inspectInstance(instance: Instance): InstanceInfo {
  const { id, url, phase, identity, page, others, store, lastUsedAt, runtime } = instance;
  return {
    id,
    url,
    phase,
    identity,
    state: page.state,
    store: store?.toObject() ?? {},
    channels: page.channelNames(),
    ...(others?.size && {
      components: [...others.values()].map(({ id, behaviour, state }) => ({ id, name: behaviour.name, state })),
    }),
    expiresAt: phase === "attached" ? null : lastUsedAt + runtime.settings.ttlMs,
  };
}

/** Indented JSON, in which what only a private state can hold shows too. */
export function toReadable(value: unknown): string {
  const spell = (_key: string, item: unknown) =>
    typeof item === "bigint" ? `${item}n` : item === undefined ? "undefined" : item;
  return JSON.stringify(value, spell, 2);
}
