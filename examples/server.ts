import { fileURLToPath } from "node:url";
import { createApp } from "wirebind";
import * as chat from "./chat.ts";
import * as counter from "./counter.ts";
import * as domActions from "./dom-actions.ts";
import * as todos from "./todos.ts";

const app = createApp({
  publicDir: fileURLToPath(new URL("public", import.meta.url)),
  initialState: () => ({ ...counter.initialState(), ...todos.initialState(), ...chat.initialState() }),
  methods: [counter, todos, chat, domActions],
  derived: todos.derived,
  writable: [...todos.writable, ...chat.writable],
});

const server = await app.listen({ port: Number(process.env.PORT || 3000) });
console.log(`The Wirebind gallery is at ${server.url}`);

for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => server.close());
