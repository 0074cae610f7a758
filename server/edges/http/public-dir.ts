import { createReadStream, type Stats } from "node:fs";
import { realpath, stat } from "node:fs/promises";
import { join, sep } from "node:path";
import { Readable } from "node:stream";
import type { HttpRequest, Reply } from "../transport/transport.ts";
import { CACHING } from "./caching.ts";
import { EncodedFiles, MAX_FILE_BYTES } from "./encoded-files.ts";
import { asEncoded, isCompressible, MIN_BYTES, pickEncoding } from "./encodings.ts";
import { isUtf8File } from "./file-charset.ts";
import { mediaType } from "./media-type.ts";
import { checkConditions, header } from "./replies.ts";
import { resolveFolder } from "./resolve-folder.ts";

const MAX_REMEMBERED = 10_000;

/** Serves the files of one folder, and nothing outside it. */
export class PublicDir {
  readonly #root: string;
  /** By path, so that each version of a text file is looked into once. */
  readonly #charsets = new Map<string, { etag: string; isUtf8: Promise<boolean> }>();
  readonly #encoded: EncodedFiles | undefined;

  constructor(folder: string | URL, compresses: boolean) {
    this.#encoded = compresses ? new EncodedFiles() : undefined;
    this.#root = resolveFolder("publicDir", folder);
  }

  /** `segments` are decoded. `url` is the request's own path and query, for the redirect that adds a folder's slash. */
  async serve(request: HttpRequest, segments: readonly string[], url: { path: string; query: string }) {
    // Hidden files stay hidden: a stray .env or .git is a common leak.
    const isUnsafe = (segment: string) => /^\.(?!well-known$)|[/\\\0]/.test(segment);
    if (segments.some(isUnsafe)) return undefined;
    const hasSlash = url.path.endsWith("/");
    const found = await this.#find(segments);
    if (found?.stats.isFile()) return hasSlash ? undefined : this.#reply(request, found);

    const index = found && (await this.#find([...segments, "index.html"]));
    if (!index?.stats.isFile()) return undefined;
    if (hasSlash) return this.#reply(request, index);
    // Relative links in the page need the slash. Two leading slashes would name another site.
    const location = `${url.path.replace(/^\/+/, "/")}/${url.query && `?${url.query}`}`;
    return { status: 301, headers: { location } };
  }

  async #reply(request: HttpRequest, found: Found): Promise<Reply> {
    const { size, mtimeMs } = found.stats;
    const etag = `"${size.toString(36)}-${Math.round(mtimeMs * 1000).toString(36)}"`;
    const type = mediaType(found.name);
    const encoded = size >= MIN_BYTES && size <= MAX_FILE_BYTES && isCompressible(type) ? this.#encoded : undefined;
    const validators = { etag, ...CACHING.file, ...(encoded && { vary: "Accept-Encoding" }) };
    const encoding = encoded && !request.headers.range ? pickEncoding(request) : undefined;
    const early = checkConditions(request, validators);
    if (early)
      return encoding && early.status === 304 ? { ...early, headers: { ...validators, etag: `W/${etag}` } } : early;
    const isUtf8 = /^text\/|json$/.test(type) && (await this.#isUtf8(found.path, etag));
    const headers = { ...validators, "content-type": isUtf8 ? `${type}; charset=utf-8` : type };
    const body = encoding && (await encoded?.get(found.path, etag, size, encoding));
    return body ? { status: 200, headers: asEncoded(headers, encoding), body } : fileReply(request, found, headers);
  }

  #isUtf8(path: string, etag: string): Promise<boolean> {
    const known = this.#charsets.get(path);
    if (known?.etag === etag) return known.isUtf8;
    if (this.#charsets.size >= MAX_REMEMBERED) this.#charsets.clear();
    const isUtf8 = isUtf8File(path).catch(() => {
      // Sending the file will fail too, and is logged.
      this.#charsets.delete(path);
      return true;
    });
    this.#charsets.set(path, { etag, isUtf8 });
    return isUtf8;
  }

  async #find(segments: readonly string[]): Promise<Found | undefined> {
    try {
      const path = await realpath(join(this.#root, ...segments));
      const isInside = `${path}${sep}`.startsWith(join(this.#root, sep));
      return isInside ? { path, name: segments.at(-1) ?? "", stats: await stat(path) } : undefined;
    } catch {
      return undefined;
    }
  }
}

interface Found {
  readonly path: string;
  readonly name: string;
  readonly stats: Stats;
}

function fileReply(request: HttpRequest, { path, stats }: Found, about: Reply["headers"]): Reply {
  const { size } = stats;
  const takesRange = request.method === "GET" && (header(request, "if-range") ?? about.etag) === about.etag;
  const range = takesRange ? readRange(header(request, "range"), size) : undefined;
  const { start, end } = range ?? { start: 0, end: size - 1 };
  if (range && start > end) return { status: 416, headers: { "content-range": `bytes */${size}` } };
  const headers = {
    ...about,
    "content-length": String(end - start + 1),
    "accept-ranges": "bytes",
    ...(range && { "content-range": `bytes ${start}-${end}/${size}` }),
  };
  const hasBody = request.method !== "HEAD" && size > 0;
  const body = hasBody ? (Readable.toWeb(createReadStream(path, { start, end })) as ReadableStream) : undefined;
  return { status: range ? 206 : 200, headers, body };
}

/** Reads a single byte range, which is what media elements ask for. Any other form gets the whole file. */
function readRange(range: string | undefined, size: number): { start: number; end: number } | undefined {
  const [, from, to] = /^bytes=(\d*)-(\d*)$/i.exec(range ?? "") ?? [];
  if (from) return { start: Number(from), end: Math.min(to ? Number(to) : size, size - 1) };
  return to && size > 0 ? { start: Math.max(0, size - Number(to)), end: size - 1 } : undefined;
}
