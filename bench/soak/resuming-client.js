import WebSocket from "ws";
import { connect } from "../../client/connection/queue.ts";

/**
 * A tab without a DOM, on the browser client's own connection code. Resolves once it has joined.
 * `load` resolves to the id of a newly loaded page. Without it, the join makes the instance.
 */
export async function openTab(port, load = async () => undefined) {
  let onJoined;
  const joined = new Promise((resolve) => (onJoined = resolve));
  const settle = (answered) => {
    for (const call of answered) call.resolve("ok");
  };
  const tab = {
    count: 0,
    joins: 0,
    restarts: 0,

    /** Resolves to "ok", or to the code of the failure. */
    call: (method) => new Promise((resolve) => connection.call({ method, req: "{}", resolve })),
    reconnect: () => connection.wake(true),
    close: () => connection.pause(),
  };
  const page = {
    openSocket: () => new WebSocket(`ws://127.0.0.1:${port}/_wb/ws`).on("error", () => {}),
    url: () => "/",
    busy() {},
    onStatus() {},
    onBuild() {},
    onJoined() {
      tab.joins++;
      onJoined();
    },
    onSnapshot(state, answered) {
      tab.count = state.count ?? 0;
      settle(answered);
    },
    onUpdate({ patch }, answered) {
      tab.count = patch?.count ?? tab.count;
      settle(answered);
    },
    onFailure: ({ code }, call) => call?.resolve(code),
    restart: load,
    onRestarted: () => tab.restarts++,
  };
  const connection = connect(page, { page: await load() });
  await joined;
  return tab;
}
