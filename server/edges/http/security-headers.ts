// The headers that `securityHeaders` adds.
import { describe, quote } from "../../platform/errors.ts";
import { checkOptions, isObject, type Rule, STRINGS } from "../../values/check-options.ts";
import type { HttpRequest, Reply } from "../transport/transport.ts";
import { isSecure } from "./web-request.ts";

export interface SecurityHeaderOptions {
  /** Directives that replace the default ones. `false` leaves one out, or the whole policy. */
  csp?: false | Readonly<Record<string, readonly string[] | false>>;
  /** Other headers to add or replace. `false` leaves one out. */
  headers?: Readonly<Record<string, string | false>>;
}

declare module "../../core/settings.ts" {
  interface Settings {
    readonly security: SecurityHeaders | undefined;
  }
}

export const POLICY = "content-security-policy";
const HSTS = "strict-transport-security";

const DIRECTIVES: Readonly<Record<string, readonly string[]>> = {
  "default-src": ["'self'"],
  "script-src": ["'self'"],
  "style-src": ["'self'"],
  // A style attribute can load nothing that the other directives forbid, and views write them.
  "style-src-attr": ["'unsafe-inline'"],
  "img-src": ["'self'", "data:", "blob:"],
  "object-src": ["'none'"],
  "base-uri": ["'self'"],
  "frame-ancestors": ["'self'"],
};

const HEADERS = {
  "referrer-policy": "strict-origin-when-cross-origin",
  // Sign-in and payment windows need their opener.
  "cross-origin-opener-policy": "same-origin-allow-popups",
  "x-frame-options": "SAMEORIGIN",
  [HSTS]: "max-age=31536000",
};

const TAKES_NONCE = /^(script|style)-src(-elem)?$/;
const KEYWORD = /^(self|none|strict-dynamic|(wasm-)?unsafe-\w+)$/;

const mapOf = (accepts: Rule[1]) => (value: unknown) =>
  isObject(value) &&
  Object.entries(value).every(([name, item]) => /^[\w-]+$/.test(name) && (item === false || accepts(item)));

const RULES: Record<keyof SecurityHeaderOptions, Rule> = {
  csp: [
    'false, or lists by directive, as in { "img-src": ["https:"] }',
    (value) => value === false || mapOf(STRINGS[1])(value),
  ],
  headers: [
    "an object of ASCII texts by header name",
    mapOf((value) => typeof value === "string" && /^[ -~]*$/.test(value)),
  ],
};

function checkSource(source: string): void {
  if (KEYWORD.test(source)) throw new TypeError(`securityHeaders: write ${quote(`'${source}'`)}, with its quotes.`);
  if (!/^[!-~]+$/.test(source) || /[;,]/.test(source)) {
    throw new TypeError(`securityHeaders: ${describe(source)} is not one source. Give each as an item of the list.`);
  }
}

function without<Value>(entries: Readonly<Record<string, Value | false>>): [string, Value][] {
  const byName = new Map(Object.entries(entries).map(([name, value]) => [name.toLowerCase(), value]));
  return [...byName].filter((entry): entry is [string, Value] => entry[1] !== false);
}

export class SecurityHeaders {
  readonly #directives: readonly [string, readonly string[]][];
  readonly #overHttps: Readonly<Record<string, string>>;
  readonly #overHttp: Readonly<Record<string, string>>;

  constructor(options: SecurityHeaderOptions) {
    checkOptions("securityHeaders", options, RULES);
    const { csp = {}, headers } = options;
    this.#directives = csp ? without({ ...DIRECTIVES, ...csp }) : [];
    for (const [, sources] of this.#directives) sources.forEach(checkSource);
    // The older header cannot say what the directive can, and some browsers would obey it.
    const framing = csp && "frame-ancestors" in csp ? { "x-frame-options": false as const } : {};
    const all = without({ ...HEADERS, ...framing, ...headers });
    this.#overHttps = Object.fromEntries(all);
    this.#overHttp = Object.fromEntries(all.filter(([name]) => name !== HSTS));
  }

  /** "" if there is none. */
  policy(nonce?: string): string {
    const written = this.#directives.map(([name, sources]) => {
      // A nonce would turn 'unsafe-inline' off.
      const takesNonce = nonce && TAKES_NONCE.test(name) && !sources.includes("'unsafe-inline'");
      return [name, ...sources, ...(takesNonce ? [`'nonce-${nonce}'`] : [])].join(" ");
    });
    return written.join("; ");
  }

  /** Those that the reply has already win. A policy binds only what can be opened as a document. */
  for(request: HttpRequest, { headers }: Reply): Reply["headers"] {
    const policy = !headers[POLICY] && /html|xml/i.test(`${headers["content-type"]}`) && this.policy();
    return { ...(isSecure(request) ? this.#overHttps : this.#overHttp), ...(policy && { [POLICY]: policy }) };
  }
}
