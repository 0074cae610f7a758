import { defineMethod, definePage, html } from "wirebind";
import { pageIdOf, rawRequest } from "../support/http.js";
import { startSite } from "../support/inline-site.js";

export const JSON_BODY = { "content-type": "application/json" };
export const codeOf = ({ status, headers }) => [status, headers["x-wirebind-error"]];
export const outcomeOf = (frame) => frame.code ?? "ok";
export const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));

/** An app with every way in: a page, its action `/act`, the API route `/api/echo` and sockets. `ran` lists what ran. */
export async function startGuarded({ methods = [], actions, mount, writable, pages, ...options } = {}) {
  const ran = [];
  const note = (name, ctx) => ran.push([name, ctx.identity]);
  const add = defineMethod("add", (state, _req, ctx) => note("add", ctx) && [{ count: state.count + 1 }]);
  const live = { initialState: { count: 0, form: { name: "" } }, methods: [add, ...methods], writable };
  const echo = (params, ctx) => note("api", ctx) && { params };
  const index = definePage({
    ...live,
    mount: (_params, ctx) => note("mount", ctx) && mount?.(ctx),
    render: () => html`<p wb-text="count"></p>`,
    actions: { act: (_params, ctx) => note("act", ctx) && "done", ...actions },
  });
  const site = await startSite({
    ...live,
    pages: { index, ...pages },
    api: { echo: { GET: echo, POST: echo } },
    ...options,
  });
  const send = (path, headers, method, body) => rawRequest(site.port, path, { method, headers, body });
  return {
    ...site,
    ran,
    send,
    get: send,
    post: (path, headers, body) => send(path, headers, "POST", body),
    load: async (headers) => pageIdOf((await send("/", headers)).text),
  };
}
