// The manual's promises that can be checked only once a schedule has calmed down.
import assert from "node:assert/strict";
import { whatOf } from "./ledger.js";

/** How long an owner may be out of touch before or after a fault: the backend gives up on a silent connection after 6 s. */
const AFTERMATH_MS = 7000;

/** A dead owner passes for alive for 2.5 s, and a sign-out then waits about a second for it. */
const SIGN_OUT_MS = 3600;

const numbersOf = (log, kind) =>
  log.filter((entry) => entry.startsWith(kind)).map((entry) => Number(whatOf(entry).slice(kind.length)));
const rises = (numbers) => numbers.every((number, at) => at === 0 || number > numbers[at - 1]);

export function checkCalls(calls, ledger, plan) {
  const stored = [...ledger.runs].filter(([, { storedIn }]) => storedIn).map(([entry]) => whatOf(entry));
  for (const { number, name, runs, outcomes, page } of calls) {
    const commits = stored.filter((what) => what === `call ${number}`).length;
    const story = `Call ${number} (${name}) ran ${runs} times, was stored ${commits} times and settled as [${outcomes}].`;
    assert.equal(outcomes.length, 1, story);
    assert(commits <= 1 || page.wasRewound, story);
    assert(runs <= 1 || plan.cutsHandlersShort, story);
    if (outcomes[0] === "page_gone" || outcomes[0] === "disconnected") continue;
    assert(name === "fail" ? outcomes[0] === "handler_error" && !commits : outcomes[0] === "ok" && commits, story);
  }
}

/** For the instance that a browser ends up with. */
export function checkLog({ log, gapAt, page: pageOf }, calls, ledger, plan) {
  const page = pageOf();
  const say = (problem) => `${problem} The log is [${log}].`;
  const called = numbersOf(log, "call");
  assert(rises(called), say("Calls ran twice or out of order."));
  const started = called.filter((number) => calls[number].name === "start");
  assert.equal(String(numbersOf(log, "tick").sort()), String(started.sort()), say("Not every trigger ran once."));
  for (const { number, outcomes, page: answeredBy } of calls) {
    if (answeredBy !== page || outcomes[0] !== "ok" || called.includes(number)) continue;
    assert(page.wasRewound && plan.changesOwners, say(`Call ${number} was answered and then lost.`));
  }

  const reloads = log.filter((entry) => /^(missed|joined)/.test(entry));
  const isToldAfter = (place) => log.lastIndexOf(reloads.at(-1)) >= place;
  assert(gapAt === undefined || isToldAfter(gapAt), say(`onConnect was not told of the snapshot at ${gapAt}.`));
  assert(reloads.length === 1 || plan.mayMiss || page.wasTakenBack, say("onConnect was told `missed` for no reason."));

  const heard = numbersOf(log, "heard");
  const reloadedAt = ledger.runs.get(reloads.at(-1)).at;
  for (const [number, { at, sent, rewound }] of ledger.messages.entries()) {
    const times = heard.filter((other) => other === number).length;
    assert(times > 0 || !sent || at <= reloadedAt, say(`Message ${number} was lost in silence.`));
    assert(times <= 1 || (rewound && at <= reloadedAt), say(`Message ${number} came twice.`));
  }
  for (const publisher of new Set(ledger.messages.map((message) => message.publisher))) {
    const own = [...new Set(heard)].filter((number) => ledger.messages[number].publisher === publisher);
    const kept = own.filter((number) => !ledger.messages[number].rewound);
    assert(rises(kept), say("One publisher's messages changed places."));
  }
}

/** A process that has gone may have taken its own messages with it. */
export const isAllPublished = ({ messages, runs }) =>
  messages.every(
    ({ publisher, entry, sent }) => sent || !(entry ? runs.get(entry).storedIn : publisher.phase === "up"),
  );

/** Once every instance has expired or been signed out. */
export function checkClosing(pages, calls, { ttlMs, signsOut }) {
  for (const page of pages) {
    const { closes, wasStored, wasRewound, remover, writer, removedAt } = page;
    if (!wasStored || wasRewound) continue;
    const story = `onClose ran at [${closes.map(({ at }) => at - performance.timeOrigin)}] ms for an instance removed at ${removedAt - performance.timeOrigin}.`;
    const diedAtTheEnd = (member, withinMs) => Math.abs(member.killedAt - removedAt) <= withinMs;
    assert(
      closes.length > 0 || diedAtTheEnd(remover, AFTERMATH_MS) || (signsOut && diedAtTheEnd(writer, SIGN_OUT_MS)),
      story,
    );
    assert(
      closes.slice(0, -1).every(({ at, member }) => member.wasTroubled(at, AFTERMATH_MS)),
      story,
    );
    const lastCall = calls.findLast((call) => call.page === page && call.outcomes[0] === "ok");
    if (lastCall && !signsOut) assert(!(closes.at(-1)?.at < lastCall.at + ttlMs), `Too soon: ${story}`);
  }
}
