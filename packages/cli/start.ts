import { fail } from "./explain.ts";
import { type Address, loadApp } from "./load-app.ts";

export async function start(address: Address): Promise<void> {
  const { app } = await loadApp();
  const server = await app.listen(address);
  // npm passes on a Ctrl+C that the terminal has sent already, so a second signal must not cut the shutdown short.
  for (const signal of ["SIGTERM", "SIGINT"]) {
    process.on(signal, () => server.close().then(() => process.exit(0), fail));
  }
  console.log(`Listening at ${server.url}`);
}
