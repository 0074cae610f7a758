// The app's processes, and a proxy that deals a browser's sockets and requests among them.
import { redis } from "wirebind/redis";
import "../../../dist/packages/redis/link.js";
import { Signal } from "../fake-http.js";

const BAD_GATEWAY = { status: 502, headers: {}, body: "<h1>502 Bad Gateway</h1>" };

/** One run of one process. */
class Member {
  /** "starting", "up", "stopping" or "gone". */
  phase = "starting";
  isPaused = false;
  killedAt = Infinity;
  slowUntil = 0;
  cutOffUntil = 0;
  losesReply = false;
  /** What to do for each socket and request if it goes. */
  lines = new Set();
  #troubles = [];

  constructor({ enter, pause, resume }) {
    Object.assign(this, { enter, pause, resume });
  }

  noteTrouble(ms) {
    this.#troubles.push([Date.now(), Date.now() + ms]);
  }

  /** Whether it was dead, paused or cut off from Redis within `marginMs` of that time. */
  wasTroubled(time, marginMs) {
    return this.#troubles.some(([from, to]) => from - marginMs <= time && time <= to + marginMs);
  }
}

/** `makeApp(member, options)` makes the app of one process. */
export function makeFleet(makeApp, network, { between }, { spawn, outside, standStill }) {
  const members = new Set();

  function start() {
    const member = new Member(spawn());
    members.add(member);
    const transport = {
      async listen(host) {
        member.host = host;
        return { port: 0, stopAccepting() {}, async close() {} };
      },
    };
    member.enter(async () => {
      // The backend imports ioredis as it starts, and then connects.
      const ioredis = { Connector: network.connectorFor(member, standStill()), disableClientInfo: true };
      member.app = makeApp(member, { transport, backend: redis({ url: "redis://simulated", ioredis }) });
      member.server = await member.app.listen().catch(() => outside(() => end(member, 500)) && undefined);
      if (member.server) member.phase = "up";
    });
  }

  /** A supervisor starts another in its place. */
  function end(member, restartMs) {
    if (!members.delete(member)) return;
    member.phase = "gone";
    member.pause();
    network.closeAll(member);
    for (const breakOff of member.lines) breakOff();
    outside(start, restartMs);
  }

  /** Resolves, outside any process, to what `run` gives inside this one. */
  function ask(member, run) {
    return new Promise((resolve) => {
      if (!member) return resolve(BAD_GATEWAY);
      const breakOff = () => resolve(BAD_GATEWAY);
      member.lines.add(breakOff);
      member.enter(async () => {
        const result = await run();
        outside(() => member.lines.delete(breakOff) && resolve(result));
      });
    });
  }

  function carrySocket(member, accept, socket) {
    let listener;
    if (member.phase === "gone") socket.close();
    member.lines.add(socket.close);
    const close = () => outside(socket.close);
    member.enter(() => {
      listener = accept({ ...socket, send: (text) => outside(() => socket.send(text)), close, terminate: close });
    });
    return {
      onText: (text, bytes) => member.enter(() => listener.onText(text, bytes)),
      onClose: () => member.enter(() => listener.onClose()),
    };
  }

  const up = () => [...members].filter(({ phase }) => phase === "up");

  return {
    members,
    start,
    up,
    ask,

    kill(member, restartMs) {
      member.killedAt = Date.now();
      member.noteTrouble(Infinity);
      end(member, restartMs);
    },

    stop(member, restartMs) {
      member.phase = "stopping";
      member.enter(() => member.server.close().then(() => outside(() => end(member, restartMs))));
    },

    /** A browser's `host`. It keeps to one process for as long as that is up, unless it `roams`. */
    proxy(roams) {
      let home;
      function pick() {
        if (roams() || home?.phase !== "up") home = up()[between(0, up().length - 1)];
        return home;
      }
      return {
        async upgrade(request) {
          const member = pick();
          const accept = await ask(member, () => member.host.upgrade(request));
          return typeof accept === "function" ? (socket) => carrySocket(member, accept, socket) : accept;
        },
        answer(request) {
          const member = pick();
          const signal = request.signal instanceof Signal ? new Signal() : request.signal;
          request.signal.addEventListener("abort", () => member?.enter(() => signal.abort()));
          return ask(member, () => member.host.answer({ ...request, signal }));
        },
      };
    },
  };
}
