// What the core asks of a backend.
import type { Selection } from "../../values/whom.ts";
import type { ChannelMessage } from "../methods/message.ts";
import type { Instance } from "./instance.ts";

/** Stores one instance as it changes. Nothing that tells of a change leaves the process before the change is stored. */
export interface Keeper {
  changed(): void;
  /** Runs `effect` once all changes so far are stored, in order; or with false if they never will be. */
  whenStored(effect: (stored: boolean) => void): void;
  /** Publishes together with the changes so far. */
  publish(message: ChannelMessage): void;
  /** False while another process may have ended the instance in its place. It then sets about finding out. */
  confirm?(): boolean;
  /** The instance has ended. */
  remove(): void;
  /** Takes the instance out of this process, and leaves it stored for whichever next hears from its browser. */
  release(): Promise<void>;
}

/** All that a backend sees of an instance. To change one, it asks its host. */
export type KeptInstance = Readonly<Pick<Instance, "id" | "phase" | "isInUse" | "isPinned" | "isUnused" | "ttlMs">>;

export interface Storage {
  /** Gets the message to every process that follows its topic, this one included, in the order of publishing. */
  publish(message: ChannelMessage): void;
  /** Throws a refusal while it cannot store another instance. */
  checkRoom?(): void;
  /** Called when an instance gets its first state. */
  keep?(instance: KeptInstance): Keeper;
  /** Ends the matching instances that are not in this process. Resolves to their number. */
  disconnect?(selection: Selection): Promise<number>;
  /** At shutdown, with all mailboxes idle. Instances that it does not let go of are ended. */
  handOver(): Promise<void>;
  stop(): Promise<void>;
}
