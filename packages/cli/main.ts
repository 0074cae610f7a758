#!/usr/bin/env node
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { suggest } from "../protocol/nearest.ts";
import { VERSION } from "./built.ts";
import { dev } from "./dev.ts";
import { fail, UsageError } from "./explain.ts";
import { enter } from "./load-app.ts";
import { create } from "./new.ts";
import { printRoutes } from "./routes.ts";
import { start } from "./start.ts";

type Flags = Readonly<Record<string, string | undefined>>;

interface Command {
  readonly usage: string;
  readonly summary: string;
  /** Flags that take a value, with what each means. */
  readonly flags?: Readonly<Record<string, string>>;
  run(folder: string | undefined, flags: Flags): Promise<void>;
}

const ADDRESS = {
  port: "the port; the default is $PORT, or 3000",
  host: "the address to listen on; the default is $HOST, or 127.0.0.1",
};

function addressOf({ port = process.env.PORT || "3000", host = process.env.HOST || "127.0.0.1" }) {
  if (!/^\d+$/.test(port) || Number(port) > 65_535) {
    throw new UsageError(`The port must be a number up to 65535, not "${port}".`);
  }
  return { port: Number(port), host };
}

/** The folder comes first, since its .env may hold the port. */
const inApp = (run: (flags: Flags) => Promise<void>) => (folder: string | undefined, flags: Flags) => {
  enter(folder ?? ".");
  return run(flags);
};

const COMMANDS: Readonly<Record<string, Command>> = {
  new: {
    usage: "new DIR",
    summary: "Makes a small typed app with one page and one test.",
    flags: { from: "where the app installs Wirebind from; the default is where this copy came from" },
    run: (folder, { from }) => create(folder, from),
  },
  dev: {
    usage: "dev [DIR]",
    summary: "Serves the app, reloads it on save and keeps open pages' state.",
    flags: ADDRESS,
    run: inApp((flags) => dev(addressOf(flags))),
  },
  build: {
    usage: "build [DIR]",
    summary: "Compiles the app into a folder that start serves without compiling.",
    flags: { out: "the folder to write; the default is DIR/dist" },
    async run(folder = ".", { out }) {
      const target = resolve(out ?? join(folder, "dist"));
      enter(folder);
      await (await import("./build.ts")).build(target);
    },
  },
  start: {
    usage: "start [DIR]",
    summary: "Serves the app for production, and stops gracefully on SIGTERM or SIGINT.",
    flags: ADDRESS,
    run: inApp((flags) => start(addressOf(flags))),
  },
  routes: {
    usage: "routes [DIR]",
    summary: "Prints the pages, page actions and API routes.",
    run: inApp(printRoutes),
  },
};

const APP_NOTE = "The app is the default export of DIR/app.ts, or else DIR's folders pages, api and public.";

const commandNamed = (name = "") => (Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined);

function help(name?: string): string {
  const command = commandNamed(name);
  if (!command) {
    const lines = Object.values(COMMANDS).map(({ usage, summary }) => `  ${usage.padEnd(14)}${summary}`);
    return ["Usage: wirebind COMMAND [--help]", "", ...lines, "", "wirebind --version prints the version."].join("\n");
  }
  const flags = Object.entries(command.flags ?? {}).map(
    ([flag, meaning]) => `  --${`${flag} VALUE`.padEnd(13)}${meaning}`,
  );
  return [`Usage: wirebind ${command.usage}`, "", command.summary, ...(name === "new" ? [] : [APP_NOTE]), "", ...flags]
    .join("\n")
    .trimEnd();
}

async function main([name, ...args]: string[]): Promise<void> {
  if (name === undefined || ["help", "--help", "-h"].includes(name)) return console.log(help(args[0]));
  if (["--version", "-v"].includes(name)) return console.log(VERSION);
  const command = commandNamed(name);
  if (!command) {
    throw new UsageError(`There is no command "${name}".${suggest(name, Object.keys(COMMANDS))} See wirebind --help.`);
  }
  if (args.includes("--help") || args.includes("-h")) return console.log(help(name));

  const options = Object.fromEntries(
    Object.keys(command.flags ?? {}).map((flag) => [flag, { type: "string" as const }]),
  );
  let parsed: ReturnType<typeof parseArgs>;
  try {
    parsed = parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw new UsageError(`${(error as Error).message.split(/\.\s/)[0]}. See wirebind ${name} --help.`);
  }
  if (parsed.positionals.length > 1) {
    throw new UsageError(`wirebind ${name} takes one folder. See wirebind ${name} --help.`);
  }
  // An empty --host would listen on every address.
  const empty = Object.keys(parsed.values).find((flag) => parsed.values[flag] === "");
  if (empty) throw new UsageError(`--${empty} needs a value. See wirebind ${name} --help.`);
  await command.run(parsed.positionals[0], parsed.values as Record<string, string>);
}

main(process.argv.slice(2)).catch(fail);
