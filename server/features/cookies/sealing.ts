// The two sealed cookies: the session, and the flash. They are apart so that showing a flash never rewrites a session
// that another tab has just changed.
import { parseCookie, stringifySetCookie } from "cookie";
import { defaults, seal as ironSeal, unseal } from "iron-webcrypto";
import type { JsonMap } from "../../../packages/protocol/json.ts";
import { Refusal } from "../../platform/errors.ts";
import type { Logger } from "../../platform/log.ts";
import { checkOptions, POSITIVE, type Rule } from "../../values/check-options.ts";
import { sealState } from "../../values/seal.ts";

export interface SessionOptions {
  /** At least 32 random characters. Of a list, the first seals and each of them opens. */
  secret: string | undefined | readonly (string | undefined)[];
  /** Of the cookie. The default is "wb_session". */
  name?: string;
  /** How long a session lasts without a page load. The default is 30 days. */
  maxAgeMs?: number;
}

export type Sealed = "session" | "flash";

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

  /** Undefined for a cookie that is missing, altered or too old. `isDue` says that it should be sealed afresh. */
  async open(which: Sealed, header: string): Promise<{ data: JsonMap; isDue: boolean } | undefined> {
    const text = parseCookie(header)[this.#nameOf(which)];
    for (const [index, secret] of text ? this.#secrets.entries() : []) {
      try {
        const [kind, sealedAt, data] = (await unseal(text as string, secret, defaults)) as [Sealed, number, unknown];
        const [ageMs, lifeMs] = [Date.now() - sealedAt, this.#lifeOf(which)];
        if (kind !== which || ageMs >= lifeMs) return undefined;
        return { data: sealState(data, which, false), isDue: index > 0 || ageMs > Math.min(DAY_MS, lifeMs / 10) };
      } catch {}
    }
    return undefined;
  }

  /** A Set-Cookie line. With no data it removes the cookie. */
  async lineFor(which: Sealed, data: JsonMap, path: string, isSecure: boolean): Promise<string> {
    checkSize(which, data);
    const name = this.#nameOf(which);
    const isEmpty = Object.keys(data).length === 0;
    return stringifySetCookie({
      name,
      value: isEmpty ? "" : await ironSeal([which, Date.now(), data], this.#secrets[0] as string, defaults),
      maxAge: isEmpty ? 0 : Math.ceil(this.#lifeOf(which) / 1000),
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
