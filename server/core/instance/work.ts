import type { AsyncResource } from "node:async_hooks";
import type { CallFrame } from "../../../packages/protocol/frames.ts";
import type { MaybePromise } from "../../platform/maybe-promise.ts";
import type { Change } from "../../values/advance.ts";
import type { Turn } from "./turn.ts";

/** One item in a mailbox. */
export interface Work {
  /** Names the work in errors, such as `The method "save"`. */
  readonly source: string;
  /** What has brought it, where that may reach many cells of a page with views. Their turns then share one frame. */
  readonly cause?: object;
  /** The id of the call that this answers. */
  readonly ack?: number;
  /** That call, as it came. */
  readonly call?: CallFrame;
  /** It answers a request, whose sender hears of its own mistakes. */
  readonly isVisit?: boolean;
  /** The async context of the request that it answers, while turns are traced. */
  readonly origin?: AsyncResource;
  /** Its `done` tells someone of a failure, so the page need not be told in development. */
  readonly reportsFailure?: boolean;
  /** It lets go of things, so it runs though its cell has gone, its instance has ended or the app is stopping. */
  readonly isCleanUp?: boolean;
  /** It is a call that came by a request. Gets its DOM actions at the commit, and no frame has them. */
  takeActions?(actions: string | undefined): void;
  run(turn: Turn): MaybePromise<Change | undefined>;
  /** Told once: after the commit, or with the reason why there was none. */
  done?(failure?: { error: unknown }): void;
}
