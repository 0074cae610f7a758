// Ties the connection to the page: calls go out, and state and DOM actions come in.

import type { ActionTree } from "../../packages/protocol/actions.ts";
import type { PageData } from "../../packages/protocol/frames.ts";
import { own } from "../../packages/protocol/json.ts";
import { applyPatch } from "../../packages/protocol/patch.ts";
import { VIEW_KEY } from "../../packages/protocol/view.ts";
import { runActions } from "../actions/run.ts";
import { readPageData } from "../base/page-data.ts";
import { holdFrames, load, parts, VERSION, whileLoading } from "../base/parts.ts";
import { emit, report } from "../base/report.ts";
import { bindTree, unbindTree } from "../bindings/bind.ts";
import { settle } from "../bindings/settle.ts";
import { type Connection, connect, type Failure, type Page } from "../connection/queue.ts";
import { asAnswerTo } from "../controls/typing.ts";
import type { PageCall } from "../events/call.ts";
import { sendAllEdits } from "../events/model.ts";
import { flushWaiting } from "../events/pace.ts";
import { root, setValue, type Value } from "../state/scope.ts";
import { fetchCookies } from "./cookies.ts";
import { carried, reloadSoon } from "./reload.ts";
import { retype } from "./retype.ts";
import { openSocket } from "./socket.ts";

/** Where the body's markup came from. It is a new object after each load, live link and restart. */
export interface Origin {
  /** The instance that rendered the markup. */
  readonly page?: string;
  /** What the markup shows. The browser's state has moved on from it if a part once failed to load. */
  readonly state?: Value;
  /** The session goes on with an earlier instance than that, whose state comes in a snapshot. */
  readonly resumed: boolean;
}

const COOKIES_QUIET_MS = 100;

let origin: Origin;
let connection: Connection<PageCall> | undefined;
let rendered: PageData | undefined;
/** The release that this document came from. For HTML that Wirebind did not render, the one that it first joined. */
let build: string | undefined;
/** Set while a restart changes the body, which must not be taken for a move to another page. */
let restartingAt: string | undefined;

/** Where the page's calls go. */
export function deliver(call: PageCall): void {
  if (connection) connection.call(call);
  else onFailure({ code: "not_joined", message: "This page has no live options." }, call);
}

function showView(): void {
  if (parts.view) parts.view.show();
  else if (own(root.value, VIEW_KEY)) load("view");
}

/** The user has followed a link since a call that set cookies, to a page that was made for the old ones. */
function reloadIfLeft(page: string): boolean {
  const hasLeft = page !== pageId();
  if (hasLeft) reloadSoon(() => handOver() && {}, COOKIES_QUIET_MS);
  return hasLeft;
}

function showState(state: Value): void {
  const isFirst = root.value === undefined;
  setValue(root, state);
  if (isFirst) bindTree(document.documentElement, root);
  showView();
}

function apply(
  state: Value,
  answered: readonly PageCall[],
  madeAt: number | undefined,
  actions: readonly ActionTree[] = [],
): void {
  parts.optimistic?.lift(actions);
  // What other code changed since the last update must be bound before this one is shown.
  settle();
  asAnswerTo(madeAt, () => {
    showState(state);
    for (const { release } of answered) release(true);
    settle();
    for (const { onSettled } of answered) onSettled?.();
    runActions(actions);
  });
  emit("update", { state });
}

function onFailure(failure: Failure, failed?: PageCall): void {
  const { code, message, fields, stack } = failure;
  // A form with errors is still being filled in.
  failed?.release(false, fields && failed.element instanceof HTMLFormElement);
  settle();
  failed?.onSettled?.(failure);
  report({ code, message, fields, stack, method: failed?.method, element: failed?.element });
}

export const originOf = () => origin;

/** The id of this page's instance, once there is one. */
export const pageId = () => connection?.pageId() ?? rendered?.page;

/** What the next document needs to go on with this instance, or false while calls are unanswered. */
export function handOver() {
  const resume = connection?.handOver();
  return resume !== false && { resume };
}

function setRendered(data: PageData | undefined, formerPage?: string): void {
  rendered = data;
  build = data?.build;
  origin = { ...data, resumed: !!formerPage };
  document.querySelector("meta[name=wb-page]")?.setAttribute("content", formerPage ?? data?.page ?? "");
}

/** Starts on a page, or leaves one for another that has taken its place in this document. */
export function startSession(
  data: PageData | undefined,
  [formerPage, tab]: readonly string[] = [],
  swap?: () => void,
): void {
  flushWaiting();
  parts.optimistic?.dropAll();
  connection?.finish();
  unbindTree(document.documentElement);
  swap?.();
  setRendered(data, formerPage);
  // Undefined until the state arrives; null on a page that will never have one.
  root.value = data && (data.state ?? null);
  connection = restartingAt = undefined;
  document.documentElement.removeAttribute("wb-status");
  // HTML that Wirebind did not render is live by the app's own options.
  if (!data || data.state) connection = connect(page, { ...data, page: formerPage ?? data?.page }, tab);
  bindTree(document.documentElement, root);
  showView();
}

/** Notices when a swap of the whole body, as by hx-boost or htmx's history, has brought another page. */
export function followPage(): void {
  const data = readPageData(document);
  if (data && data.page !== rendered?.page && restartingAt !== location.href) startSession(data);
}

const page: Page<PageCall> = {
  openSocket,
  url: () => location.pathname + location.search,
  busy(frame) {
    if (frame?.t === "update") {
      frame.parts?.forEach(load);
      const ticket = frame["wb:cookies"];
      if (ticket) holdFrames(fetchCookies(ticket, reloadIfLeft));
    }
    return whileLoading();
  },
  onStatus(status) {
    document.documentElement.setAttribute("wb-status", status);
    emit("status", { status });
  },
  onBuild(current) {
    build ??= current;
    if (build !== current || !current.startsWith(VERSION)) {
      reloadSoon(handOver);
    } else carried.tries = 0;
    if (carried.typed) retype();
  },
  onSnapshot: (state, answered) => apply(state, answered, answered.at(-1)?.madeAt ?? 0),
  onUpdate({ patch, actions }, answered) {
    const state = patch ? applyPatch(root.value, patch) : root.value;
    apply(state, answered, answered[0]?.madeAt, actions);
  },
  onFailure,
  onLeftBehind(failure, { onSettled }) {
    onSettled?.(failure);
  },
  async restart() {
    if (!rendered) return undefined;
    const { body } = document;
    const part = await load("morph");
    if (!part) {
      // The server has just answered, so most likely it is of a release whose parts do not fit this client.
      reloadSoon(() => navigator.onLine && !parts.morph && {});
      throw new Error();
    }
    restartingAt = location.href;
    setRendered(await part.renderAgain(body));
    return rendered.page;
  },
  onRestarted() {
    restartingAt = undefined;
    sendAllEdits();
    flushWaiting();
    if (rendered) apply(rendered.state, [], 0);
  },
};

export const reconnect = () => connection?.wake(true);

export function followLifecycle(): void {
  // A socket that outlived a change of network is usually dead without knowing it.
  addEventListener("online", reconnect);
  addEventListener("pageshow", () => connection?.wake());
  // An open socket would keep the page out of the back-forward cache.
  addEventListener("pagehide", () => {
    flushWaiting();
    connection?.pause();
  });
  document.addEventListener("visibilitychange", () => (document.hidden ? flushWaiting() : connection?.wake()));
}
