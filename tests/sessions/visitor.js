import { rawRequest } from "../support/http.js";
import { joinPage } from "../support/socket.js";

export const SECRET = "a secret for tests: 0123456789 abcdef";

/** A browser by hand: it keeps cookies, and follows no redirect. */
export function visitor(site, cookies = new Map()) {
  const cookie = () => [...cookies].map((pair) => pair.join("=")).join("; ");
  const own = (headers) => ({ ...(cookies.size > 0 && { cookie: cookie() }), ...headers });
  async function request(path, { headers, ...options } = {}) {
    const reply = await rawRequest(site.port, path, { ...options, headers: own(headers) });
    for (const line of reply.headers["set-cookie"] ?? []) {
      const [, name, value] = /^(.*?)=([^;]*)/.exec(line);
      if (/max-age=0/i.test(line)) cookies.delete(name);
      else cookies.set(name, value);
    }
    return reply;
  }
  const withTicket =
    (method) =>
    ({ page, ticket }, claim = "the-claim") =>
      request("/_wb/cookies", {
        method,
        headers: { "x-wirebind-page": page, "x-wirebind-ticket": `${ticket} ${claim}` },
      });
  return {
    cookies,
    get: (path, headers) => request(path, { headers }),
    post: (path, headers, body) => request(path, { method: "POST", headers, body }),
    join: (fields) => joinPage(site.url, { tab: "tab", ...fields }, { headers: own() }),
    /** The request for the cookies of a method, and the one that says that they have arrived. */
    redeem: withTicket("POST"),
    confirm: withTicket("DELETE"),
  };
}

export const ticketsOf = ({ frames }) => frames.flatMap((frame) => frame["wb:cookies"] ?? []);
