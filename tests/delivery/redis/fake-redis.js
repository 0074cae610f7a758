// One Redis primary in memory. It speaks RESP, so the real ioredis is its client.
import { createHash } from "node:crypto";
import { Keyspace, WRITES } from "./keyspace.js";
import { Failure, runScript, Status } from "./lua.js";

const READONLY = new Failure("READONLY You can't write against a read only replica.");
const scripts = new Map();
const known = new Set();

function encode(reply) {
  if (typeof reply === "string") return `$${reply.length}\r\n${reply}\r\n`;
  if (typeof reply === "number") return `:${reply}\r\n`;
  if (reply === null) return "$-1\r\n";
  if (reply instanceof Status) return `${reply instanceof Failure ? "-" : "+"}${reply.text}\r\n`;
  return `*${reply.length}\r\n${reply.map(encode).join("")}`;
}

/** ioredis writes only whole commands. */
export function decodeCommands(data) {
  const text = Buffer.from(data).toString("latin1");
  let at = 0;
  function readCount() {
    const start = at + 1;
    at = text.indexOf("\r", at) + 2;
    return Number(text.slice(start, at - 2));
  }
  function readWord() {
    const length = readCount();
    at += length + 2;
    return text.slice(at - length - 2, at - 2);
  }
  const commands = [];
  while (at < text.length) commands.push(Array.from({ length: readCount() }, readWord));
  return commands;
}

export class FakeRedis {
  keys = new Keyspace();
  #clients = new Set();
  #journal = [];
  #published = [];
  #onEffects;

  /** `onEffects({ client, at, written, published })` is told of each command or script that did something. */
  constructor(onEffects = () => {}) {
    this.#onEffects = onEffects;
  }

  /** `send(text)` takes what goes to the client. While it `isOnReplica`, its writes are refused. */
  accept(send) {
    const client = { send, channels: new Set(), isOnReplica: false };
    this.#clients.add(client);
    return client;
  }

  drop(client) {
    this.#clients.delete(client);
  }

  answer(client, [name, ...words]) {
    const verb = name.toUpperCase();
    if (verb.endsWith("SUBSCRIBE")) {
      for (const channel of words) {
        client.channels[verb === "SUBSCRIBE" ? "add" : "delete"](channel);
        client.send(encode([verb.toLowerCase(), channel, client.channels.size]));
      }
      return;
    }
    const reply = this.#execute(client, verb, words);
    const [written, published] = [this.keys.written.splice(0), this.#published.splice(0)];
    if (written.length + published.length > 0) {
      this.#journal.push({ client, at: Date.now(), written, published });
      this.#onEffects(this.#journal.at(-1));
    }
    client.send(encode(reply));
  }

  /** Becomes a replica that had got only what was done before `time`. Returns the effects that it lacks. */
  rewind(time) {
    const lost = this.#journal.splice(0).filter(({ at }) => at >= time);
    for (const { written } of lost.toReversed()) this.keys.takeBack(written);
    return lost;
  }

  #execute(client, verb, words) {
    if (verb === "EVAL" || verb === "EVALSHA") return this.#evaluate(client, verb === "EVAL", words);
    if (verb === "PING") return client.channels.size > 0 ? ["pong", ""] : new Status("PONG");
    if (verb === "INFO") return "loading:0\r\ncluster_enabled:0\r\n";
    if (verb === "PUBSUB") return words.slice(1).flatMap((channel) => [channel, this.#subscribers(channel).length]);
    if (verb === "PUBLISH") {
      this.#published.push(words[1]);
      return this.#subscribers(words[0]).map(({ send }) => send(encode(["message", ...words]))).length;
    }
    if (!this.keys[verb]) throw new Error(`The simulated Redis lacks the command ${verb}.`);
    return client.isOnReplica && WRITES.has(verb) ? READONLY : this.keys[verb](...words);
  }

  #evaluate(client, isSource, [script, keyCount, ...words]) {
    if (isSource && !known.has(script)) {
      known.add(script);
      scripts.set(createHash("sha1").update(script, "latin1").digest("hex"), script);
    }
    const keys = words.splice(0, Number(keyCount));
    const onCommand = ([verb, ...rest]) => this.#execute(client, verb, rest);
    return runScript(isSource ? script : scripts.get(script), keys, words, onCommand);
  }

  #subscribers(channel) {
    return [...this.#clients].filter(({ channels }) => channels.has(channel));
  }
}
