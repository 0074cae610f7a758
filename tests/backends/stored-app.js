// The app whose instances the backend tests store. The files in tests/fixtures name its methods.
import { defineMethod } from "wirebind";
import { startApp } from "../support/app.js";
import { joinPage } from "../support/socket.js";

const methods = Object.entries({
  add: (state, req) => [{ count: state.count + (req.value ?? 1) }],
  note: (state, req) => [{ notes: [...state.notes, req.value] }],
  put: (_state, req, ctx) => void ctx.store.put(req.key, req.value),
  listen: (_state, req, ctx) => void ctx.sub(req.value),
  later: (_state, req, ctx) => void ctx.trigger("note", { value: req.key }, req.value),
  hide: (state, req) => [{}, [], { ...state, ...req.value }],
  tell(_state, req, ctx) {
    for (const value of req.value) {
      ctx.pub("room", "note", { value });
      ctx.broadcast("room", [{ last: value }]);
    }
  },
  fail(_state, _req, ctx) {
    ctx.store.put("spoilt", true);
    ctx.sub("spoilt");
    ctx.trigger("add");
    ctx.pub("clients", "add");
    throw new Error("Failed on purpose.");
  },
}).map(([name, handler]) => defineMethod(name, handler));

export function startStoredApp(backend, options) {
  return startApp({
    backend,
    methods,
    initialState: { count: 0, notes: [] },
    derived: { double: (state) => state.count * 2 },
    authenticate: (request) => ({ user: request.headers.get("x-user") }),
    ...options,
  });
}

export const joinAs = (user, { url }, fields) =>
  joinPage(url, { tab: "tab", ...fields }, { headers: { "x-user": user } });

export const infoOf = ({ app }, page) => app.inspect().find(({ id }) => id === page);
