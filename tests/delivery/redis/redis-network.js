// The TCP connections between the processes and Redis, and what goes wrong with them and with Redis.
import { EventEmitter } from "node:events";
import { AbstractConnector } from "ioredis";
import { decodeCommands } from "./fake-redis.js";

/** What ioredis uses of a net.Socket. */
export class Stream extends EventEmitter {
  connecting = true;
  writable = true;
  destroyed = false;
  #timer;
  setNoDelay() {}
  setKeepAlive() {}
  resume() {}
  setTimeout(ms, onTimeout) {
    clearTimeout(this.#timer);
    if (ms) this.#timer = setTimeout(onTimeout, ms);
  }
  end() {
    this.destroy();
  }
  destroy(error) {
    if (this.destroyed) return;
    Object.assign(this, { destroyed: true, writable: false });
    this.setTimeout(0);
    this.onDestroy();
    setImmediate(() => {
      if (error) this.emit("error", error);
      this.emit("close");
    });
  }
}

export function redisNetwork(redis, { chance, between }, { outside }, counts) {
  const wires = new Set();
  let downUntil = 0;

  /** Keeps its order. While it is stalled, nothing is lost and nothing arrives. */
  function direction(member) {
    const queue = [];
    let dueAt = 0;
    return {
      carry(arrive) {
        const delay = member.slowUntil > Date.now() ? between(20, 700) : between(0, 2);
        dueAt = Math.max(dueAt, member.cutOffUntil, Date.now() + delay);
        queue.push(arrive);
        outside(() => queue.shift()?.(), dueAt - Date.now());
      },
      stall(ms) {
        dueAt = Math.max(dueAt, Date.now() + ms);
      },
      lose() {
        queue.length = between(0, queue.length);
      },
    };
  }

  function open(member) {
    const stream = new Stream();
    const [up, down] = [direction(member), direction(member)];
    const toStream = (run) => down.carry(() => member.enter(() => stream.destroyed || run()));
    const wire = { member, up, down, stream, cut };
    const client = redis.accept((text) => {
      if (wires.has(wire)) toStream(() => stream.emit("data", Buffer.from(text, "latin1")));
    });
    wire.client = Object.assign(client, { member });
    let isDead = false;

    /** Some of what is under way still arrives, unless Redis has died. */
    function cut({ isNoticed = true, kills = false } = {}) {
      isDead ||= kills;
      if (!wires.delete(wire)) return;
      redis.drop(client);
      up.lose();
      down.lose();
      if (isNoticed) toStream(() => stream.destroy(new Error("read ECONNRESET")));
    }

    function arrive(words) {
      if (isDead) return;
      counts.redisCommands++;
      if (stream.destroyed && Date.now() - wire.closedAt > 200) counts.lateCommands++;
      if (member.losesReply && wires.has(wire) && /^eval/i.test(words[0]) && chance(0.4)) {
        member.losesReply = false;
        member.noteTrouble(0);
        counts.lostRedisReplies++;
        cut();
      }
      redis.answer(client, words);
    }

    stream.write = (data) => {
      if (wires.has(wire)) for (const words of decodeCommands(data)) up.carry(() => arrive(words));
    };
    // The system goes on sending what was written before a close.
    stream.onDestroy = () => {
      wire.closedAt = Date.now();
      up.carry(cut);
    };
    wires.add(wire);
    if (Date.now() < downUntil) cut({ kills: true });
    else toStream(() => Object.assign(stream, { connecting: false }).emit("connect"));
    return stream;
  }

  const wiresOf = (member) => [...wires].filter((wire) => wire.member === member);
  /** All of a process's connections, or only some. */
  const someOf = (member) => wiresOf(member).filter(chance(0.4) ? () => true : () => chance(0.5));

  return {
    /** The ioredis option `Connector` for this process. */
    connectorFor: (member, onConnect) =>
      class extends AbstractConnector {
        constructor({ disconnectTimeout }) {
          super(disconnectTimeout);
        }
        async connect() {
          onConnect();
          this.stream = open(member);
          return this.stream;
        }
      },

    cut(member) {
      for (const wire of someOf(member)) wire.cut({ isNoticed: chance(0.8) });
    },
    stall(member, ms) {
      for (const wire of someOf(member)) wire[chance(0.6) ? "up" : "down"].stall(ms);
    },
    /** As behind a proxy: the process is told of a reset, while what it has sent is still on its way. */
    strand(member, ms) {
      for (const { up, stream } of someOf(member)) {
        up.stall(ms);
        outside(() => member.enter(() => stream.destroy(new Error("read ECONNRESET"))), between(0, 400));
      }
    },
    /** The process has gone, and its system closes its connections. */
    closeAll(member) {
      for (const wire of wiresOf(member)) wire.cut({ isNoticed: false });
    },
    /** The primary dies. The address leads to its replica after `ms`. */
    crash(ms) {
      downUntil = Date.now() + ms;
      const isNoticed = chance(0.8);
      for (const wire of wires) wire.cut({ isNoticed, kills: true });
    },
    /** A planned failover: the connections stay with the old primary, which is now a replica. */
    demote() {
      for (const { client } of wires) client.isOnReplica = true;
    },
  };
}
