import type { Logger } from "../platform/log.ts";
import type { Identity } from "../values/identity.ts";

/** Each limit has an error code; `Infinity` lifts one. */
export interface Limits {
  /** Bytes in one frame or request body. */
  maxMessageBytes: number;
  /** Levels of nesting in a value from outside. */
  maxDepth: number;
  /** Calls per second to one page instance. */
  callsPerSecond: number;
  /** Calls waiting in one mailbox; triggers and channel messages have as much room again. */
  maxQueue: number;
  /** Bytes waiting for one browser: on its link, and in its replay buffer. */
  maxBufferedBytes: number;
  /** Channels per page instance. */
  maxChannels: number;
  /** The heap of this process and what waits on its sockets. The default is two thirds of the heap's limit. */
  maxMemoryBytes?: number;
  /** The temporary files of all uploads in this process. */
  maxUploadBytes?: number;
  /** Page instances in this process. */
  maxPages: number;
  /** Page instances of one client address in this process. Off unless set. */
  maxPagesPerAddress: number;
  /** Open sockets of one client address in this process. Off unless set. */
  maxSocketsPerAddress: number;
  /** Loads of one query that run at once in this process. The others wait. */
  maxLoadsPerQuery?: number;
  /** How long a handler may hold the mailbox. */
  handlerTimeoutMs: number;
}

/** What the core needs of an app's options. A feature adds its own by augmenting this. */
export interface Settings {
  /** What makes two identities the same person: the `identityKey`, or else all of it. */
  readonly personOf: (identity: Identity) => Identity;
  readonly dev: boolean;
  readonly limits: Readonly<Required<Limits>>;
  readonly logger: Logger;
  readonly graceMs: number;
  readonly ttlMs: number;
  readonly sweepMs: number;
  readonly heartbeatMs: number;
}
