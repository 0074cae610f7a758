import { once } from "node:events";
import { createServer, request } from "node:http";
import { connect } from "node:net";
import { afterTest, listenOn } from "./app.js";

const HOST = "127.0.0.1";

/**
 * An HTTP proxy in front of a loopback port, which passes a reply on only when it has all of it. Set `upgrades` to
 * "refuse", "hang" or "pass", and `drops(url)` to lose replies. `requests` has every URL, and `tunnels` the open sockets.
 * A body above `maxBodyBytes` gets 413, and with `login` set, a request without that `user:password` gets 401.
 */
export async function startProxy(port, upgrades) {
  const proxy = { upgrades, drops: () => false, requests: [], tunnels: new Set() };
  const held = new Set();
  const isSignedIn = ({ authorization }) => !proxy.login || authorization === `Basic ${btoa(proxy.login)}`;

  const server = createServer(async (incoming, response) => {
    const { method, url: path, headers } = incoming;
    proxy.requests.push(path);
    const refuse = (...head) => incoming.resume().on("end", () => response.writeHead(...head).end("Refused"));
    if (Number(headers["content-length"]) > proxy.maxBodyBytes) return refuse(413);
    if (!isSignedIn(headers)) return refuse(401, { "www-authenticate": 'Basic realm="staging"' });
    const sent = incoming.pipe(request({ host: HOST, port, method, path, headers, agent: false }));
    response.on("close", () => sent.on("error", () => {}).destroy());
    try {
      const [reply] = await once(sent, "response");
      const body = Buffer.concat(await reply.toArray());
      if (proxy.drops(path)) response.destroy();
      else response.writeHead(reply.statusCode, reply.headers).end(body);
    } catch {
      response.writeHead(502).end("Bad Gateway");
    }
  });

  server.on("upgrade", ({ url, headers }, browser) => {
    held.add(browser.on("error", () => {}));
    if (!isSignedIn(headers)) {
      return browser.end(
        'HTTP/1.1 401 Unauthorized\r\nWWW-Authenticate: Basic realm="staging"\r\nContent-Length: 0\r\n\r\n',
      );
    }
    if (proxy.upgrades === "refuse") browser.end("HTTP/1.1 403 Forbidden\r\nContent-Length: 0\r\n\r\n");
    if (proxy.upgrades !== "pass") return;
    const target = connect(port, HOST).on("error", () => browser.destroy());
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
    target.write(`GET ${url} HTTP/1.1\r\n${lines.join("")}\r\n`);
    browser.pipe(target).pipe(browser);
    proxy.tunnels.add(browser.on("close", () => proxy.tunnels.delete(browser) && target.destroy()));
  });

  afterTest(() => {
    for (const socket of held) socket.destroy();
  });
  return Object.assign(proxy, await listenOn(server));
}
