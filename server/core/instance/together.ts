// Runs the work that one cause has brought to many cells of a page. Each handler has a turn of its own and fails alone,
// but the views run once for all of them, and one frame tells the browser.

import { COMPONENT_GONE, ENDED } from "../../platform/errors.ts";
import { andThen, isPromise, type MaybePromise } from "../../platform/maybe-promise.ts";
import { hasSeveralApps, inApp } from "../../platform/running-app.ts";
import type { Change } from "../../values/advance.ts";
import { SLICE_MS } from "../mailbox/scheduler.ts";
import type { Cell } from "./cell.ts";
import type { Instance } from "./instance.ts";
import type { Gathering, Presenter } from "./parts.ts";
import { announce, commit, endLater, fail, resume } from "./perform.ts";
import { isTraced, traceTurn } from "./trace-turn.ts";
import { Turn } from "./turn.ts";
import type { Work } from "./work.ts";

/** A small group never yields, so a loop of publishes can still make room in its mailbox by working. */
const CHECK_TIME_EVERY = 64;

export type Job = { readonly performer: Cell; readonly work: Work };

/** A turn whose handler has succeeded, and which commits when the views have run. */
type Held = { readonly work: Work; readonly turn: Turn };

/** Never throws. Gives a promise only if the work does, or outlasts a slice. */
export function performTogether(instance: Instance, jobs: readonly Job[]): Promise<void> | undefined {
  const run = () => new Group(instance, jobs).run();
  return hasSeveralApps() ? inApp(instance.runtime.settings, run) : run();
}

class Group {
  readonly #instance: Instance;
  readonly #jobs: readonly Job[];
  readonly #gathering: Gathering;
  /** Lends each turn the store writes of those before it. */
  readonly #base: Turn;
  readonly #held: Held[] = [];
  #next = 0;

  constructor(instance: Instance, jobs: readonly Job[]) {
    this.#instance = instance;
    this.#jobs = jobs;
    this.#gathering = (instance.presenter as Presenter).gather();
    this.#base = new Turn(instance.page);
  }

  run(): Promise<void> | undefined {
    const instance = this.#instance;
    const { scheduler } = instance.runtime;
    const startedAt = performance.now();
    // What a turn sends ahead of its frame, the turns after it must be able to read. So it is the last of its group.
    while (this.#next < this.#jobs.length && !this.#held.at(-1)?.turn.sendsAhead) {
      const pending = this.#start(this.#jobs[this.#next++] as Job);
      if (pending) return this.#after(pending, () => this.run());
      if (this.#next % CHECK_TIME_EVERY === 0 && performance.now() - startedAt > SLICE_MS) {
        return scheduler.later(() => resume(scheduler, () => this.run()));
      }
    }
    this.#base.dissolve();
    instance.turn = undefined;
    const rest = this.#jobs.slice(this.#next);
    return this.#after(this.#show(this.#held), () => (rest.length > 0 ? new Group(instance, rest).run() : undefined));
  }

  #after(pending: Promise<void> | undefined, next: () => Promise<void> | undefined): Promise<void> | undefined {
    const { scheduler } = this.#instance.runtime;
    return pending ? pending.then(() => scheduler.run(() => resume(scheduler, next))) : next();
  }

  #start({ performer: cell, work }: Job): Promise<void> | undefined {
    const instance = this.#instance;
    if (!work.isCleanUp && cell.phase === "ended") {
      return void work.done?.({ error: cell.isGone ? COMPONENT_GONE : ENDED });
    }
    const turn = this.#base.member(cell, this.#gathering.stateOf(cell));
    instance.turn = this.#base;
    const hold = (keep: () => void) => {
      keep();
      this.#base.copyWrites(turn);
      this.#held.push({ work, turn });
    };
    const giveUp = (error: unknown) => {
      fail(work, turn, error);
      instance.turn = this.#base;
    };
    const handle = () => andThen(work.run(turn), (change) => this.#gathering.take(turn, change));
    const run = () => attempt(work, turn, handle, hold, giveUp);
    return isTraced() ? traceTurn(work, turn, run) : run();
  }

  /** If a view throws, each half is shown by itself, until the turn that is to blame fails alone. */
  #show(all: readonly Held[]): Promise<void> | undefined {
    for (const { work, turn } of all) if (!turn.isOpen) work.done?.({ error: ENDED });
    const held = all.filter(({ turn }) => turn.isOpen);
    const last = held.at(-1);
    if (!last) return undefined;
    const turns = held.map(({ turn }) => turn);
    const showing = new Turn(this.#instance.page);
    this.#instance.turn = showing;
    for (const turn of turns) showing.copyWrites(turn);
    let isSplit = false;

    const succeed = (change: Change) => {
      const adoptAll = () => {
        for (const turn of turns) showing.adopt(turn);
        return change.commit?.() ?? "";
      };
      commit(last.work, showing, { ...change, commit: adoptAll });
      for (const { work, turn } of held.slice(0, -1)) {
        if (turn.startedAt) announce(work, turn, 0);
        work.done?.();
      }
    };
    const giveUp = (error: unknown) => {
      isSplit = held.length > 1 && showing.isOpen;
      showing.drop(error);
      if (!isSplit) for (const { work, turn } of held) fail(work, turn, error);
    };
    const half = held.length >> 1;
    const pending = attempt(last.work, showing, () => this.#gathering.present(showing, turns), succeed, giveUp);
    return this.#after(pending, () =>
      isSplit ? this.#after(this.#show(held.slice(0, half)), () => this.#show(held.slice(half))) : undefined,
    );
  }
}

function attempt<Result>(
  work: Work,
  turn: Turn,
  run: () => MaybePromise<Result>,
  succeed: (result: Result) => void,
  giveUp: (error: unknown) => void,
): Promise<void> | undefined {
  try {
    const result = run();
    if (isPromise(result)) return endLater(work, turn, result, succeed, giveUp);
    succeed(result);
  } catch (error) {
    giveUp(error);
  }
  return undefined;
}
