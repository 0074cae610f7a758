// How a feature joins the core, which knows none by name.

import type { Json, JsonMap } from "../../../packages/protocol/json.ts";
import type { Refusal } from "../../platform/errors.ts";
import type { Cancel } from "../../platform/timer.ts";
import type { Identity } from "../../values/identity.ts";
import type { Cell } from "../instance/cell.ts";
import { addToContext } from "../instance/context.ts";
import type { Turn } from "../instance/turn.ts";
import type { ChannelMessage } from "../methods/message.ts";
import { type AnyMethod, addMethodOption, type MethodOption } from "../methods/method.ts";
import { addOwnMethods } from "../methods/method-table.ts";
import type { Runtime } from "./runtime.ts";

/** What runs beside the instances, once for each app. */
export interface Service {
  /** The app has started. What this returns runs when it begins to stop. */
  start?(): Cancel;
  /** A message on the backend that is for neither a channel nor a page. */
  hear?(message: ChannelMessage): void;
  /** Messages on the backend may have been lost. */
  missed?(): void;
  /** Resolves when what it is doing for pages is done. Undefined if it is doing nothing. */
  pending?(): Promise<unknown> | undefined;
  /** The bytes that wait for readers who are behind. They count towards the memory budget. */
  queuedBytes?(): number;
  /** Cuts off the reader who is furthest behind. False if all keep up. */
  cutSlowest?(): boolean;
  disconnect?(matches: (identity: Identity) => unknown, reason: Refusal): void;
  /** At shutdown, when the backend has taken its instances and before the rest end. */
  close?(): void;
  /** Last of all. */
  stop?(): void;
}

export interface Feature {
  /** Members of `ctx`. Their types go into `Context` by augmentation. */
  readonly context?: Readonly<Record<string, (turn: Turn) => unknown>>;
  readonly methodOptions?: Readonly<Record<string, MethodOption>>;
  /** Methods that every page has, for the client to call. */
  readonly methods?: readonly AnyMethod[];
  readonly service?: new (runtime: Runtime) => Service;
  /** Sees the `req` of each call from a browser, and gives the one that its method gets. */
  readRequest?(req: JsonMap, method: AnyMethod, cell: Cell): JsonMap;
  /** Hangs its part on a restored cell, from the fields that `toRecord` added. False if this release cannot use them. */
  restore?(cell: Cell, record: Readonly<Record<string, Json | undefined>>): boolean;
}

export const features: Feature[] = [];

export function install(feature: Feature): void {
  features.push(feature);
  for (const [name, make] of Object.entries(feature.context ?? {})) addToContext(name, make);
  for (const [name, option] of Object.entries(feature.methodOptions ?? {})) addMethodOption(name, option);
  addOwnMethods(feature.methods ?? []);
}
