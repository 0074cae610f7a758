// The load generator's connections, one kind for each wire format. All have the same shape:
// `call(method, req)` sends, `onAnswer(patch, bytes)` and `onNews(patch)` are set by the case.
import { once } from "node:events";
import { get } from "node:http";
import { text } from "node:stream/consumers";
import { openPolledSocket } from "./polled-socket.js";
import { openRawSocket } from "./raw-socket.js";

const CONFIRM_EVERY = 32;
const CONNECT_AT_ONCE = 200;

/** Speaks as Wirebind's own client does, with resumption. The bare servers get the same frames and need no join. */
async function connectFramed(port, joins, page, open = openRawSocket) {
  let lastId = 0;
  let seen = 0;
  let confirmed = 0;
  let onJoined;
  const client = {
    call(method, req = "{}") {
      confirmed = seen;
      socket.send(`{"t":"call","id":${++lastId},"method":"${method}","req":${req},"seen":${seen}}`);
    },
    together: (sendAll) => socket.together(sendAll),
    close: () => socket.terminate(),
  };
  const socket = await open(port, "/_wb/ws", (text) => {
    const frame = JSON.parse(text);
    if (frame.t === "joined") return onJoined();
    if (frame.t === "error") throw new Error(`The server refused: ${text}`);
    if (frame.seq && frame.seq !== ++seen) throw new Error(`Frame ${frame.seq} came in place of ${seen}.`);
    if (frame.t === "ping" || seen - confirmed >= CONFIRM_EVERY) {
      confirmed = seen;
      socket.send(`{"t":"seen","seen":${seen}}`);
    }
    if (frame.ack) client.onAnswer(frame.patch, text.length);
    else if (frame.patch) client.onNews(frame.patch);
  });
  if (joins) {
    socket.send(
      JSON.stringify({
        t: "join",
        v: 1,
        url: "/",
        page,
        tab: String(Math.random()).padEnd(29, "0"),
        seen: 0,
        backlog: 0,
      }),
    );
    await new Promise((resolve) => {
      onJoined = resolve;
    });
  }
  return client;
}

/** Speaks socket.io's wire format directly, so that its client library is not part of the load. */
async function connectSocketIo(port) {
  let lastId = 0;
  let onConnected;
  const connected = new Promise((resolve) => {
    onConnected = resolve;
  });
  const client = {
    call: (method, req = "{}") => socket.send(`42${++lastId}["${method}",${req}]`),
    together: (sendAll) => socket.together(sendAll),
    close: () => socket.terminate(),
  };
  const socket = await openRawSocket(port, "/socket.io/?EIO=4&transport=websocket", (text, peer) => {
    if (text.startsWith("43")) client.onAnswer(JSON.parse(text.slice(text.indexOf("[")))[0], text.length);
    else if (text.startsWith("42")) client.onNews(JSON.parse(text.slice(2))[1]);
    else if (text.startsWith("40")) onConnected();
    else peer.send(text === "2" ? "3" : "40");
  });
  await connected;
  return client;
}

const bare = (port) => connectFramed(port, false);
const wirebind = (port) => connectFramed(port, true);
export const byPolling = (port) => connectFramed(port, true, undefined, openPolledSocket);

/** Loads a rendered page and joins its instance. */
export const onPage = (path) => async (port) => {
  // Without keep-alive, so that no idle connection counts as the page's memory.
  const [response] = await once(get({ host: "127.0.0.1", port, path, agent: false }), "response");
  return connectFramed(port, true, /name="wb-page" content="(.*?)"/.exec(await text(response))[1]);
};

export const CONTENDERS = {
  ws: { name: "bare ws", script: "bare-ws", connect: bare },
  wirebindWs: { name: "Wirebind on ws", script: "wirebind", connect: wirebind, floor: "bare ws" },
  uws: { name: "bare uWebSockets.js", script: "bare-uws", connect: bare },
  wirebindUws: {
    name: "Wirebind on uWebSockets.js",
    script: "wirebind",
    options: { uws: true },
    connect: wirebind,
    floor: "bare uWebSockets.js",
  },
  socketIo: { name: "socket.io", script: "socket-io", connect: connectSocketIo, floor: "bare ws" },
};

// Another checkout, built, whose servers are to run beside this one's.
const other = process.env.BENCH_BESIDE;
if (other) {
  for (const key of ["wirebindWs", "wirebindUws"]) {
    CONTENDERS[`${key}Beside`] = { ...CONTENDERS[key], name: `${CONTENDERS[key].name} (beside)`, checkout: other };
  }
}

export async function connectMany({ connect, server }, count) {
  const clients = [];
  while (clients.length < count) {
    const batch = Array.from({ length: Math.min(CONNECT_AT_ONCE, count - clients.length) }, () => connect(server.port));
    clients.push(...(await Promise.all(batch)));
  }
  return clients;
}
