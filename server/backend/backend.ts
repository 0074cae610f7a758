import type { ChannelMessage } from "../channels.ts";

/** What a backend calls in the process that it serves. */
export interface BackendHost {
  /** Hands a message to this process's subscribers. */
  deliver(message: ChannelMessage): void;
}

/** Keeps instances and carries channel messages. Pass one to `createApp`; its members are not a public interface. */
export interface Backend {
  start(host: BackendHost): Promise<void>;
  /** Gets the message to every process, this one included, in the order of publishing. */
  publish(message: ChannelMessage): void;
  stop(): Promise<void>;
}
