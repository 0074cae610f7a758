// Answers the requests for an asset's file.
import { CACHING } from "../http/caching.ts";
import { asEncoded, type Encoding, encode, isCompressible, MIN_BYTES, pickEncoding } from "../http/encodings.ts";
import { mediaType } from "../http/media-type.ts";
import { checkConditions, header, textReply } from "../http/replies.ts";
import type { HttpRequest, Reply } from "../transport/transport.ts";

export const ENDINGS: Readonly<Record<Encoding, string>> = { br: ".br", gzip: ".gz" };
const HASHED = /-[A-Z2-7]{8}\.\w+$/;
/** Browsers give up after 20 redirects. */
const MAX_TRIES = 10;

export const isWorthEncoding = (name: string, bytes: Uint8Array): boolean =>
  bytes.length >= MIN_BYTES && isCompressible(mediaType(name));

export class AssetFiles {
  readonly #files: ReadonlyMap<string, Uint8Array>;
  readonly #encoded = new Map<string, Promise<Uint8Array>>();
  readonly #dev: boolean;
  readonly #compresses: boolean;

  constructor(files: ReadonlyMap<string, Uint8Array>, { dev, compress }: { dev: boolean; compress: boolean }) {
    this.#files = files;
    this.#dev = dev;
    this.#compresses = compress;
    if (dev || !compress) return;
    // What the first visitor will ask for.
    for (const [name, bytes] of files) {
      if (!name.endsWith(".map") && isWorthEncoding(name, bytes)) this.#encode(name, bytes, "br").catch(() => {});
    }
  }

  async serve(request: HttpRequest, name: string): Promise<Reply | undefined> {
    const bytes = this.#files.get(name);
    if (!bytes) return undefined;
    const varies = this.#compresses && isWorthEncoding(name, bytes);
    const validators = {
      etag: `W/"${encodeURIComponent(name)}"`,
      // In development a stylesheet changes under its name.
      ...(this.#dev ? CACHING.never : CACHING.immutable),
      ...(varies && { vary: "Accept-Encoding" }),
      "access-control-allow-origin": "*",
    };
    const early = checkConditions(request, validators);
    if (early) return early;
    const type = mediaType(name);
    const headers = { ...validators, "content-type": /\.(js|css)$/.test(name) ? `${type}; charset=utf-8` : type };
    const encoding = varies && pickEncoding(request);
    if (!encoding) return { status: 200, headers, body: bytes };
    return { status: 200, headers: asEncoded(headers, encoding), body: await this.#encode(name, bytes, encoding) };
  }

  #encode(name: string, bytes: Uint8Array, encoding: Encoding): Promise<Uint8Array> {
    const key = name + ENDINGS[encoding];
    const encoded =
      this.#encoded.get(key) ??
      Promise.resolve(this.#files.get(key) ?? encode(bytes, encoding, this.#dev ? "once" : "kept"));
    this.#encoded.set(key, encoded);
    return encoded;
  }
}

export const redirectTo = (location: string): Reply => ({ status: 307, headers: { ...CACHING.never, location } });

/** During a rolling deploy another process may have the file, so a browser is sent round the load balancer again. */
export function missingFile(request: HttpRequest, name: string, query: string, message: string): Reply {
  const tries = Number(/^try=(\d+)$/.exec(query)?.[1] ?? 0);
  const isForPage = /^(script|style|font|image)$/.test(header(request, "sec-fetch-dest") ?? "");
  return isForPage && HASHED.test(name) && tries < MAX_TRIES
    ? redirectTo(`?try=${tries + 1}`)
    : textReply(404, message);
}
