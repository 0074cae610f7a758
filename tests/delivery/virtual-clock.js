// Time that passes only when nothing else is left to do. It takes no turn of the event loop, so real I/O never completes.

const START = 1e12;
const RESOLVED = Promise.resolve();

class Timer {
  constructor(run, args, periodMs) {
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
  return () => Object.defineProperty(owner, name, former);
}

/**
 * Takes over the global timers and clocks, and `Math.random`, until `uninstall`. `run(story, random)` starts the time
 * afresh and settles as `story({ pass, runUntil })` does. The timers that it leaves behind never fire.
 */
export function installClock() {
  let now = START;
  let roll;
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
  }
  const whole = (ms) => Math.max(0, Math.trunc(ms) || 0);
  const globals = {
    setTimeout: (run, ms, ...args) => insert(new Timer(run, args, 0), whole(ms)),
    setInterval: (run, ms, ...args) => insert(new Timer(run, args, whole(ms) || 1), whole(ms) || 1),
    setImmediate: (run, ...args) => insert(new Timer(run, args, 0), 0),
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
  ];

  function run(story, random, limitMs = 3_600_000) {
    [now, timers, roll] = [START, [], random];
    return new Promise((resolve, reject) => {
      let awaited;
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
        if (timer.periodMs) insert(timer, timer.periodMs);
        timer.run(...timer.args);
      }
      // A tick that is asked for from a promise job comes when no such job is left.
      const afterPromises = () => process.nextTick(step);
      function step() {
        if (isOver) return;
        try {
          advance();
          RESOLVED.then(afterPromises);
        } catch (error) {
          end(reject)(error);
        }
      }
      story({ pass, runUntil }).then(end(resolve), end(reject));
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
