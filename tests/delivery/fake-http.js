// The network of a PollingSocket in memory. Requests overtake each other, are lost or come twice, and so are their replies.
import { POLL_PATH } from "../../packages/protocol/polling.ts";

const PROXY_PAGE = "<h1>502 Bad Gateway</h1>";

/** What Wirebind uses of an AbortSignal. Node's own would take a good part of a schedule's time. */
export class Signal {
  aborted = false;
  #listeners = new Set();
  addEventListener(_type, listener) {
    this.#listeners.add(listener);
  }
  removeEventListener(_type, listener) {
    this.#listeners.delete(listener);
  }
  abort() {
    this.aborted = true;
    for (const listener of this.#listeners) listener.call(this);
  }
}

export function fakeHttp({ chance, between }, network, counts) {
  const unanswered = new Set();
  let turn = new Signal();
  const isFaulty = () => chance(network.faultRate / 2);
  const later = (arrive) => setTimeout(arrive, isFaulty() ? between(200, 4000) : between(1, 30));

  function post(query, body, patienceMs, signals = []) {
    counts.requests++;
    const left = new Signal();
    const ask = (signal) =>
      network.host.answer({
        method: "POST",
        url: `${POLL_PATH}?v=1&${query}`,
        headers: {},
        signal,
        body: () => [Buffer.from(body)],
      });
    return new Promise((resolve) => {
      function settle(text) {
        clearTimeout(timer);
        for (const signal of signals) signal.removeEventListener("abort", giveUp);
        resolve(text);
        return unanswered.delete(giveUp);
      }
      // A proxy may keep from the server that the browser has left.
      const giveUp = () => settle("") && chance(0.5) && later(() => left.abort());
      function lose(what) {
        counts[what]++;
        if (chance(0.7)) later(chance(0.5) ? giveUp : () => settle(PROXY_PAGE));
      }
      const timer = setTimeout(giveUp, patienceMs);
      unanswered.add(giveUp);
      for (const signal of signals) signal.addEventListener("abort", giveUp);

      if (network.isOffline) return later(giveUp);
      if (isFaulty()) return lose("lostRequests");
      later(async () => {
        const reply = await ask(left);
        if (isFaulty()) lose("lostReplies");
        else later(() => settle(String(reply.body)));
      });
      if (!isFaulty()) return;
      counts.repeatedRequests++;
      later(() => ask(new Signal()));
    });
  }

  return {
    post,
    mayWait: () => turn,
    onUse() {
      turn ??= new Signal();
    },
    /** Other tabs take the right to keep a request waiting. */
    passTurn() {
      const lost = turn;
      turn = undefined;
      lost?.abort();
    },
    cutAll() {
      for (const giveUp of unanswered) giveUp();
    },
  };
}
