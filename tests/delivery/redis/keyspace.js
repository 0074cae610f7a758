// Redis's keys in memory, with the commands that the backend uses. conformance.test.js holds them to a real server.
import { Status } from "./lua.js";

const OK = new Status("OK");
export const WRITES = new Set("SET DEL PEXPIRE HSET HSETNX ZADD ZREM ZREMRANGEBYSCORE XADD".split(" "));

/** No value is changed in place, so that a write can be taken back. */
export class Keyspace {
  #entries = new Map();
  /** Each write since it was last emptied: the key, and what that held before. */
  written = [];

  /** A string, a Map for a hash or a sorted set, or a list for a stream. */
  get(key) {
    return this.#entry(key)?.value;
  }

  takeBack(written) {
    for (const [key, entry] of written.toReversed()) this.#entries.set(key, entry);
  }

  #entry(key) {
    const entry = this.#entries.get(key);
    return entry?.expiresAt >= Date.now() ? entry : undefined;
  }

  #put(key, value, expiresAt = this.#entry(key)?.expiresAt ?? Infinity) {
    this.written.push([key, this.#entries.get(key)]);
    this.#entries.set(key, value === undefined || value.size === 0 ? undefined : { value, expiresAt });
  }

  /** Redis puts equal scores in the order of their members. Those are random ids, and a seed must replay. */
  #ranked(key, low = "-inf", high = "+inf") {
    const bound = (text) => Number(text.replace("(", "").replace("inf", "Infinity"));
    const isWithin = (score) =>
      score >= bound(low) && score <= bound(high) && low !== `(${score}` && high !== `(${score}`;
    return [...(this.get(key) ?? [])]
      .filter(([, score]) => isWithin(score))
      .sort((a, b) => a[1] - b[1])
      .map(([member]) => member);
  }

  TIME() {
    return [String(Math.floor(Date.now() / 1000)), String((Date.now() % 1000) * 1000)];
  }

  GET(key) {
    return this.get(key) ?? null;
  }

  SET(key, value, _px, lifeMs, option) {
    if (option === "NX" && this.EXISTS(key)) return null;
    this.#put(key, value, Date.now() + Number(lifeMs));
    return OK;
  }

  EXISTS(key) {
    return this.#entry(key) ? 1 : 0;
  }

  DEL(key) {
    const count = this.EXISTS(key);
    if (count) this.#put(key, undefined);
    return count;
  }

  PEXPIRE(key, lifeMs) {
    const count = this.EXISTS(key);
    if (count) this.#put(key, this.get(key), Date.now() + Number(lifeMs));
    return count;
  }

  PTTL(key) {
    const expiresAt = this.#entry(key)?.expiresAt;
    return expiresAt === undefined ? -2 : expiresAt === Infinity ? -1 : expiresAt - Date.now();
  }

  HGET(key, field) {
    return this.get(key)?.get(field) ?? null;
  }

  HMGET(key, ...fields) {
    return fields.map((field) => this.HGET(key, field));
  }

  HGETALL(key) {
    return [...(this.get(key) ?? [])].flat();
  }

  HSET(key, ...pairs) {
    const hash = new Map(this.get(key));
    const { size } = hash;
    for (let at = 0; at < pairs.length; at += 2) hash.set(pairs[at], pairs[at + 1]);
    this.#put(key, hash);
    return hash.size - size;
  }

  HSETNX(key, field, value) {
    return this.HGET(key, field) === null ? this.HSET(key, field, value) : 0;
  }

  ZADD(key, ...words) {
    const [score, member] = words.slice(-2);
    const isNew = !this.get(key)?.has(member);
    if (isNew && words[0] === "XX") return 0;
    this.#put(key, new Map(this.get(key)).set(member, Number(score)));
    return Number(isNew);
  }

  ZREM(key, ...members) {
    const scores = new Map(this.get(key));
    const count = members.filter((member) => scores.delete(member)).length;
    if (count) this.#put(key, scores);
    return count;
  }

  ZREMRANGEBYSCORE(key, low, high) {
    return this.ZREM(key, ...this.#ranked(key, low, high));
  }

  ZRANGEBYSCORE(key, low, high, _limit, offset, count) {
    return this.#ranked(key, low, high).slice(Number(offset), Number(offset) + Number(count));
  }

  ZRANGE(key, first, last) {
    return this.#ranked(key).slice(Number(first), Number(last) + 1 || undefined);
  }

  /** Redis may keep entries below MINID for a while. This drops them at once, which is the harder case. */
  XADD(key, ...words) {
    if (words[0] === "NOMKSTREAM" && !this.get(key)) return null;
    const [, , oldest, id, ...fields] = words;
    const entries = this.get(key) ?? [];
    if (entries.at(-1)?.id >= Number(id)) throw new Error(`The stream has got past ${id} already.`);
    this.#put(key, [...entries.filter((entry) => entry.id >= Number(oldest)), { id: Number(id), fields }]);
    return `${id}-0`;
  }

  XRANGE(key, first) {
    const entries = (this.get(key) ?? []).filter(({ id }) => first === "-" || id >= Number(first));
    return entries.map(({ id, fields }) => [`${id}-0`, fields]);
  }
}
