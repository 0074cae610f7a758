// Over HTTP/1.1 a browser opens six connections to a server, for all its tabs together. So only the tabs that were used last
// keep a request waiting, and the others ask now and then.

const MAX_WAITING = 3;
/** A tab that has crashed says no farewell. One that waits speaks up more often than this. */
const SILENCE_MS = 30_000;

type Claim = readonly [tab: number, usedAt: number];

const tab = Math.random();
const others = new Map<number, { usedAt: number; heardAt: number }>();
let usedAt = Date.now();
let channel: BroadcastChannel | undefined;
let turn = new AbortController();

const isMultiplexed = () =>
  performance
    .getEntriesByType("resource")
    .some(
      (entry) =>
        /\/_wb\/poll\.js/.test(entry.name) && /^h[23]/.test((entry as PerformanceResourceTiming).nextHopProtocol),
    );
const hasNoLimit = isMultiplexed();

function hasTurn(): boolean {
  const ahead = [...others].filter(
    ([other, known]) => Date.now() - known.heardAt < SILENCE_MS && (known.usedAt - usedAt || other - tab) > 0,
  );
  return hasNoLimit || ahead.length < MAX_WAITING;
}

const claim = () => channel?.postMessage([tab, usedAt] satisfies Claim);

function hear({ data: [other, otherUsedAt] }: MessageEvent<Claim>): void {
  const isNew = otherUsedAt && !others.has(other);
  if (otherUsedAt) others.set(other, { usedAt: otherUsedAt, heardAt: Date.now() });
  else others.delete(other);
  if (!hasTurn()) turn.abort();
  // It has not heard the claims that were made before it came.
  else if (isNew) claim();
}

export function onUse(): void {
  usedAt = Date.now();
}

export function mayWait(): AbortSignal | undefined {
  channel ??= Object.assign(new BroadcastChannel("wirebind-poll"), { onmessage: hear });
  if (!hasTurn()) return undefined;
  claim();
  if (turn.signal.aborted) turn = new AbortController();
  return turn.signal;
}

/** A message on an open channel would also put the page out of the back-forward cache. */
export function giveUpTurn(): void {
  channel?.postMessage([tab, 0] satisfies Claim);
  channel?.close();
  channel = undefined;
  others.clear();
  turn.abort();
}

addEventListener("focus", onUse);
addEventListener("pagehide", giveUpTurn);
