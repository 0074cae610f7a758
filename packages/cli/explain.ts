import { messageOf, sourceExcerpt } from "../../server/internal.ts";

/** Its message is all that there is to say. */
export class UsageError extends Error {}

/** One line for what the user can set right at the command line; the place in the source for a fault in the app. */
export function explain(error: unknown): string {
  const { code, syscall, port, cause, stack } = (error ?? {}) as NodeJS.ErrnoException & { port?: number };
  if (code === "EADDRINUSE") return `Port ${port} is in use. Stop what is using it, or give another with --port.`;
  if (error instanceof UsageError || syscall === "listen" || syscall === "getaddrinfo") return messageOf(error);
  // A missing folder or an unreachable Redis is explained by its message, wherever the app named it.
  const isOwnMessage = /^(\w+Dir: there is no folder|Could not connect to Redis|The assets )/.test(messageOf(error));
  const excerpt = isOwnMessage ? "" : sourceExcerpt(`${(cause as Error | undefined)?.stack}\n${stack}`);
  return `${messageOf(error)}\n\n${excerpt}`.trimEnd();
}

export function fail(error: unknown): never {
  console.error(`wirebind: ${explain(error)}`);
  process.exit(1);
}
