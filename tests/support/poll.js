import { CLOSED, OPEN } from "../../packages/protocol/polling.ts";
import { rawRequest } from "./http.js";

/** For a test that counts a link's frames. The first ping comes a fiftieth of `heartbeatMs` after the app starts. */
export const NO_PINGS = { heartbeatMs: 36_000_000 };

export const poll = (port, query, body, headers) =>
  rawRequest(port, `/_wb/poll?v=1&${query}`, { method: "POST", body, headers });

/** Long polling by hand. Each request goes to the next of `ports`, which may be changed. */
export async function openLink(ports, headers) {
  let turn = 0;
  let lastId = 0;
  const post = (query, body) => poll(ports[turn++ % ports.length], query, body, headers);
  const opened = await post("do=open");
  const [status, id] = opened.text.split("\n");
  if (status !== OPEN) throw new Error(`The link was refused: ${opened.text}`);

  const link = {
    id,
    opened,
    frames: [],
    sent: 0,
    isClosed: false,
    ask: (request, from, frames = []) =>
      post(`do=${request}&from=${from}`, [id, ...frames.map((frame) => JSON.stringify(frame))].join("\n")),
    send(...frames) {
      link.sent += frames.length;
      return link.ask("send", link.sent - frames.length, frames);
    },
    /** Polls until a frame matches, or the link has closed. */
    async frame(matches) {
      while (!link.frames.some(matches) && !link.isClosed) {
        const [first, ...lines] = (await link.ask("wait", link.frames.length)).text.split("\n");
        if (first !== OPEN && first !== CLOSED) throw new Error(first);
        link.frames.push(...lines.map((line) => JSON.parse(line)));
        link.isClosed = first === CLOSED;
      }
      return link.frames.find(matches);
    },
    /** Resolves to "joined", or to the error that refuses the join. */
    async join(fields) {
      await link.send({ t: "join", v: 1, url: "/", ...fields });
      return link.frame(({ t }) => t === "joined" || t === "error");
    },
    async call(method, req = {}, callId = lastId + 1) {
      lastId = callId;
      await link.send({ t: "call", id: callId, method, req });
      return link.frame(({ t, ack }) => t !== "joined" && ack === callId);
    },
  };
  return link;
}
