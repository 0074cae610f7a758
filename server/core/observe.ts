// What an app tells the outside about itself: errors, counts, and diagnostics_channel events.
import { channel, tracingChannel } from "node:diagnostics_channel";
import { type Logger, neverThrowing } from "../platform/log.ts";

export interface ErrorInfo {
  /** What failed, in a sentence. */
  readonly message: string;
  readonly pageId?: string;
}

/** On "wirebind:join". */
export interface JoinEvent {
  readonly pageId: string;
  readonly url: string;
  readonly resumed: boolean;
  readonly missed: boolean;
}

/** On "wirebind:call", for each item of a mailbox. */
export interface CallEvent {
  readonly pageId: string;
  readonly url: string;
  /** Such as `The method "save"`. */
  readonly source: string;
  /** The method's name, if a browser called it. */
  readonly method: string | undefined;
  readonly durationMs: number;
  readonly patchBytes: number;
  /** Set when it failed. */
  readonly code: string | undefined;
}

/** On the tracing channel "wirebind:turn". All the events of one turn are the same object. */
export interface TurnEvent extends Pick<CallEvent, "pageId" | "url" | "source"> {
  /** The method's name, if a browser called it. Like `code` and `error`, it is set when the turn is over. */
  method?: string;
  /** Set when it failed. */
  code?: string;
  error?: unknown;
}

/** On "wirebind:error". */
export interface ErrorEvent extends ErrorInfo {
  readonly error: unknown;
}

export const joinEvents = channel("wirebind:join");
export const callEvents = channel("wirebind:call");
export const turnEvents = tracingChannel<unknown, TurnEvent>("wirebind:turn");
const errorEvents = channel("wirebind:error");

/** Every error of app code is logged, so the logger is the one place to tell `onError` and subscribers too. */
export function reportingErrors(given: Logger, onError?: (error: unknown, info: ErrorInfo) => unknown): Logger {
  const logger = neverThrowing(given);
  return {
    ...logger,
    error(fields, message) {
      logger.error(fields, message);
      const error = "err" in fields ? fields.err : new Error(message);
      const info = { message, pageId: fields.pageId as string | undefined };
      if (errorEvents.hasSubscribers) errorEvents.publish({ error, ...info } satisfies ErrorEvent);
      if (onError) {
        (async () => onError(error, info))().catch((err) =>
          logger.error({ err, pageId: info.pageId }, "onError failed."),
        );
      }
    },
  };
}

/** Since the app was made. */
export interface Counts {
  joins: number;
  /** Calls from browsers, repeats not counted. */
  calls: number;
  /** Calls that were answered with an error. */
  failedCalls: number;
}
