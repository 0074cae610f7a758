// What really happened: which handlers ran, and what Redis stored and published. It checks each write as it comes.
//
// Each run of a handler adds an entry such as "call 5~17" to its page's log. The number after the tilde is that run's
// own, so a run that was stored can be told from one of the same call that was not.
import { readRecord } from "../../../dist/packages/redis/keeper.js";

const PAGE_KEY = "wirebind:page:";

export const whatOf = (entry) => entry.slice(0, entry.indexOf("~"));
export const startsWith = (log, start) => start.every((entry, at) => log[at] === entry);

export class Ledger {
  problems = [];
  /** By entry: when it was made, and the first stored log that had it. */
  runs = new Map();
  /** In the order of their making. */
  messages = [];
  pages = new Map();
  #counts;

  constructor(counts) {
    this.#counts = counts;
  }

  check(holds, problem) {
    if (!holds) this.problems.push(`At ${performance.now()} ms: ${problem}`);
  }

  page(id) {
    if (!this.pages.has(id)) this.pages.set(id, { id, log: [], owner: undefined, closes: [], wasRewound: false });
    return this.pages.get(id);
  }

  entry(what) {
    const entry = `${what}~${this.runs.size}`;
    this.runs.set(entry, { at: Date.now(), storedIn: undefined });
    return entry;
  }

  /** `publisher` is a page or a process. A page's message goes with one entry of its log. */
  message(publisher, entry) {
    return this.messages.push({ publisher, entry, at: Date.now(), sent: 0, rewound: 0 }) - 1;
  }

  noteEffects(keys, effects) {
    for (const [page, hash] of this.#pagesIn(keys, [effects])) {
      const { log, owner } = page;
      this.#read(page, hash);
      const { member } = effects.client;
      if (page.owner !== undefined) this.#checkWrite(Object.assign(page, { writer: member }), log, owner);
      else if (owner !== undefined) Object.assign(page, { remover: member, removedAt: Date.now() });
    }
    for (const [number, message] of this.#messagesIn([effects])) {
      this.check(++message.sent <= message.rewound + 1, `Message ${number} was published twice.`);
      const isStored = !message.entry || this.runs.get(message.entry).storedIn;
      this.check(isStored, `Message ${number} went out before its turn was stored.`);
    }
  }

  /** A failover has lost these effects. */
  noteRewind(keys, lost) {
    for (const [page, hash] of this.#pagesIn(keys, lost)) {
      this.#counts.rewoundPages++;
      page.wasRewound = true;
      this.#read(page, hash);
    }
    for (const [, message] of this.#messagesIn(lost)) message.rewound++;
  }

  #checkWrite(page, formerLog, formerOwner) {
    const { log, owner } = page;
    if (owner && formerOwner === "") this.#counts.moves++;
    else if (owner && formerOwner && owner !== formerOwner) this.#counts.takeovers++;
    const [process] = owner.split(" ");
    // A later join came to the process that had just let it go for another.
    if (formerOwner === "" && process === page.process) page.wasTakenBack = true;
    page.process = process || page.process;
    page.wasStored = true;
    this.check(startsWith(log, formerLog), `Redis had [${formerLog}], and a write made it [${log}].`);
    for (const entry of log.slice(formerLog.length)) this.runs.get(entry).storedIn ??= log;
  }

  #read(page, hash) {
    page.owner = hash?.get("owner");
    const record = page.owner === undefined ? undefined : readRecord(Object.fromEntries(hash));
    page.log = record?.state.log ?? [];
    page.usedAt = record?.usedAt ?? Infinity;
  }

  #pagesIn(keys, effects) {
    const written = new Set(effects.flatMap((each) => each.written.map(([key]) => key)));
    return [...written]
      .filter((key) => key.startsWith(PAGE_KEY))
      .map((key) => [this.page(key.slice(PAGE_KEY.length)), keys.get(key)]);
  }

  #messagesIn(effects) {
    const numbers = effects.flatMap(({ published }) => published.map((text) => /"message":(\d+)/.exec(text)?.[1]));
    return numbers.filter(Boolean).map((number) => [number, this.messages[number]]);
  }
}
