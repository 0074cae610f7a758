// Ties the connection to the page: calls go out, and state and DOM actions come in.

import { SOCKET_PATH } from "../packages/protocol/frames.ts";
import type { JsonMap } from "../packages/protocol/json.ts";
import { applyPatch } from "../packages/protocol/patch.ts";
import { runActions } from "./actions/run.ts";
import { bindTree } from "./bind.ts";
import { type Call, type Connection, connect, type Failure } from "./connection.ts";
import { asAnswerTo, carry, now } from "./controls/typing.ts";
import { sendAllEdits } from "./events/model.ts";
import { flushWaiting } from "./events/pace.ts";
import { scriptUrl, whileLoading } from "./parts.ts";
import { settle } from "./render.ts";
import { emit, report } from "./report.ts";
import { root, setValue, type Value } from "./scope.ts";

interface CallOptions {
  /** The controls whose values it carries. */
  readonly controls?: readonly Element[];
  readonly element?: Element;
  readonly onSettled?: (failure?: Failure) => void;
}

interface PageCall extends Call, CallOptions {
  readonly madeAt: number;
  readonly release: (succeeded: boolean) => void;
}

let connection: Connection<PageCall> | undefined;

/** A `req` that is a function is asked when the call goes out. */
export function call(method: string, req: object, options: CallOptions): void {
  const text = JSON.stringify(req);
  const made = {
    ...options,
    method,
    get req() {
      return text ?? JSON.stringify((req as () => object)());
    },
    madeAt: now(),
    release: carry(options.controls ?? []),
  };
  if (connection) connection.call(made);
  else onFailure({ code: "not_joined", message: "This page has no live options, so it has no methods." }, made);
}

export function showState(state: Value): void {
  const isFirst = root.value === undefined;
  setValue(root, state);
  if (isFirst) bindTree(document.documentElement, root);
}

function apply(state: Value, answered: readonly PageCall[], madeAt: number | undefined, afterwards?: () => void): void {
  // What other code changed since the last update must be bound before this one is shown.
  settle();
  asAnswerTo(madeAt, () => {
    showState(state);
    for (const { release } of answered) release(true);
    settle();
    for (const { onSettled } of answered) onSettled?.();
    afterwards?.();
  });
  emit("update", { state });
}

function onFailure(failure: Failure, failed?: PageCall): void {
  const { code, message, fields } = failure;
  failed?.release(false);
  settle();
  failed?.onSettled?.(failure);
  report({ code, message, fields, method: failed?.method, element: failed?.element });
}

export function startSession(): void {
  const socketUrl = new URL(`..${SOCKET_PATH}`, scriptUrl).href.replace("http", "ws");
  const started = connect<PageCall>({
    openSocket: () => new WebSocket(socketUrl),
    url: () => location.pathname + location.search,
    busy: whileLoading,
    onStatus(status) {
      document.documentElement.setAttribute("wb-status", status);
      emit("status", { status });
    },
    onSnapshot: (state: JsonMap, answered) => apply(state, answered, answered.at(-1)?.madeAt ?? 0),
    onUpdate({ patch, actions = [] }, answered) {
      const state = patch ? applyPatch(root.value, patch) : root.value;
      apply(state, answered, answered[0]?.madeAt, () => runActions(actions));
    },
    onFailure,
    restart: async () => undefined,
    onRestarted() {
      sendAllEdits();
      flushWaiting();
    },
  });
  connection = started;

  // A socket that outlived a change of network is usually dead without knowing it.
  addEventListener("online", () => started.wake(true));
  addEventListener("pageshow", () => started.wake());
  // An open socket would keep the page out of the back-forward cache.
  addEventListener("pagehide", () => {
    flushWaiting();
    started.pause();
  });
  document.addEventListener("visibilitychange", () => (document.hidden ? flushWaiting() : started.wake()));
}
