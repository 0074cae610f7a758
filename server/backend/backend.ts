// The seam between page instances and wherever they are kept.
import type { ChannelMessage } from "../channels/message.ts";
import type { Instance } from "../instance/instance.ts";
import type { MaybePromise } from "../maybe-promise.ts";
import type { Runtime } from "../runtime.ts";
import type { Identity } from "../settings.ts";
import type { Accept, HttpRequest, Reply } from "../transport/transport.ts";

/** The process that a backend serves. */
export interface BackendHost {
  readonly runtime: Runtime;
  /** Answers a request that another process passed on. */
  answer(request: HttpRequest): Promise<Reply>;
  /** Takes a socket that another process passed on. */
  accept(identity: Identity): Accept;
}

/** Stores one instance as it changes. Nothing that tells of a change leaves the process before the change is stored. */
export interface Keeper {
  changed(): void;
  /** Runs `effect` once all changes so far are stored, in order; or with false if they never will be. */
  whenStored(effect: (stored: boolean) => void): void;
  /** Publishes together with the changes so far. */
  publish(message: ChannelMessage): void;
  /** The instance has ended. */
  remove(): void;
}

/** An instance that lives in another process and stays there. */
export interface Elsewhere {
  /** `body` is the request's, if it has been read already. */
  answer(request: HttpRequest, body?: Uint8Array): Promise<Reply>;
  accept(identity: Identity): Accept;
}

/** Keeps instances and carries channel messages. Pass one to `createApp`; its members are not a public interface. */
export interface Backend {
  start(host: BackendHost): Promise<void>;
  /** Gets the message to every process, this one included, in the order of publishing. */
  publish(message: ChannelMessage): void;
  /** Finds an instance of this identity, bringing it to this process if that suits `purpose`. */
  find(id: string, identity: Identity, purpose: "socket" | "request"): MaybePromise<Instance | Elsewhere | undefined>;
  /** Called when an instance gets its first state. */
  keep?(instance: Instance): Keeper;
  /** Ends the matching instances that are not in this process. Resolves to their number. */
  disconnect?(matches: (identity: Identity) => unknown): Promise<number>;
  /** At shutdown, with all mailboxes idle. Instances that it does not let go of are ended. */
  handOver(): Promise<void>;
  stop(): Promise<void>;
}

/** How long a request or a join waits for a backend that is away, and a shutdown for its last writes. */
export const PATIENCE_MS = 10_000;
