// What is said on channels, checked and made into JSON for a backend to carry.
import type { JsonMap } from "../../../packages/protocol/json.ts";
import { BadResult, describe } from "../../platform/errors.ts";
import type { DomAction } from "../../values/dom/trees.ts";
import { nameOf, sealRequest } from "./outgoing.ts";
import { readResult } from "./result.ts";

/** The channel that every instance is in. */
export const EVERYONE = "clients";

export const MAX_NAME_LENGTH = 256;

export type SharedResult = readonly [diffs: object, actions?: readonly DomAction[]];

/** What the services of features say to their kind in other processes. Each adds its own by augmenting this. */
// biome-ignore lint/suspicious/noEmptyInterface: features add to it
export interface ServiceMessages {}

/** What a backend carries. All of it is JSON. */
export type ChannelMessage =
  | { readonly channel: string; readonly method: string; readonly req: JsonMap; readonly fromBrowser: boolean }
  | { readonly channel: string; readonly diffs: JsonMap; readonly actions?: string }
  /** A trigger from a callback that stayed behind when its instance moved to another process. */
  | { readonly page: string; readonly method: string; readonly req: JsonMap; readonly delayMs: number }
  | ServiceMessages[keyof ServiceMessages];

/** The topic of the messages that every process hears. */
export const COMMON_TOPIC = "common";

/** As JSON, which keeps apart even names that are not valid Unicode. */
export const channelTopic = (channel: string) => `channel:${JSON.stringify(channel)}`;

/** A backend need only bring a message to the processes that follow its topic. A service may give its own a `topic`. */
export function topicOf(message: ChannelMessage): string {
  if ("channel" in message) return channelTopic(message.channel);
  return "topic" in message ? message.topic : COMMON_TOPIC;
}

export function isChannelName(value: unknown): value is string {
  return typeof value === "string" && value !== "" && value.length <= MAX_NAME_LENGTH;
}

export function checkChannel(channel: unknown): string {
  if (isChannelName(channel)) return channel;
  throw new TypeError(
    `A channel's name is a string of 1 to ${MAX_NAME_LENGTH} characters, but got ${describe(channel)}.`,
  );
}

export function methodMessage(channel: unknown, method: unknown, req: unknown, fromBrowser = false): ChannelMessage {
  return { channel: checkChannel(channel), method: nameOf(method, "pub"), req: sealRequest(req, "pub"), fromBrowser };
}

export function resultMessage(channel: unknown, result: unknown): ChannelMessage {
  if (!Array.isArray(result) || result.length > 2) {
    throw new BadResult(`broadcast takes [diffs] or [diffs, actions], but got ${describe(result)}.`);
  }
  const change = readResult(result[1] === undefined ? result.slice(0, 1) : result, "broadcast");
  return { channel: checkChannel(channel), diffs: change?.diffs ?? {}, actions: change?.actions };
}
