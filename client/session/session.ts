// Ties the connection to the page: calls go out, and state and DOM actions come in.

import type { PageData, UpdateFrame } from "../../packages/protocol/frames.ts";
import { isList, type JsonMap, own } from "../../packages/protocol/json.ts";
import { applyPatch } from "../../packages/protocol/patch.ts";
import { VIEW_KEY } from "../../packages/protocol/view.ts";
import { isClientsOwn } from "../base/own-methods.ts";
import { readPageData } from "../base/page-data.ts";
import { holdFrames, load, parts, VERSION, whileLoading } from "../base/parts.ts";
import { emit } from "../base/report.ts";
import { bindTree, unbindTree } from "../bindings/bind.ts";
import { passOverAutofocus } from "../bindings/side-effects.ts";
import { type Connection, connect, type Page } from "../connection/queue.ts";
import { now } from "../controls/typing.ts";
import type { PageCall } from "../events/call.ts";
import { sendAllEdits } from "../events/model.ts";
import { flushWaiting } from "../events/pace.ts";
import { tell } from "../notice/notice.ts";
import { root, type Value } from "../state/scope.ts";
import { fetchCookies } from "./cookies.ts";
import { endLeaving, isLeaving, leave, showHeld, showOrHold } from "./leaving.ts";
import { carried, reloadSoon } from "./reload.ts";
import { type Rendering, renderAgain, Work } from "./restart.ts";
import { show, showFailure, showView } from "./show.ts";
import { openSocket } from "./socket.ts";
import { beginVisit, endVisit, isVisiting, putBackEarly, putBackTheRest } from "./visit.ts";

/** Where the body's markup came from. It is a new object after each load, live link and restart. */
export interface Origin {
  /** The instance that rendered the markup. */
  readonly page?: string;
  /** What the markup shows. The browser's state has moved on from it if a part once failed to load. */
  readonly state?: Value;
  /** The session goes on with an earlier instance than that, whose state comes in a snapshot. */
  readonly resumed: boolean;
}

interface Arrival {
  /** The instance to go on with, and the name under which this tab holds it. */
  readonly resume?: readonly string[] | undefined;
  /** The user has come by Back or Forward. */
  readonly isReturn?: boolean;
  /** Puts the page into the document. */
  readonly swap?: () => void;
}

const COOKIES_QUIET_MS = 100;

let origin: Origin;
let connection: Connection<PageCall> | undefined;
let rendered: PageData | undefined;
/** The release that this document came from. For HTML that Wirebind did not render, the one that it first joined. */
let build: string | undefined;
let isOutdated = false;
/** The state as the server last gave it. The page may show an earlier one. */
let latest: Value;
let work: Work;

/** Where the page's calls go. */
export function deliver(call: PageCall): void {
  if (connection) connection.call(call);
  else showFailure({ code: "not_joined", message: "This page has no live options." }, call);
}

export const originOf = () => origin;

/** The id of this page's instance, once there is one. */
export const pageId = () => connection?.pageId() ?? rendered?.page;

/** What the next document needs to go on with this instance, or false while calls are unanswered. */
export function handOver() {
  const resume = connection?.handOver();
  return resume !== false && !isLeaving() && { resume };
}

function setRendered(data: PageData | undefined, formerPage?: string): void {
  rendered = data;
  build = data?.build;
  isOutdated = false;
  origin = { ...data, resumed: !!formerPage };
  document.querySelector("meta[name=wb-page]")?.setAttribute("content", formerPage ?? data?.page ?? "");
}

/** Starts on a page, or leaves one for another that has taken its place in this document. */
export function startSession(data: PageData | undefined, { resume = [], isReturn = false, swap }: Arrival = {}): void {
  const [formerPage, tab] = resume;
  endSession();
  swap?.();
  setRendered(data, formerPage);
  // Undefined until the state arrives; null on a page that will never have one.
  latest = root.value = data && (data.state ?? null);
  work = new Work();
  document.documentElement.removeAttribute("wb-status");
  // HTML that Wirebind did not render is live by the app's own options.
  if (!data || data.state) connection = connect(pageOf(isReturn), { ...data, page: formerPage ?? data?.page }, tab);
  bindTree(document.documentElement, root);
  showView();
  passOverAutofocus();
  if (!data) return;
  beginVisit(data.owner, isReturn);
  // A page that resumes may be about to show something else than it was rendered with.
  if (!formerPage) putBackEarly().then(() => connection || putBackTheRest());
}

