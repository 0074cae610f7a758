import type { Runnable, Scheduler } from "./scheduler.ts";

/** Whom a piece of work is for. */
export interface Performer<Work> {
  /** Runs the work and commits it or drops it. Never throws. */
  perform(work: Work): Promise<void> | undefined;
  /** The same for work of one cause. It is asked of the first performer. */
  performAll(jobs: readonly { readonly performer: Performer<Work>; readonly work: Work }[]): Promise<void> | undefined;
}

export interface Queued {
  /** Work of one cause that waits in a row runs together, and counts as one item. */
  readonly cause?: object;
  /** Set for a browser's call. */
  readonly ack?: number;
}

const belongTogether = (a: Queued | undefined, b: Queued | undefined) => !!a?.cause && a.cause === b?.cause;

/** A link in the queue. It is the one thing made for each page that a channel message reaches. */
interface Item<Work> {
  readonly performer: Performer<Work>;
  readonly work: Work;
  readonly requested: boolean;
  next: Item<Work> | undefined;
}

/** Runs the work of one page instance in order, strictly one item at a time. */
export class Mailbox<Work extends Queued> implements Runnable {
  readonly #scheduler: Scheduler;
  #first: Item<Work> | undefined;
  #last: Item<Work> | undefined;
  /** How many of the waiting items a browser asked for, and how many the server did. */
  #requests = 0;
  #posted = 0;
  #running = false;
  #scheduled = false;
  #paused = false;
  /** The last item was async, so the next must wait for the event loop. Else promises could chain without end. */
  #mustYield = false;
  #onIdle: (() => void)[] | undefined;

  constructor(scheduler: Scheduler) {
    this.#scheduler = scheduler;
  }

  /**
   * Takes work that a browser waits for, and runs it at once if nothing is ahead and the slice has time left. False when
   * `limit` such items wait.
   */
  request(performer: Performer<Work>, work: Work, limit: number): boolean {
    const scheduler = this.#scheduler;
    const isFree = !this.#first && !this.#running && !this.#paused && !scheduler.busy && !work.cause;
    if (isFree && scheduler.hasTime) {
      const startedAt = performance.now();
      this.#run(performer, work);
      scheduler.charge(startedAt, this);
      return true;
    }
    if (this.#requests >= limit && !belongTogether(work, this.#last?.work)) return false;
    if (isFree && work.ack !== undefined) this.#schedule(true);
    this.#enqueue(performer, work, true);
    return true;
  }

  /** The same, but it always finds room and never runs at once. */
  queueRequest(performer: Performer<Work>, work: Work): void {
    this.#enqueue(performer, work, true);
  }

  /** Takes work from the server's side. It has room of its own, so a flood of it never shuts the user out. */
  post(performer: Performer<Work>, work: Work, limit: number): boolean {
    if (this.#posted >= limit && !belongTogether(work, this.#last?.work)) {
      // A plain loop that publishes thousands of messages never yields, so make room by working.
      this.makeRoom();
      if (this.#posted >= limit) return false;
    }
    this.#enqueue(performer, work, false);
    return true;
  }

  /** Runs the next item now, whatever is left of the slice, unless something holds the mailbox. */
  makeRoom(): void {
    if (!this.#scheduler.busy && !this.#mustYield) this.#runNext();
  }

  step(): void {
    this.#scheduled = false;
    this.#mustYield = false;
    this.#runNext();
  }

  pause(): void {
    this.#paused = true;
    this.#carryOn();
  }

  resume(): void {
    this.#paused = false;
    this.#carryOn();
  }

  /** Removes the waiting work that is not to be kept, and returns it. */
  clear(keeps: (work: Work, requested: boolean) => boolean): Work[] {
    const waiting: Item<Work>[] = [];
    for (let item = this.#take(); item; item = this.#take()) waiting.push(item);
    const isKept = (item: Item<Work>) => keeps(item.work, item.requested);
    for (const { performer, work, requested } of waiting.filter(isKept)) this.#enqueue(performer, work, requested);
    this.#carryOn();
    return waiting.filter((item) => !isKept(item)).map((item) => item.work);
  }

  get idle(): boolean {
    return !this.#running && (!this.#first || this.#paused);
  }

  whenIdle(): Promise<void> {
    if (this.idle) return Promise.resolve();
    return new Promise((resolve) => {
      this.#onIdle = [...(this.#onIdle ?? []), resolve];
    });
  }

  #enqueue(performer: Performer<Work>, work: Work, requested: boolean): void {
    const item = { performer, work, requested, next: undefined };
    if (!belongTogether(work, this.#last?.work)) this.#count(item, 1);
    if (this.#last) this.#last.next = item;
    else this.#first = item;
    this.#last = item;
    this.#carryOn();
  }

  #count({ requested }: Item<Work>, change: number): void {
    if (requested) this.#requests += change;
    else this.#posted += change;
  }

  #take(): Item<Work> | undefined {
    const item = this.#first;
    if (!item) return undefined;
    this.#first = item.next;
    if (!item.next) this.#last = undefined;
    if (!belongTogether(item.work, item.next?.work)) this.#count(item, -1);
    return item;
  }

  #runNext(): void {
    const item = this.#running || this.#paused ? undefined : this.#take();
    if (!item) return;
    let all: Item<Work>[] | undefined;
    while (belongTogether(item.work, this.#first?.work)) {
      all ??= [item];
      all.push(this.#take() as Item<Work>);
    }
    this.#run(item.performer, item.work, all);
  }

  #run(performer: Performer<Work>, work: Work, all?: readonly Item<Work>[]): void {
    this.#running = true;
    this.#scheduler.busy = true;
    const pending = all ? performer.performAll(all) : performer.perform(work);
    this.#scheduler.busy = false;
    if (pending) {
      this.#mustYield = true;
      pending.then(() => this.#finish());
    } else this.#finish();
  }

  #finish(): void {
    this.#running = false;
    this.#carryOn();
  }

  #carryOn(): void {
    if (this.idle) {
      if (this.#onIdle) for (const resolve of this.#onIdle.splice(0)) resolve();
    } else if (!this.#running) this.#schedule(false);
  }

  #schedule(isUrgent: boolean): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    this.#scheduler.add(this, isUrgent);
  }
}
