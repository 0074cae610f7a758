import type { ErrorCode } from "../../packages/protocol/frames.ts";
import { sourceExcerpt } from "./source-line.ts";

/** A refusal with a stable code. Its message is written for the caller and may reach the browser. */
export class Refusal extends Error {
  override readonly name = "Refusal";
  readonly code: ErrorCode;
  readonly fields: Readonly<Record<string, string>> | undefined;

  constructor(code: ErrorCode, message: string, fields?: Readonly<Record<string, string>>) {
    super(message);
    this.code = code;
    this.fields = fields;
  }
}

export const ENDED = new Refusal("page_gone", "This page instance has ended.");
/** For a request that names an instance which is not there. */
export const EXPIRED = new Refusal("page_gone", "This page has expired. Load it again.");

export const SIGNED_OUT = new Refusal("disconnected", "This page was signed out.");
export const MOVED = new Refusal("unavailable", "The page instance has moved to another process. Try again.");
export const GUARDED = new Refusal("unauthorized", "A guard of this page has turned you away. Load it again.");
export const COMPONENT_GONE = new Refusal("component_gone", "The component that this call was for is no longer shown.");

/** App code returned something that Wirebind cannot use. Its message is for the developer. */
export class BadResult extends Error {
  override readonly name = "BadResult";
}

export interface PublicError {
  readonly code: ErrorCode;
  readonly message: string;
  readonly fields?: Readonly<Record<string, string>>;
  readonly stack?: string;
}

/** What a browser may be told of an error in `source`. Internal messages and stacks need `dev`. */
export function toPublicError(error: unknown, source: string, dev: boolean): PublicError {
  if (error instanceof Refusal) return { code: error.code, message: error.message, fields: error.fields };
  const code = error instanceof BadResult ? "bad_result" : "handler_error";
  if (!dev) return { code, message: `${source} failed. The server's log has the cause.` };
  // Anything can be thrown, and this must survive JSON.stringify.
  const stack = (error as Error | undefined)?.stack;
  return {
    code,
    message: messageOf(error).startsWith(source) ? messageOf(error) : `${source} failed: ${messageOf(error)}`,
    stack: typeof stack === "string" ? sourceExcerpt(stack) + stack : undefined,
  };
}

export function messageOf(error: unknown): string {
  const message = (error as Error | undefined)?.message;
  return typeof message === "string" ? message : describe(error);
}

/** Quotes text from outside for a message, so that it is short and stays on one line. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
}

/** Says in a few words what a value is. */
export function describe(value: unknown): string {
  if (typeof value === "string") return `the string ${quote(value)}`;
  if (typeof value === "function") return "a function";
  if (typeof value === "bigint") return "a BigInt";
  if (typeof value === "symbol") return "a symbol";
  if (typeof value !== "object" || value === null) return String(value);
  if (Array.isArray(value)) return `a list of ${value.length}`;
  const kind = Object.getPrototypeOf(value)?.constructor?.name || "Object";
  return kind === "Object" ? "an object" : `${/^[AEIO]/.test(kind) ? "an" : "a"} ${kind}`;
}
