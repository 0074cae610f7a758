// The floor on ws: parse, increment, reply.
import { once } from "node:events";
import { WebSocketServer } from "ws";
import { HOST, serve } from "./serve.js";

const server = new WebSocketServer({ host: HOST, port: 0 });
server.on("connection", (socket) => {
  let count = 0;
  socket.on("error", () => {});
  socket.on("message", (data) => {
    const { id } = JSON.parse(data.toString());
    socket.send(JSON.stringify({ t: "update", ack: id, patch: { count: ++count } }));
  });
});
await once(server, "listening");

serve(server.address().port, {
  broadcast(news) {
    const frame = JSON.stringify({ t: "update", patch: { news } });
    for (const socket of server.clients) socket.send(frame);
  },
});
