import { once } from "node:events";
import WebSocket from "ws";
import { applyPatch } from "../../packages/protocol/patch.ts";
import { afterTest } from "./app.js";
import { until } from "./wait.js";

/** A real WebSocket that speaks frames by hand and follows the state. `url` is the server's. */
export async function openSocket(url, options) {
  const socket = new WebSocket(`${url.replace("http", "ws")}/_wb/ws`, options);
  afterTest(() => socket.terminate());
  const answers = new Map();
  let lastId = 0;

  const client = {
    socket,
    /** Every frame received, parsed, and the same as text. Pings can come at any moment, so they are only counted. */
    frames: [],
    texts: [],
    pings: 0,
    state: undefined,
    page: undefined,
    /** Resolves to the close code. */
    closed: new Promise((resolve) => socket.once("close", resolve)),
    send: (frame) => socket.send(typeof frame === "string" ? frame : JSON.stringify(frame)),
    /** Waits for the first frame that matches. */
    frame: (matches) => until(() => client.frames.find(matches)),
    /** Resolves to the update or error that answers the call. */
    call(method, req = {}, id = lastId + 1) {
      lastId = id;
      client.send({ t: "call", id, method, req });
      return new Promise((resolve) => answers.set(id, resolve));
    },
    /** Resolves to "joined", or to the error that refuses the join. */
    join(fields) {
      client.send({ t: "join", v: 1, url: "/", ...fields });
      return new Promise((resolve) => answers.set("join", resolve));
    },
  };

  socket.on("error", () => {});
  socket.on("message", (data) => {
    const frame = JSON.parse(String(data));
    if (frame.t === "ping") {
      client.pings++;
      return;
    }
    client.texts.push(String(data));
    client.frames.push(frame);
    if (frame.t === "joined") Object.assign(client, { page: frame.page, state: frame.state ?? client.state });
    if (frame.patch && client.state) client.state = applyPatch(client.state, frame.patch);
    const isJoinAnswer = frame.t === "joined" || (frame.t === "error" && !frame.seq && !frame.ack);
    answers.get(isJoinAnswer ? "join" : frame.ack)?.(frame);
  });
  await once(socket, "open");
  return client;
}

/** Opens a socket and joins. `fields` go into the join frame, and `options` to ws. */
export async function joinPage(url, fields, options) {
  const client = await openSocket(url, options);
  const answer = await client.join(fields);
  if (answer.t !== "joined") throw new Error(`The join was refused: ${JSON.stringify(answer)}`);
  return client;
}
