// The floor on uWebSockets.js: parse, increment, reply. It fans out by a loop of sends, or by its native topics.
import { nativeUws } from "../../tests/support/uws.js";
import { HOST, serve } from "./serve.js";

const uWS = nativeUws();
const sockets = new Set();
const app = uWS.App().ws("/*", {
  idleTimeout: 0,
  open(socket) {
    socket.count = 0;
    socket.subscribe("all");
    sockets.add(socket);
  },
  close: (socket) => sockets.delete(socket),
  message(socket, data) {
    const { id } = JSON.parse(Buffer.from(data).toString());
    socket.send(JSON.stringify({ t: "update", ack: id, patch: { count: ++socket.count } }));
  },
});

app.listen(HOST, 0, (token) =>
  serve(uWS.us_socket_local_port(token), {
    broadcast(news) {
      const frame = JSON.stringify({ t: "update", patch: { news } });
      for (const socket of sockets) socket.send(frame);
    },
    publish: (news) => app.publish("all", JSON.stringify({ t: "update", patch: { news } })),
  }),
);
