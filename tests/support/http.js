import { request } from "node:http";
import { connect } from "node:net";

/** One request with the path and headers exactly as given, which fetch would tidy. Resolves to { status, headers, body, text }. */
export function rawRequest(port, path, { method = "GET", headers, body } = {}) {
  return new Promise((resolve, reject) => {
    const sent = request({ host: "127.0.0.1", port, path, method, headers, agent: false }, async (response) => {
      const bytes = Buffer.concat(await response.toArray().catch(() => []));
      resolve({ status: response.statusCode, headers: response.headers, body: bytes, text: String(bytes) });
    });
    sent.on("error", reject).end(body);
  });
}

/** The id of the page instance that this HTML was rendered for. */
export function pageIdOf(text) {
  const match = /<meta name="wb-page" content="([\w-]+)">/.exec(text);
  if (!match) throw new Error(`There is no page id in: ${text}`);
  return match[1];
}

/** Sends these bytes as they are. Resolves to all that came back before the server closed, one character for each byte. */
export function sendBytes(port, bytes) {
  return new Promise((resolve) => {
    let received = "";
    connect(port, "127.0.0.1")
      .setEncoding("latin1")
      .on("data", (text) => (received += text))
      .on("error", () => {})
      .on("close", () => resolve(received))
      .write(bytes);
  });
}
