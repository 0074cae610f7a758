// Makes the page's calls, and leaves their delivery to the session.
import type { Admission, Call, Failure } from "../connection/queue.ts";
import { carry, now } from "../controls/typing.ts";
import { flushWaiting } from "./pace.ts";

/** What the session tells, and asks, about a call that an event has made. */
export interface EventOutcome {
  readonly isSubmit?: true;
  /** Asked before the call is first sent. */
  admit?(): Admission;
  /** The answer leads to another page. The call is settled only once that shows, or turns out not to. */
  onLeaving(): void;
  /** That page is about to show. */
  onLeft?(): void;
}

interface CallOptions {
  /** The controls whose values it carries. */
  readonly controls?: readonly Element[];
  readonly element?: Element;
  /** Gives `req.key` when the call goes out. */
  readonly key?: (() => unknown) | undefined;
  readonly madeAt?: number;
  readonly outcome?: EventOutcome;
  /** `isShown` is false if the user has gone to another page meanwhile. */
  readonly onSettled?: (failure?: Failure, isShown?: boolean) => void;
}

export interface PageCall extends Call, CallOptions {
  readonly madeAt: number;
  readonly release: ReturnType<typeof carry>;
}

/** The session, as events need it. */
export let outlet: {
  deliver(call: PageCall): void;
  pageId(): string | undefined;
};

export function deliverCallsBy(session: typeof outlet): void {
  outlet = session;
}

/** A `req` that is a function is asked when the call goes out. */
export function call(method: string, req: object, options: CallOptions): void {
  // A hook's timer may outlive its page, and must not call the next one.
  if (options.element?.closest("body:not(html>*)")) return;
  const text = JSON.stringify(req);
  outlet.deliver({
    ...options,
    method,
    get req() {
      if (options.key) return JSON.stringify({ key: options.key(), ...JSON.parse(text) });
      return text ?? JSON.stringify((req as () => object)());
    },
    madeAt: options.madeAt ?? now(),
    release: carry(options.controls ?? []),
  });
}

/** Resolves once the page shows the call's result; rejects with an Error that has a `code`. */
export function callAndWait(method: string, req: object = {}, options?: CallOptions): Promise<void> {
  return new Promise((resolve, reject) => {
    flushWaiting();
    const onSettled = (failure?: Failure) => {
      options?.onSettled?.();
      if (failure) reject(Object.assign(new Error(), failure));
      else resolve();
    };
    call(`${method}`, req, { ...options, onSettled });
  });
}
