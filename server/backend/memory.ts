import type { Backend, BackendHost } from "./backend.ts";

/** The default backend: instances live in this process and end with it. */
export function memory(): Backend {
  let host: BackendHost | undefined;
  return {
    async start(started) {
      host = started;
    },
    publish: (message) => host?.deliver(message),
    async stop() {
      host = undefined;
    },
  };
}
