// gzip and Brotli. All of it runs on Node's thread pool, so that no call waits for it.
import { promisify } from "node:util";
import { brotliCompress, constants, gzip } from "node:zlib";
import type { HttpRequest, Reply } from "../transport/transport.ts";
import { header } from "./replies.ts";

export type Encoding = "br" | "gzip";

/** A smaller body fits one packet anyway. */
export const MIN_BYTES = 1024;

/** Brotli's quality and gzip's level: for a body that is sent once, one that is kept, and one that a build writes. */
const EFFORTS = { once: { br: 3, gzip: 4 }, kept: { br: 9, gzip: 9 }, built: { br: 11, gzip: 9 } };
const TEXT_TYPE = /^(text\/(?!event-stream)|application\/(json|javascript|xml|wasm)\b|[^;]*\+(json|xml)\b)/i;

const [toBrotli, toGzip] = [promisify(brotliCompress), promisify(gzip)];

export const isCompressible = (type: string): boolean => TEXT_TYPE.test(type);

export function pickEncoding(request: HttpRequest): Encoding | undefined {
  const names = header(request, "accept-encoding")
    ?.toLowerCase()
    .split(",")
    .filter((entry) => !/;\s*q=0(\.0*)?\s*$/.test(entry))
    .map((entry) => entry.split(";")[0]?.trim());
  return (["br", "gzip"] as const).find((encoding) => names?.includes(encoding));
}

export function encode(body: string | Uint8Array, encoding: Encoding, use: keyof typeof EFFORTS): Promise<Uint8Array> {
  const effort = EFFORTS[use][encoding];
  if (encoding === "gzip") return toGzip(body, { level: effort });
  // Brotli's memory follows its window, which need be no larger than the body.
  const window = Math.min(Math.max(Math.ceil(Math.log2(body.length)), 10), 22);
  return toBrotli(body, {
    params: { [constants.BROTLI_PARAM_QUALITY]: effort, [constants.BROTLI_PARAM_LGWIN]: window },
  });
}

export function varyByEncoding(headers: Reply["headers"]): Reply["headers"] {
  const vary = `${headers.vary ?? ""}`;
  return /accept-encoding|\*/i.test(vary)
    ? headers
    : { ...headers, vary: vary ? `${vary}, Accept-Encoding` : "Accept-Encoding" };
}

/** The tag becomes weak, since the bytes are no longer those that it names. */
export function asEncoded(given: Reply["headers"], encoding: Encoding): Reply["headers"] {
  const { etag, "content-length": _length, "accept-ranges": _ranges, ...headers } = given;
  return { ...headers, "content-encoding": encoding, ...(etag && { etag: `W/${`${etag}`.replace(/^W\//, "")}` }) };
}
