// Finds out whether WebSockets are blocked, and while they are, carries the frames by long polling.
import { SOCKET_PATH } from "../../packages/protocol/frames.ts";
import { OPEN, POLL_PATH } from "../../packages/protocol/polling.ts";
import { parts, reconnect, scriptUrl } from "../core.ts";
import { PollingSocket, TOO_LARGE } from "./poll/socket.ts";
import { giveUpTurn, mayWait, onUse } from "./poll/turns.ts";

const DOUBT_MS = 1500;
/** With the time of doubt, this stays below the three seconds after which the notice speaks of a lost connection. */
const SOCKET_PATIENCE_MS = 1000;
/** Browsers let only small requests outlive their page. */
const MAX_KEPT_ALIVE = 10_000;
const FIRST_PROBE_MS = 3000;
const LAST_PROBE_MS = 30_000;
const PROBE_PATIENCE_MS = 5000;
/** Firefox cannot cancel an upgrade. One that hangs takes up one of its six connections until the proxy drops it. */
const AFTER_HANG_MS = navigator.userAgent.includes("Firefox/") ? 600_000 : 0;

const version = new URL(import.meta.url).search;
const urlOf = (path: string) => new URL(`..${path}${version}`, scriptUrl).href;
const sleep = (delayMs: number) => new Promise((resolve) => setTimeout(resolve, delayMs));
const status = () => document.documentElement.getAttribute("wb-status") ?? "";
const isTrying = () => status().endsWith("connecting");

let isBlocked = false;
let isLooking = false;
let hasHung = false;

async function post(query: string, body: string, patienceMs: number, signals?: readonly AbortSignal[]) {
  const controller = new AbortController();
  const { signal } = controller;
  const abort = () => controller.abort();
  const timer = setTimeout(abort, patienceMs);
  for (const given of signals ?? []) given.addEventListener("abort", abort);
  // The last calls and the farewell of a page that is being left must still go out.
  const keepalive = /^do=(send|close)/.test(query) && body.length < MAX_KEPT_ALIVE;
  try {
    const options = { method: "POST", body, keepalive, credentials: "include", signal } as const;
    const response = await fetch(`${urlOf(POLL_PATH)}&${query}`, options);
    return response.status === 413 ? TOO_LARGE : await response.text();
  } catch {
    return "";
  } finally {
    clearTimeout(timer);
    for (const given of signals ?? []) given.removeEventListener("abort", abort);
  }
}

const httpWorks = async () => (await post("do=probe", "", PROBE_PATIENCE_MS)) === OPEN;

/** Some proxies allow the upgrade and then swallow the frames, so only an answer counts. Any frame before a join gets one. */
function socketWorks(patienceMs: number): Promise<boolean> {
  const socket = new WebSocket(urlOf(SOCKET_PATH).replace("http", "ws"));
  return new Promise<boolean>((resolve) => {
    socket.onopen = () => socket.send('{"t":"seen","seen":0}');
    socket.onmessage = () => resolve(true);
    socket.onclose = () => resolve(false);
    setTimeout(resolve, patienceMs, false);
  }).finally(() => {
    hasHung = socket.readyState === WebSocket.CONNECTING;
    socket.close();
  });
}

/** A socket has to fail between two requests that succeed, which a server that is restarting does not bring about. */
async function areSocketsBlocked(): Promise<boolean> {
  while (isTrying()) {
    const startedAt = performance.now();
    if (await httpWorks()) {
      // On a slow link a socket takes a few round trips.
      const endsAt = performance.now() + SOCKET_PATIENCE_MS + 2 * Math.min(performance.now() - startedAt, DOUBT_MS);
      // A load balancer may have sent the first to the one process that is restarting.
      for (let tries = 0; tries < 2 && performance.now() < endsAt; tries++) {
        if (await socketWorks(endsAt - performance.now())) return false;
      }
      if (await httpWorks()) return isTrying();
    }
    // The page's own socket may hang for much longer than the server stays away.
    await sleep(DOUBT_MS);
  }
  return false;
}

async function look(): Promise<void> {
  if (isLooking) return;
  isLooking = true;
  if (await areSocketsBlocked()) {
    isBlocked = true;
    reconnect();
    let delayMs = FIRST_PROBE_MS;
    do {
      await sleep((hasHung && AFTER_HANG_MS) || delayMs);
      delayMs = Math.min(delayMs * 1.5, LAST_PROBE_MS);
    } while (!status().includes("connect") || !(await socketWorks(PROBE_PATIENCE_MS)));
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

look();
parts.poll = openSocket;
