import type { Refusal } from "../../platform/errors.ts";
import type { Clock } from "../../platform/timer.ts";
import type { Identity } from "../../values/identity.ts";
import type { Selection } from "../../values/whom.ts";
import type { Scheduler } from "../mailbox/scheduler.ts";
import type { Counts } from "../observe.ts";
import type { Settings } from "../settings.ts";
import type { Cell } from "./cell.ts";
import type { Instance } from "./instance.ts";
import type { Storage } from "./storage.ts";

/** All that an instance, and a feature through it, may ask of the runtime. */
export interface Surroundings {
  readonly settings: Settings;
  readonly backend: Storage;
  readonly clock: Clock;
  readonly scheduler: Scheduler;
  readonly counts: Counts;
  /** True from the start of a shutdown: accepted work finishes, and no more is taken. */
  readonly stopping: boolean;
  /** True from when a shutdown ends the instances that are left. */
  readonly hasStopped: boolean;
  readonly channels: {
    add(channel: string, cell: Cell): void;
    remove(channel: string, cell: Cell): void;
  };
  readonly registry: {
    readonly unused: { has(instance: Instance): boolean; needsSocket(instance: Instance): boolean };
    findOwned(id: string, identity: Identity): Instance | undefined;
    use(instance: Instance, phase: "attached" | "detached"): void;
    renew(instance: Instance): void;
    hold(instance: Instance): () => void;
    end(instance: Instance, reason?: Refusal, runsOnClose?: boolean): void;
    endCell(cell: Cell): void;
  };
  service<Made extends object>(Kind: new (...given: never[]) => Made): Made;
  disconnect(selection: Selection): Promise<number>;
}
