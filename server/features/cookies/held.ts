// What a browser holds in its cookies, and the changes that can be made to it. All of it is JSON.
import { parseCookie, parseSetCookie } from "cookie";
import { type Json, type JsonMap, putOwn } from "../../../packages/protocol/json.ts";
import { type Identity, ownerMark } from "../../values/identity.ts";

export type Held = {
  /** As in a Cookie header. It is parsed only when it is read. */
  readonly header: string;
  readonly session: JsonMap;
  readonly flash: JsonMap;
};

/** With `followsScheme`, a line gets "Secure" if the request that carries it came over HTTPS. */
export type CookieChange =
  | readonly [kind: "cookie", line: string, followsScheme: boolean]
  | readonly [kind: "put", key: string, value: Json]
  | readonly [kind: "delete", key: string, value?: undefined]
  | readonly [kind: "clear"]
  | readonly [kind: "flash", key: string, text: string]
  | readonly [kind: "shown", key: string, text?: undefined];

const EMPTY: JsonMap = Object.freeze({});
export const NOTHING_HELD: Held = { header: "", session: EMPTY, flash: EMPTY };

const UNDECODED = { decode: (text: string) => text };

export const changesSession = ([kind]: CookieChange) => kind === "put" || kind === "delete" || kind === "clear";

/** A hash of what these changes would overwrite. Undefined if that is nothing. */
export function markOfReplaced({ header, session }: Held, changes: readonly CookieChange[]): string | undefined {
  const cookies = parseCookie(header);
  const replaced = changes.map((change) => {
    if (change[0] === "cookie") return cookies[parseSetCookie(change[1]).name] ?? "";
    return changesSession(change) && Object.keys(session).length > 0 ? session : "";
  });
  return replaced.some(Boolean) ? ownerMark(replaced as Identity) : undefined;
}

export function withChanges(held: Held, changes: readonly CookieChange[]): Held {
  return changes.reduce(withChange, held);
}

function withChange(held: Held, change: CookieChange): Held {
  switch (change[0]) {
    case "cookie":
      return { ...held, header: withCookie(held.header, change[1]) };
    case "put":
    case "delete":
      return { ...held, session: withEntry(held.session, change[1], change[2]) };
    case "clear":
      return { ...held, session: EMPTY };
    default:
      return { ...held, flash: withEntry(held.flash, change[1], change[2]) };
  }
}

function withEntry(map: JsonMap, key: string, value: Json | undefined): JsonMap {
  const copy = { ...map };
  if (value === undefined) delete copy[key];
  else putOwn(copy, key, value);
  return copy;
}

function withCookie(header: string, line: string): string {
  const { name, value, maxAge, expires } = parseSetCookie(line, UNDECODED);
  const hasEnded = maxAge === undefined ? !!expires && expires.getTime() <= Date.now() : maxAge <= 0;
  const cookies = Object.entries({ ...parseCookie(header, UNDECODED), [name]: hasEnded ? undefined : value });
  return cookies.flatMap(([key, text]) => (text === undefined ? [] : `${key}=${text}`)).join("; ");
}
