import { createHash } from "node:crypto";
import { brotliCompressSync, gzipSync } from "node:zlib";
import bundle from "#client-bundle";
import type { NoticeTexts } from "../../../packages/protocol/notice.ts";
import type { HttpRequest, Reply } from "../transport/transport.ts";
import { CACHING } from "./caching.ts";
import { pickEncoding } from "./encodings.ts";
import { checkConditions } from "./replies.ts";

const ENCODERS = { br: brotliCompressSync, gzip: (text: string) => gzipSync(text, { level: 9 }) };

const compressed = new Map<string, Uint8Array>();

export const clientVersion = bundle.version;

/** The settings that change what is served as client.js. */
interface Additions {
  readonly dev: boolean;
  readonly notice: NoticeTexts | undefined;
}

/** The `v` of client.js. It differs with what the server adds, since a cache keeps each URL for good. */
export function versionWith({ dev, notice }: Additions): string {
  const texts = notice ? `-${createHash("sha256").update(JSON.stringify(notice)).digest("hex").slice(0, 8)}` : "";
  return clientVersion + texts + (dev ? "-dev" : "");
}

/** Serves the client, and the parts that it loads on demand. A URL that names the current version is cached for good. */
export class ClientScripts {
  readonly #dev: boolean;
  readonly #client: string;
  readonly #version: string;

  constructor(additions: Additions) {
    const { dev, notice } = additions;
    this.#dev = dev;
    this.#version = versionWith(additions);
    const startsNotice = notice ? `window[Symbol.for("wirebind")].startNotice(${JSON.stringify(notice)});\n` : "";
    this.#client = bundle.files["client.js"] + startsNotice + (dev ? bundle.dev : "");
  }

  serve(request: HttpRequest, name: string, query: string): Reply | undefined {
    const isClient = name === "client.js";
    const version = isClient ? this.#version : clientVersion;
    const isCurrent = query === `v=${version}`;
    // A part only fits the client that it was built with.
    if (!isClient && !(isCurrent && Object.hasOwn(bundle.files, name))) return undefined;
    const source = isClient ? this.#client : (bundle.files[name] as string);
    const headers = {
      etag: `W/"${version}"`,
      vary: "Accept-Encoding",
      ...(isCurrent && !this.#dev ? CACHING.immutable : CACHING.script),
      // Pages of another server import the on-demand parts across origins.
      "access-control-allow-origin": "*",
    };
    const early = checkConditions(request, headers);
    if (early) return early;

    const typed = { ...headers, "content-type": "text/javascript; charset=utf-8" };
    const encoding = pickEncoding(request);
    if (!encoding) return { status: 200, headers: typed, body: source };
    const key = `${name} ${encoding} ${version}`;
    const body = compressed.get(key) ?? ENCODERS[encoding](source);
    compressed.set(key, body);
    return { status: 200, headers: { ...typed, "content-encoding": encoding }, body };
  }
}
