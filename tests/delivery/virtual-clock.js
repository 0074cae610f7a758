// Time that passes only when nothing else is left to do. It takes no turn of the event loop, so real I/O never completes.

const START = 1e12;
const RESOLVED = Promise.resolve();
const { nextTick } = process;

class Timer {
  constructor(owner, run, args, periodMs) {
    this.owner = owner;
    this.run = run;
    this.args = args;
    this.periodMs = periodMs;
    this.dueAt = 0;
  }
  unref() {
    return this;
  }
}

/** Returns what undoes it. */
function replace(owner, name, value) {
  const former = Object.getOwnPropertyDescriptor(owner, name);
  Object.defineProperty(owner, name, { value, configurable: true, writable: true });
  return () => (former ? Object.defineProperty(owner, name, former) : delete owner[name]);
}

/**
 * Takes over the global timers and clocks, and `Math.random`, until `uninstall`. `run(story, random)` starts the time
 * afresh and settles as `story(time)` does. The timers that it leaves behind never fire.
 */
export function installClock() {
  let now = START;
  let roll;
  let drawn = 0;
  /** The process whose timer fired last, if any. The promise jobs that follow are its own, and so are the timers they set. */
  let running;
  /** The next to fire is the last. There are few, and most new ones are due soon, so a sorted list beats a heap. */
  let timers = [];

  function insert(timer, delayMs) {
    timer.dueAt = now + delayMs;
    let at = timers.length;
    for (; at > 0 && timers[at - 1].dueAt <= timer.dueAt; at--) timers[at] = timers[at - 1];
    timers[at] = timer;
    return timer;
  }
  function clear(timer) {
    const at = timer ? timers.indexOf(timer) : -1;
    if (at >= 0) timers.splice(at, 1);
    else timer?.owner?.held?.delete(timer);
  }
  const whole = (ms) => Math.max(0, Math.trunc(ms) || 0);
  const globals = {
    setTimeout: (run, ms, ...args) => insert(new Timer(running, run, args, 0), whole(ms)),
    setInterval: (run, ms, ...args) => insert(new Timer(running, run, args, whole(ms) || 1), whole(ms) || 1),
    setImmediate: (run, ...args) => insert(new Timer(running, run, args, 0), 0),
    clearTimeout: clear,
    clearInterval: clear,
    clearImmediate: clear,
    queueMicrotask: (run) => void RESOLVED.then(run),
    performance: { timeOrigin: START, now: () => now - START },
  };
  const undo = [
    ...Object.entries(globals).map(([name, value]) => replace(globalThis, name, value)),
    replace(Date, "now", () => now),
    replace(Math, "random", () => roll()),
    replace(crypto, "getRandomValues", (numbers) => numbers.map(() => ++drawn)),
    replace(process, "nextTick", (run, ...args) => void RESOLVED.then(() => run(...args))),
  ];

  /** Runs `run` later, in no process. */
  const outside = (run, ms = 0) => insert(new Timer(undefined, run, [], 0), ms);

  /** A process. Code gets into it only by `enter`, and must call out of it only by `outside`. */
  function spawn() {
    const owner = { held: undefined };
    const inbox = [];
    const takeInput = () => inbox.shift()();
    return {
      enter(run) {
        inbox.push(run);
        insert(new Timer(owner, takeInput, [], 0), 0);
      },
      /** One that is never resumed is dead. */
      pause() {
        owner.held ??= new Set();
      },
      /** Node may see to its overdue timers before the input that has come meanwhile. */
      resume(timersFirst) {
        const held = [...owner.held];
        owner.held = undefined;
        if (timersFirst) held.sort((a, b) => (a.run === takeInput) - (b.run === takeInput));
        for (const timer of held) insert(timer, 0);
      },
    };
  }

  function run(story, random, limitMs = 3_600_000) {
    [now, timers, roll, drawn, running] = [START, [], random, 0, undefined];
    return new Promise((resolve, reject) => {
      let awaited;
      let stillUntil;
      let isOver = false;
      const end = (settle) => (outcome) => {
        isOver = true;
        settle(outcome);
      };
      const pass = (ms) => new Promise((passed) => globals.setTimeout(passed, ms));
      const runUntil = (isDone, withinMs) =>
        new Promise((done) => {
          awaited = { isDone, done, deadline: now + withinMs };
        });

      function advance() {
        running = undefined;
        if (awaited?.isDone()) {
          awaited.done();
          awaited = undefined;
          return;
        }
        const timer = timers.pop();
        if (!timer || now > (awaited?.deadline ?? START + limitMs)) {
          throw new Error(`Never came to pass: ${awaited?.isDone ?? "the end of the schedule"}`);
        }
        now = timer.dueAt;
        if (timer.owner?.held) return void timer.owner.held.add(timer);
        running = timer.owner;
        if (timer.periodMs) insert(timer, timer.periodMs);
        timer.run(...timer.args);
      }
      // A tick that is asked for from a promise job comes when no such job is left.
      const afterPromises = () => nextTick(step);
      /** Lets the event loop turn, as `import()` needs, while the time stands still. Returns what ends that. */
      function standStill() {
        let goOn;
        stillUntil = new Promise((go) => {
          goOn = go;
        });
        return goOn;
      }
      function step() {
        if (isOver) return;
        if (stillUntil) {
          stillUntil.then(afterPromises);
          stillUntil = undefined;
          return;
        }
        try {
          advance();
          RESOLVED.then(afterPromises);
        } catch (error) {
          end(reject)(error);
        }
      }
      story({ pass, runUntil, standStill, spawn, outside }).then(end(resolve), end(reject));
      RESOLVED.then(afterPromises);
    });
  }

  return {
    run,
    uninstall() {
      for (const restore of undo) restore();
    },
  };
}
