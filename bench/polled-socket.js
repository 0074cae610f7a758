import { Agent, request } from "node:http";
import { check } from "./measure.js";

/** Long polling with the shape of a raw socket: one request waits, and another sends, each on a connection that is kept. */
export async function openPolledSocket(port, _path, onText) {
  const agent = new Agent({ keepAlive: true });
  const post = (query, lines) =>
    new Promise((resolve) => {
      const options = { host: "127.0.0.1", port, agent, method: "POST", path: `/_wb/poll?${query}` };
      const onReply = (reply) => {
        let text = "";
        reply.setEncoding("utf8").on("data", (chunk) => {
          text += chunk;
        });
        reply.on("end", () => {
          const [status, ...rest] = text.split("\n");
          check(status === "wirebind open", `a poll was answered with ${text}`);
          resolve(rest);
        });
      };
      // The server may close an idle connection just as it is used. Other errors come when a case ends by killing it.
      const asked = request(options, onReply).on("error", () => asked.reusedSocket && resolve(post(query, lines)));
      asked.end(lines.join("\n"));
    });
  const [link] = await post("do=open", []);

  async function listen() {
    for (let from = 0; ; ) {
      const frames = await post(`do=wait&from=${from}`, [link]);
      from += frames.length;
      for (const frame of frames) onText(frame);
    }
  }
  listen();

  let sent = 0;
  let last = Promise.resolve();
  return {
    send(text) {
      last = last.then(() => post(`do=send&from=${sent++}`, [link, text]));
    },
    terminate: () => agent.destroy(),
  };
}
