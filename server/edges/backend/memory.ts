import { existsSync } from "node:fs";
import { access, constants, mkdir, rename, rm, stat } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { messageOf } from "../../platform/errors.ts";
import { checkOptions, PATH } from "../../values/check-options.ts";
import type { Backend, BackendHost } from "./backend.ts";
import { readInstanceFile, writeInstanceFile } from "./instance-file.ts";

/** Set by `wirebind dev` before it loads the app, for a `memory()` that names no file. */
export const defaultFile: { path?: string } = {};

/**
 * The default backend: instances live in this process. With `file` they are written there by `server.close()`, and the
 * next start resumes them.
 *
 * @example
 * createApp({ backend: memory({ file: "data/instances" }) });
 */
export function memory(options: { file?: string | URL } = {}): Backend {
  checkOptions("memory", options, { file: PATH });
  const given = options.file || defaultFile.path;
  const file = given instanceof URL ? fileURLToPath(given) : given && resolve(given);
  let host: BackendHost | undefined;
  /** Restored instances that have yet to be asked for, or are being fitted to this release. */
  const unfitted = new WeakMap<object, Promise<void> | undefined>();

  return {
    async start(given) {
      host = given;
      if (file) for (const instance of await resume(host, file)) unfitted.set(instance, undefined);
    },

    publish: (message) => host?.deliver(message),

    find(id, identity) {
      const instance = host?.findOwned(id, identity);
      if (!host || !instance || !unfitted.has(instance)) return instance;
      const fitted = unfitted.get(instance) ?? host.wake(instance);
      unfitted.set(instance, fitted);
      return fitted.then(() => {
        unfitted.delete(instance);
        return host?.findOwned(id, identity);
      });
    },

    async handOver() {
      if (!file || !host) return;
      const { all, letGo, toRecord } = host;
      const instances = all();
      await Promise.all(instances.map(letGo));
      await writeInstanceFile(file, instances.map(toRecord)).catch((error) => {
        throw new Error(`The page instances could not be written to ${file}: ${messageOf(error)}`, { cause: error });
      });
    },

    async stop() {
      host = undefined;
    },
  };
}

async function resume(host: BackendHost, file: string) {
  // Found out now, rather than at the shutdown that would lose every page.
  try {
    await mkdir(dirname(file), { recursive: true });
    await access(dirname(file), constants.W_OK);
    if (existsSync(file) && !(await stat(file)).isFile()) throw new Error("it is not a file");
  } catch (error) {
    throw new Error(`memory: the "file" ${file} cannot be written: ${messageOf(error)}`, { cause: error });
  }
  if (!existsSync(file)) return [];

  try {
    // One that has expired is taken in too, so that the registry ends it and `onClose` runs.
    const instances = (await readInstanceFile(file)).flatMap((record) => host.restore(record, true) ?? []);
    // Left in place, it would come back after a crash and undo calls that have been acknowledged since.
    await rm(file);
    return instances;
  } catch (error) {
    const aside = `${file}.damaged-${Date.now()}`;
    await rename(file, aside);
    host.logger.error(
      { file },
      `${file} cannot be resumed: ${messageOf(error)}. It is now ${aside}, and open pages start afresh.`,
    );
    for (const instance of host.all()) host.discard(instance);
    return [];
  }
}
