// `session`, `cookies` and `flash`, as handlers, guards and `authenticate` get them.

import { parseCookie, stringifySetCookie } from "cookie";
import { type Json, own } from "../../../packages/protocol/json.ts";
import type { Settings } from "../../core/settings.ts";
import { describe, messageOf, quote } from "../../platform/errors.ts";
import { BOOLEAN, checkOptions, type Rule, STRING } from "../../values/check-options.ts";
import type { Register } from "../../values/identity.ts";
import { seal } from "../../values/seal.ts";
import { whyDropped } from "./browser-rules.ts";
import { type CookieChange, type Held, withChanges } from "./held.ts";
import { checkSize } from "./sealing.ts";

export type SessionData = Register extends { session: infer Own } ? Own : Record<string, Json>;

/** JSON that lasts across page loads, in a sealed cookie. Add `session` to `Register` to type it. */
export interface Session {
  get<Key extends keyof SessionData & string>(key: Key): SessionData[Key] | undefined;
  put<Key extends keyof SessionData & string>(key: Key, value: Exclude<SessionData[Key], undefined>): void;
  delete(key: keyof SessionData & string): void;
  clear(): void;
}

export interface CookieOptions {
  /** In seconds. With neither this nor `expires`, the cookie goes when the browser closes. */
  maxAge?: number;
  expires?: Date;
  /** The default is "/". */
  path?: string;
  domain?: string;
  /** The default is true. */
  httpOnly?: boolean;
  /** The default is true over HTTPS. */
  secure?: boolean;
  /** The default is "lax". */
  sameSite?: "lax" | "strict" | "none";
  partitioned?: boolean;
}

export interface Cookies {
  get(name: string): string | undefined;
  set(name: string, value: string, options?: CookieOptions): void;
  /** Sets each cookie of these headers' Set-Cookie, as a sign-in library gives them. */
  set(headers: Headers): void;
  /** A cookie that was set with a path or a domain needs the same here. */
  delete(name: string, options?: Pick<CookieOptions, "path" | "domain" | "partitioned">): void;
}

/** Text that the next page shows once. */
export interface Flash {
  put(kind: string, text: string): void;
  get(kind: string): string | undefined;
}

export interface CookieAccess {
  readonly session: Session;
  readonly cookies: Cookies;
  readonly flash: Flash;
}

/** Where reads come from and changes go. */
export interface CookieSource {
  read(): Held;
  add(change: CookieChange): void;
}

const COOKIE_RULES: Record<keyof CookieOptions, Rule> = {
  maxAge: ["a whole number of seconds", Number.isSafeInteger],
  expires: ["a Date", (value) => Object.prototype.toString.call(value) === "[object Date]"],
  path: STRING,
  domain: STRING,
  httpOnly: BOOLEAN,
  secure: BOOLEAN,
  sameSite: ['"lax", "strict" or "none"', (value) => ["lax", "strict", "none"].includes(value as string)],
  partitioned: BOOLEAN,
};

function text(value: unknown, owner: string, role: string): string {
  if (typeof value === "string") return value;
  throw new TypeError(`${owner} takes a string as its ${role}, but got ${describe(value)}.`);
}

function sealedIn(source: CookieSource, which: "session" | "flash", { sealer }: Settings) {
  function held(): Held {
    if (sealer) return source.read();
    throw new TypeError(`The ${which} needs a secret. Give createApp({ session: { secret } }).`);
  }
  return {
    get: (key: unknown) => own(held()[which], text(key, `${which}.get`, "key")),
    add(change: CookieChange) {
      checkSize(which, withChanges(held(), [change])[which]);
      source.add(change);
    },
  };
}

export function sessionIn(source: CookieSource, settings: Settings): Session {
  const { get, add } = sealedIn(source, "session", settings);
  return {
    get: get as Session["get"],
    put: (key, value) => add(["put", text(key, "session.put", "key"), seal(value, `session.put: ${key}`)]),
    delete: (key) => add(["delete", text(key, "session.delete", "key")]),
    clear: () => add(["clear"]),
  };
}

export function flashIn(source: CookieSource, settings: Settings): Flash {
  const { get, add } = sealedIn(source, "flash", settings);
  return {
    put: (kind, value) => add(["flash", text(kind, "flash.put", "kind"), text(value, "flash.put", "text")]),
    get(kind) {
      const found = get(kind) as string | undefined;
      if (found !== undefined) add(["shown", kind]);
      return found;
    },
  };
}

export function cookiesIn(source: CookieSource): Cookies {
  function set(owner: string, name: unknown, value: unknown, options: CookieOptions): void {
    checkOptions(owner, options, COOKIE_RULES);
    const cookie = { name: text(name, owner, "name"), value: text(value, owner, "value") };
    const { path = "/", httpOnly = true, sameSite = "lax" } = options;
    // Browsers drop these without it.
    const needsSecure = sameSite === "none" || options.partitioned || /^__(host|secure|http)-/i.test(cookie.name);
    const secure = options.secure ?? (needsSecure || undefined);
    let line: string;
    try {
      line = stringifySetCookie({ ...options, ...cookie, path, httpOnly, sameSite, secure });
    } catch (error) {
      throw new TypeError(`${owner} cannot write the cookie ${quote(cookie.name)}: ${quote(messageOf(error))}.`);
    }
    addLine(line, secure === undefined);
  }

  function addLine(line: string, followsScheme: boolean): void {
    const problem = whyDropped(line);
    if (problem) throw new TypeError(problem);
    source.add(["cookie", line, followsScheme]);
  }

  return {
    get: (name) => parseCookie(source.read().header)[text(name, "cookies.get", "name")],
    set(name: string | Headers, value?: string, options: CookieOptions = {}) {
      if (!(name instanceof Headers)) set("cookies.set", name, value, options);
      else for (const line of name.getSetCookie()) addLine(line, false);
    },
    delete: (name, options) => set("cookies.delete", name, "", { ...options, maxAge: 0 }),
  };
}

export function accessTo(jar: CookieSource, settings: Settings): CookieAccess {
  return { session: sessionIn(jar, settings), cookies: cookiesIn(jar), flash: flashIn(jar, settings) };
}
