import type { JsonMap } from "../../../packages/protocol/json.ts";
import type { Identity } from "../../values/identity.ts";
import type { Cell } from "./cell.ts";
import type { Instance, Phase } from "./instance.ts";

/** What features say of a page or a component. Each adds its own by augmenting this. */
// biome-ignore lint/suspicious/noEmptyInterface: features add to it
export interface CellInfo {}

const infoOf = ({ parts }: Cell): CellInfo => Object.assign({}, ...parts.map((part) => part.inspect?.()));

/** A page instance as `app.inspect()` lists it: a copy, from the moment of asking. */
export interface InstanceInfo extends CellInfo {
  readonly id: string;
  readonly url: string;
  readonly phase: Phase;
  readonly identity: Identity;
  readonly state: JsonMap;
  readonly store: Record<string, unknown>;
  readonly channels: string[];
  /** The components that it shows. Absent if there are none. */
  readonly components?: (CellInfo & { readonly id: string; readonly name: string; readonly state: JsonMap })[];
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
    ...infoOf(page),
    ...(others?.size && {
      components: [...others.values()].map((cell) => ({
        id: cell.id,
        name: cell.behaviour.name,
        state: cell.state,
        ...infoOf(cell),
      })),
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
