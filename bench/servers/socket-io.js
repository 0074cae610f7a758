import { once } from "node:events";
import { createServer } from "node:http";
import { Server } from "socket.io";
import { HOST, serve } from "./serve.js";

const server = createServer();
const io = new Server(server, { transports: ["websocket"], serveClient: false });
io.on("connection", (socket) => {
  let count = 0;
  socket.on("increment", (_req, answer) => answer({ count: ++count }));
});
await once(server.listen(0, HOST), "listening");

serve(server.address().port, { broadcast: (news) => io.emit("news", { news }) });
