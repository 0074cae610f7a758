import { existsSync } from "node:fs";
import { access, constants, mkdir, rename, rm, stat } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { checkOptions, PATH } from "../check-options.ts";
import { messageOf } from "../errors.ts";
import { imposed } from "../internals.ts";
import type { Runtime } from "../runtime.ts";
import type { Backend } from "./backend.ts";
import { fitToRelease } from "./fit-to-release.ts";
import { readInstanceFile, writeInstanceFile } from "./instance-file.ts";
import { restoreAtAnyAge, toRecord } from "./record.ts";

/**
 * The default backend: instances live in this process. With `file` they are written there by `server.close()`, and the
 * next start resumes them.
 *
 * @example
 * createApp({ backend: memory({ file: "data/instances" }) });
 */
export function memory(options: { file?: string | URL } = {}): Backend {
  checkOptions("memory", options, { file: PATH });
  const given = options.file || imposed.file;
  const file = given instanceof URL ? fileURLToPath(given) : given && resolve(given);
  let runtime: Runtime | undefined;
  /** Restored instances that have yet to be asked for, or are being fitted to this release. */
  const unfitted = new WeakMap<object, Promise<void> | undefined>();

  return {
    async start(host) {
      runtime = host.runtime;
      if (file) for (const instance of await resume(runtime, file)) unfitted.set(instance, undefined);
    },

    publish: (message) => runtime?.channels.deliver(message),

    find(id, identity) {
      const instance = runtime?.registry.findOwned(id, identity);
      if (!instance || !unfitted.has(instance)) return instance;
      const fitted = unfitted.get(instance) ?? fitToRelease(instance);
      unfitted.set(instance, fitted);
      return fitted.then(() => {
        unfitted.delete(instance);
        return runtime?.registry.findOwned(id, identity);
      });
    },

    async handOver() {
      if (!file || !runtime) return;
      const { registry } = runtime;
      const instances = registry.all().filter((instance) => instance.hasStarted);
      await Promise.all(instances.map((instance) => registry.letGo(instance)));
      await writeInstanceFile(file, instances.map(toRecord)).catch((error) => {
        throw new Error(`The page instances could not be written to ${file}: ${messageOf(error)}`, { cause: error });
      });
    },

    async stop() {
      runtime = undefined;
    },
  };
}

async function resume(runtime: Runtime, file: string) {
  const { logger } = runtime.settings;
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
    const instances = (await readInstanceFile(file)).flatMap((record) => restoreAtAnyAge(runtime, record, true) ?? []);
    // Left in place, it would come back after a crash and undo calls that have been acknowledged since.
    await rm(file);
    return instances;
  } catch (error) {
    const aside = `${file}.damaged-${Date.now()}`;
    await rename(file, aside);
    logger.error(
      { file },
      `${file} cannot be resumed: ${messageOf(error)}. It is now ${aside}, and open pages start afresh.`,
    );
    for (const instance of runtime.registry.all()) runtime.registry.end(instance, undefined, false);
    return [];
  }
}
