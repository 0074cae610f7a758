// Finds out whether WebSockets are blocked, and while they are, carries the frames by long polling.
import { SOCKET_PATH } from "../../packages/protocol/frames.ts";
import { CLOSED, OPEN, POLL_PATH, type PollRequest } from "../../packages/protocol/polling.ts";
import { parts, reconnect, scriptUrl } from "../core.ts";
import { PollingSocket } from "./poll/socket.ts";
import { giveUpTurn, mayWait, onUse } from "./poll/turns.ts";

const DOUBT_MS = 1500;
/** Above the time for which the server holds a request. */
const REQUEST_MS = 30_000;
const FIRST_PROBE_MS = 3000;
const LAST_PROBE_MS = 30_000;
const PROBE_PATIENCE_MS = 5000;

const version = new URL(import.meta.url).search;
const urlOf = (path: string) => new URL(`..${path}${version}`, scriptUrl).href;
const sleep = (delayMs: number) => new Promise((resolve) => setTimeout(resolve, delayMs));
const isTrying = () => /connecting/.test(document.documentElement.getAttribute("wb-status") ?? "");

let isBlocked = false;
let isLooking = false;

async function post(request: PollRequest, body?: string, signal?: AbortSignal): Promise<string[] | undefined> {
  const controller = new AbortController();
  const abort = () => controller.abort();
  const timer = setTimeout(abort, REQUEST_MS);
  signal?.addEventListener("abort", abort);
  const query = new URLSearchParams(request as Record<string, string>);
  // As the page is left, its last calls and its farewell must still go out. Browsers allow that for small bodies.
  const keepalive =
    request.do === "close" || (request.do === "send" && document.hidden && (body as string).length < 10_000);
  try {
    const options = { method: "POST", body, keepalive, credentials: "include", signal: controller.signal } as const;
    const lines = (await (await fetch(`${urlOf(POLL_PATH)}&${query}`, options)).text()).split("\n");
    return lines[0] === OPEN || lines[0] === CLOSED ? lines : undefined;
  } catch {
    return undefined;
  } finally {
    clearTimeout(timer);
  }
}

const httpWorks = async () =>
  (await post({ do: "probe" }, undefined, AbortSignal.timeout(PROBE_PATIENCE_MS)))?.[0] === OPEN;

/** Some proxies allow the upgrade and then swallow the frames, so only an answer counts. Any frame before a join gets one. */
function socketWorks(patienceMs: number): Promise<boolean> {
  const socket = new WebSocket(urlOf(SOCKET_PATH).replace("http", "ws"));
  return new Promise<boolean>((resolve) => {
    socket.onopen = () => socket.send('{"t":"seen","seen":0}');
    socket.onmessage = () => resolve(true);
    socket.onclose = () => resolve(false);
    setTimeout(resolve, patienceMs, false);
  }).finally(() => socket.close());
}

/** A socket has to fail between two requests that succeed, which a server that is restarting does not bring about. */
async function areSocketsBlocked(): Promise<boolean> {
  const startedAt = performance.now();
  if (!isTrying() || !(await httpWorks())) return false;
  // On a slow link a socket takes a few round trips.
  if (await socketWorks(DOUBT_MS + 2 * Math.min(performance.now() - startedAt, DOUBT_MS))) return false;
  return (await httpWorks()) && isTrying();
}

async function look(): Promise<void> {
  if (isLooking) return;
  isLooking = true;
  if (await areSocketsBlocked()) {
    isBlocked = true;
    reconnect();
    let delayMs = FIRST_PROBE_MS;
    do {
      await sleep(delayMs);
      delayMs = Math.min(delayMs * 1.5, LAST_PROBE_MS);
    } while (!(await socketWorks(PROBE_PATIENCE_MS)));
    isBlocked = false;
    giveUpTurn();
    reconnect();
  }
  isLooking = false;
}

function openSocket() {
  if (isBlocked) return new PollingSocket({ post, mayWait, onUse }) as never;
  setTimeout(look, DOUBT_MS);
  return undefined;
}

// A failed import of any part changes this one's URL, so it may run twice.
if (!parts.poll) look();
parts.poll ??= openSocket;
