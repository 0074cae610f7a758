// The seam between page instances and wherever they are kept.
import type { JsonMap } from "../../../packages/protocol/json.ts";
import type { Keeper, KeptInstance, Storage } from "../../core/instance/storage.ts";
import type { ChannelMessage } from "../../core/methods/message.ts";
import type { InstanceRecord } from "../../core/runtime/record.ts";
import type { Refusal } from "../../platform/errors.ts";
import type { Logger } from "../../platform/log.ts";
import type { MaybePromise } from "../../platform/maybe-promise.ts";
import type { Identity } from "../../values/identity.ts";
import type { Accept, HttpRequest, Reply } from "../transport/transport.ts";

/** All that a backend may do to the process that it serves. */
export interface BackendHost {
  readonly logger: Logger;
  readonly ttlMs: number;
  readonly sweepMs: number;
  readonly isStopping: boolean;

  /** The instances of this process that have a state. */
  all(): KeptInstance[];
  /** Someone else's instance looks like none at all. */
  findOwned(id: string, identity: Identity): KeptInstance | undefined;
  isSamePerson(a: Identity, b: Identity): boolean;
  /** What makes two identities the same person. */
  personOf(identity: Identity): Identity;
  /** Whether it or one of its components may have an `onClose`. */
  hasOnClose(instance: KeptInstance): boolean;
  toRecord(instance: KeptInstance): InstanceRecord;
  /**
   * Brings a stored instance into this process, asleep. Undefined if its page is gone, and throws if the record is
   * damaged. `lost` says that it may have missed channel messages.
   */
  restore(record: InstanceRecord, lost: boolean): KeptInstance | undefined;
  /** Wakes a restored instance and fits it to this release's code. One that cannot be fitted is ended. */
  wake(instance: KeptInstance, keeper?: Keeper): Promise<void>;

  /** Takes an instance out without ending it. Resolves once the work in its mailbox is done, when it can be stored. */
  letGo(instance: KeptInstance): Promise<void>;
  /** What was let go of is stored, and goes on elsewhere. */
  markMoved(instance: KeptInstance): void;
  /** Drops a copy that another process has overtaken. Its browser connects again, and finds the true one. */
  abandon(instance: KeptInstance): void;
  /** Ends an instance without running `onClose`. */
  discard(instance: KeptInstance): void;
  /** Runs the `onClose` of an instance that no process has. Throws if the record is damaged. */
  closeStored(record: InstanceRecord): void;
  /** Stops or restarts its mailbox, while storing lags behind. */
  holdBack(instance: KeptInstance, isHeld: boolean): void;
  /** Ends the unused instance that is least likely to be wanted, if there is one. `limit` names the reason in the log. */
  shedUnused(limit: string): void;
  /** Tells its browser why it gets no answer, and closes its socket. The browser keeps its calls, and tries again. */
  interrupt(instance: KeptInstance, reason: Refusal): void;
  /** It may have missed channel messages. */
  noteLoss(instance: KeptInstance): void;

  /** `onTopic` is told of the topics that this process wants, now and as they change. */
  followTopics(onTopic: (topic: string, isOn: boolean) => void): void;
  /** This process may have missed messages of any kind. */
  noteGap(): void;
  /** Gives a message to its subscribers in this process, or only to an instance that was on its way here. */
  deliver(message: ChannelMessage, only?: KeptInstance): void;
  /** Ends the matching instances and sockets of this process. */
  disconnect(matches: (identity: Identity) => unknown): void;
  /** Ends an instance that was on its way here when its user was signed out. */
  signOut(instance: KeptInstance): void;
  /** Answers a request that another process passed on. */
  answer(request: HttpRequest): Promise<Reply>;
  /** Takes a socket that another process passed on. An older release gives no `details`. */
  accept(identity: Identity, details?: JsonMap): Accept;
}

/** An instance that lives in another process and stays there. */
export interface Elsewhere {
  /** `body` is the request's, if it has been read already. */
  answer(request: HttpRequest, body?: Uint8Array): Promise<Reply>;
  /** `details` is what else is known of the caller. The backend only carries it. */
  accept(identity: Identity, details: JsonMap): Accept;
}

/** Keeps instances and carries channel messages. Pass one to `createApp`; its members are not a public interface. */
export interface Backend extends Storage {
  start(host: BackendHost): Promise<void>;
  /** Names this process among those that share the backend. */
  processId?(): string | undefined;
  /** The way to the process of that name. Undefined if it is this one. */
  reach?(processId: string): Elsewhere | undefined;
  /** False while what it keeps instances in is away or full. */
  isReachable?(): boolean;
  /** False if some process has been asked this about the same request before. */
  isFirstTry?(requestId: string): Promise<boolean>;
  /** Finds an instance of this identity, bringing it to this process if that suits `purpose`. */
  find(
    id: string,
    identity: Identity,
    purpose: "socket" | "request",
  ): MaybePromise<KeptInstance | Elsewhere | undefined>;
}

/** How long a request or a join waits for a backend that is away, and a shutdown for its last writes. */
export const PATIENCE_MS = 10_000;
