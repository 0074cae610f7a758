import { inspect } from "node:util";

export type LogFields = Readonly<Record<string, unknown>> & { readonly err?: unknown };

/** Where Wirebind writes. The shape is pino's. */
export interface Logger {
  info(fields: LogFields, message: string): void;
  warn(fields: LogFields, message: string): void;
  error(fields: LogFields, message: string): void;
}

export const consoleLogger: Logger = {
  info: (fields, message) => console.info(format(fields, message)),
  warn: (fields, message) => console.warn(format(fields, message)),
  error: (fields, message) => console.error(format(fields, message)),
};

/** Entries are written in the middle of a mailbox's turn, which a logger that throws would leave unfinished. */
export function neverThrowing(logger: Logger): Logger {
  const guarded =
    (level: keyof Logger): Logger["error"] =>
    (fields, message) => {
      (async () => logger[level](fields, message))().catch((err) => {
        consoleLogger[level](fields, message);
        consoleLogger.error({ err }, "The logger failed.");
      });
    };
  return { info: guarded("info"), warn: guarded("warn"), error: guarded("error") };
}

/** Only an entry's first line starts at the margin, so text from users cannot pass for an entry or steer a terminal. */
function format({ err }: LogFields, message: string): string {
  const text = err === undefined ? message : `${message}\n${show(err)}`;
  return `[wirebind] ${text}`.replace(/[\p{Cc}\u2028\u2029]/gu, (character) =>
    character === "\n" ? "\n    " : `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** Anything can be thrown, and showing it may run its getters. */
function show(thrown: unknown): string {
  try {
    return inspect(thrown);
  } catch {
    return "(a value that cannot be shown)";
  }
}