/** The page is still in the document, and its history entry is still the one that shows. */
export function endSession(): void {
  flushWaiting();
  endLeaving(true);
  parts.optimistic?.dropAll();
  endVisit();
  connection?.finish();
  connection = undefined;
  unbindTree(document.documentElement);
}

/** Notices when a swap of the whole body, as by hx-boost or htmx's history, has brought another page. */
export function followPage(): void {
  const data = readPageData(document);
  if (data && data.page !== rendered?.page) startSession(data);
}

/** The user has followed a link since a call that set cookies, to a page that was made for the old ones. */
function reloadIfLeft(page: string): boolean {
  const hasLeft = page !== pageId();
  if (hasLeft) reloadSoon(() => handOver() && {}, COOKIES_QUIET_MS);
  return hasLeft;
}

/** Another release's view might lay its fields over these, so the one that shows stays until the tab has reloaded. */
function showable(): Value {
  const view = isOutdated && own(root.value, VIEW_KEY);
  return view ? { ...(latest as JsonMap), [VIEW_KEY]: view } : latest;
}

const wayOut = (frame: UpdateFrame | undefined) => frame?.actions?.findLast((action) => action.do === "navigate");

function takeUpdate(frame: UpdateFrame, answered: PageCall[]): void {
  const { patch, actions, redirects } = frame;
  const [call] = answered;
  if (patch) latest = applyPatch(latest, patch);
  if (call && !isClientsOwn(call.method)) work.noteAnswer(patch as JsonMap | undefined);
  const [state, to, outcome] = [showable(), wayOut(frame), call?.outcome];
  if (!call || !to || !outcome) {
    // A view comes whole from a process that has taken the instance over.
    const isWhole = isList(own(patch as JsonMap | undefined, VIEW_KEY));
    showOrHold(() => show({ state, answered, madeAt: call?.madeAt, actions, isWhole }));
    return;
  }
  const proceed = () => connection?.proceed();
  const settle = () => {
    show({ state: root.value, answered, madeAt: call.madeAt });
    proceed();
  };
  leave({ to, isFresh: !!redirects && !!outcome.isSubmit, outcome, onLeaving: proceed, settle });
  const others = actions?.filter((action) => action.do !== "navigate");
  showOrHold(() => show({ state, madeAt: call.madeAt, actions: others }));
}

function pageOf(isReturn: boolean): Page<PageCall> {
  let fresh: Rendering | undefined;
  let hasRestarted = false;
  const putBackIfIdle = () => carried.typed && connection?.handOver() && putBackTheRest();
  const noteLoss = () => {
    if (hasRestarted && work.isMissingFrom(latest)) tell("restarted");
    hasRestarted = false;
  };

  return {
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
    admit: (call) => work.refusalOf(call) ?? call.outcome?.admit?.(),
    onStatus(status) {
      document.documentElement.setAttribute("wb-status", status);
      emit("status", { status });
    },
    onBuild(current) {
      build ??= current;
      isOutdated = build !== current || !current.startsWith(VERSION);
      if (isOutdated) reloadSoon(handOver);
      else carried.tries = 0;
    },
    onJoined(owner) {
      if (!isVisiting()) beginVisit(owner, isReturn);
      if (!isOutdated) noteLoss();
      putBackIfIdle();
    },
    onSnapshot(snapshot, answered) {
      latest = snapshot;
      const state = showable();
      showOrHold(() => show({ state, answered, madeAt: answered.at(-1)?.madeAt ?? 0, isWhole: true }));
    },
    onUpdate(frame, answered) {
      takeUpdate(frame, answered);
      putBackIfIdle();
    },
    onFailure: showFailure,
    onLeftBehind(failure, { onSettled, outcome }, frame) {
      if (wayOut(frame)) outcome?.onLeaving();
      onSettled?.(failure, false);
    },
    async restart() {
      fresh = rendered && (await renderAgain());
      // These were made on the old page, and so belong behind the calls that wait.
      flushWaiting();
      return fresh?.data.page;
    },
    onRestarted() {
      showHeld();
      hasRestarted = true;
      work.lose(root.value, fresh && !fresh.show ? Number.POSITIVE_INFINITY : now());
      sendAllEdits();
      if (!fresh) return;
      setRendered(fresh.data);
      latest = fresh.data.state;
      noteLoss();
      if (fresh.show) show({ state: latest, madeAt: 0, isWhole: true, showMarkup: fresh.show });
    },
  };
}

export const reconnect = () => connection?.wake(true);
export const wake = () => connection?.wake();
export const pause = () => connection?.pause();
