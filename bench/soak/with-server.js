// Starts server.js in a child process, and gives the ways to reach it over loopback.
import assert from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { Agent, request } from "node:http";
import WebSocket from "ws";

export const megabytes = (bytes) => `${(bytes / 2 ** 20).toFixed(1)} MiB`;
export const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));

export async function withServer(options, heapMegabytes, use) {
  const execArgv = ["--expose-gc", `--max-old-space-size=${heapMegabytes}`];
  const child = fork(new URL("server.js", import.meta.url), [JSON.stringify(options)], { execArgv });
  child.on("exit", (code, signal) => assert(child.killed, `The server died (${signal ?? code}).`));
  const [port] = await once(child, "message");
  const agent = new Agent({ keepAlive: true });

  const http = (path, body, headers) =>
    new Promise((resolve, reject) => {
      const method = headers ? "POST" : "GET";
      const sent = request({ host: "127.0.0.1", port, path, method, headers, agent }, (response) => {
        response.resume().on("end", () => resolve(response.headers["x-wirebind-error"]));
      });
      sent.on("error", reject).end(body);
    });

  async function join(fields) {
    const socket = new WebSocket(`ws://127.0.0.1:${port}/_wb/ws`).on("error", () => {});
    await once(socket, "open");
    socket.send(JSON.stringify({ t: "join", v: 1, url: "/", ...fields }));
    const { code } = JSON.parse((await once(socket, "message"))[0]);
    const answers = [undefined];
    socket.on("message", (data) => {
      const frame = JSON.parse(data);
      answers[frame.ack]?.(frame.code);
    });
    const call = (method, json = "0") =>
      new Promise((resolve) => {
        socket.send(`{"t":"call","id":${answers.push(resolve) - 1},"method":"${method}","req":{"value":${json}}}`);
      });
    return { socket, call, code };
  }

  async function ask(command, argument) {
    child.send({ command, argument });
    return (await once(child, "message"))[0];
  }

  await use({ port, http, join, ask, measure: () => ask("measure") });
  agent.destroy();
  child.kill();
}
