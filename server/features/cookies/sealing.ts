// The two sealed cookies: the session, and the flash. They are apart so that showing a flash never rewrites a session
// that another tab has just changed.
import { createHmac } from "node:crypto";
import { parseCookie, stringifySetCookie } from "cookie";
import { defaults, seal as ironSeal, unseal } from "iron-webcrypto";
import type { JsonMap } from "../../../packages/protocol/json.ts";
import { Refusal } from "../../platform/errors.ts";
import type { Logger } from "../../platform/log.ts";
import { checkOptions, POSITIVE, type Rule } from "../../values/check-options.ts";
import { canonicalJson } from "../../values/identity.ts";
import { sealState } from "../../values/seal.ts";
import { Overlaps } from "./overlaps.ts";

export interface SessionOptions {
  /** At least 32 random characters. Of a list, the first seals and each of them opens. */
  secret: string | undefined | readonly (string | undefined)[];
  /** Of the cookie. The default is "wb_session". */
  name?: string;
  /** How long a session lasts without a page load. The default is 30 days. */
  maxAgeMs?: number;
}

export type Sealed = "session" | "flash";

export interface Opened {
  readonly data: JsonMap;
  readonly sealedAt: number;
  /** It stays the same when the cookie is sealed afresh. */
  readonly begunAt: number;
  /** It should be sealed afresh. */
  readonly isDue: boolean;
}

/** What a cookie holds. Its items may be added to but never changed, and `begunAt` is `sealedAt` where it is missing. */
type Contents = [kind: Sealed, sealedAt: number, data: unknown, begunAt?: number];

const MIN_SECRET_LENGTH = 32;
const MIN_DISTINCT_CHARACTERS = 10;
const DEVELOPMENT_SECRET = "Known to all, and so only for development.";
const DAY_MS = 86_400_000;
const FLASH_MS = 3_600_000;
/** Browsers keep no cookie for longer. */
const MAX_AGE_MS = 400 * DAY_MS;
/** What is left of a cookie's 4,096 bytes once it is sealed. */
const MAX_JSON_BYTES = 2700;

const isSecret = (value: unknown) => value === undefined || typeof value === "string";
const RULES: Record<keyof SessionOptions, Rule> = {
  secret: ["a string or a list of strings", (value) => [value].flat().every(isSecret)],
  name: ["up to 64 letters, digits, _ and -", (value) => typeof value === "string" && /^[\w-]{1,64}$/.test(value)],
  maxAgeMs: POSITIVE,
};

export function checkSize(which: Sealed, data: JsonMap): void {
  const bytes = Buffer.byteLength(JSON.stringify(data));
  if (bytes <= MAX_JSON_BYTES) return;
  const cure = "Keep an id in it, and the rest in a database.";
  throw new Refusal(
    "too_large",
    `The ${which} would be ${bytes} bytes, and its cookie holds ${MAX_JSON_BYTES}. ${cure}`,
  );
}

export class Sealer {
  readonly overlaps = new Overlaps();
  #secrets: readonly string[];
  readonly #name: string;
  readonly #maxAgeMs: number;

  constructor(options: SessionOptions) {
    checkOptions("session", options, RULES);
    const [first = "", ...older] = [options.secret].flat();
    this.#secrets = [first, ...older.filter((secret): secret is string => !!secret)];
    this.#name = options.name ?? "wb_session";
    this.#maxAgeMs = Math.min(options.maxAgeMs ?? 30 * DAY_MS, MAX_AGE_MS);
  }

  /** At the start, and not before: building an app or listing its routes needs no secret. */
  checkSecrets(dev: boolean, logger: Logger): void {
    const isWeak = (secret: string) =>
      secret.length < MIN_SECRET_LENGTH || new Set(secret).size < MIN_DISTINCT_CHARACTERS;
    const weak = this.#secrets.find(isWeak);
    if (weak === undefined) return;
    const problem =
      `session: the "secret" is ${weak ? "too short or too regular" : "missing"}. ` +
      `Give at least ${MIN_SECRET_LENGTH} random characters, as from "openssl rand -base64 32".`;
    if (!dev) throw new Error(problem);
    logger.warn({}, `${problem} Until then development uses one that is known to all.`);
    this.#secrets = this.#secrets.map((secret) => (isWeak(secret) ? DEVELOPMENT_SECRET + secret : secret));
  }

  mayBeIn(header: string): boolean {
    return header.includes(this.#name);
  }

  /** Undefined for a cookie that is missing, altered or too old, and for a session that has been signed out of. */
  async open(which: Sealed, header: string): Promise<Opened | undefined> {
    const text = parseCookie(header)[this.#nameOf(which)];
    for (const [index, secret] of text ? this.#secrets.entries() : []) {
      try {
        const [kind, sealedAt, data, begunAt = sealedAt] = (await unseal(text as string, secret, defaults)) as Contents;
        const [ageMs, lifeMs] = [Date.now() - sealedAt, this.#lifeOf(which)];
        if (kind !== which || ageMs >= lifeMs) return undefined;
        if (which === "session" && begunAt <= this.endedAt(header)) return undefined;
        const isDue = index > 0 || ageMs > Math.min(DAY_MS, lifeMs / 10);
        return { data: sealState(data, which, false), sealedAt, begunAt, isDue };
      } catch {}
    }
    return undefined;
  }

  /** A Set-Cookie line. With no data it removes the cookie. */
  async lineFor(which: Sealed, data: JsonMap, path: string, isSecure: boolean, begunAt?: number): Promise<string> {
    checkSize(which, data);
    const name = this.#nameOf(which);
    if (Object.keys(data).length === 0) return this.#line(name, "", 0, path, isSecure);
    const now = Date.now();
    // A session that begins now needs only one time, which leaves more room for its data.
    const isNew = begunAt === undefined || Math.abs(now - begunAt) < 1000;
    const contents: Contents = isNew ? [which, begunAt ?? now, data] : [which, now, data, begunAt];
    const value = await ironSeal(contents, this.#secrets[0] as string, defaults);
    return this.#line(name, value, this.#lifeOf(which), path, isSecure);
  }

  /** The time of this browser's last sign-out, or 0. It needs no seal, since all that it can do is end a session. */
  endedAt(header: string): number {
    const name = `${this.#name}_ended`;
    const text = header.includes(name) ? parseCookie(header)[name] : undefined;
    return /^\d{1,15}$/.test(text ?? "") ? Number(text) : 0;
  }

  /** The mark of a sign-out. It outlasts any cookie that a late reply may still bring. */
  lineForEnd(endedAt: number, path: string, isSecure: boolean): string {
    return this.#line(`${this.#name}_ended`, `${endedAt}`, this.#maxAgeMs + DAY_MS, path, isSecure);
  }

  /** Equal for equal data. It is keyed, since a plain hash would let a browser guess what its session holds. */
  markOf(data: JsonMap): string {
    const mac = createHmac("sha256", this.#secrets[0] as string).update(`mark ${canonicalJson(data)}`);
    return mac.digest("base64url").slice(0, 12);
  }

  #line(name: string, value: string, lifeMs: number, path: string, isSecure: boolean): string {
    return stringifySetCookie({
      name,
      value,
      maxAge: Math.ceil(lifeMs / 1000),
      path: name.startsWith("__Host-") ? "/" : path,
      httpOnly: true,
      sameSite: "lax",
      secure: isSecure || name.startsWith("__"),
    });
  }

  #nameOf(which: Sealed): string {
    return which === "session" ? this.#name : `${this.#name}_flash`;
  }

  #lifeOf(which: Sealed): number {
    return which === "session" ? this.#maxAgeMs : FLASH_MS;
  }
}
