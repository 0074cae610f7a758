import { createReadStream, realpathSync, type Stats, statSync } from "node:fs";
import { realpath, stat } from "node:fs/promises";
import { join, sep } from "node:path";
import { Readable } from "node:stream";
import { lookup } from "mrmime";
import type { HttpRequest, Reply } from "../transport/transport.ts";
import { header, isCached } from "./replies.ts";

const MORE_TYPES: Readonly<Record<string, string>> = { ico: "image/x-icon" };

/** The real path of a folder that an option names. */
export function resolveFolder(option: string, folder: string | URL): string {
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return realpathSync(folder);
  throw new Error(`${option}: there is no folder "${folder}". A relative path starts from ${process.cwd()}.`);
}

/** Serves the files of one folder, and nothing outside it. */
export class PublicDir {
  readonly #root: string;

  constructor(folder: string | URL) {
    this.#root = resolveFolder("publicDir", folder);
  }

  /** `segments` are decoded. `url` is the request's own path and query, for the redirect that adds a folder's slash. */
  async serve(request: HttpRequest, segments: readonly string[], url: { path: string; query: string }) {
    // Hidden files stay hidden: a stray .env or .git is a common leak.
    const isUnsafe = (segment: string) => /^\.(?!well-known$)|[/\\\0]/.test(segment);
    if (segments.some(isUnsafe)) return undefined;
    const hasSlash = url.path.endsWith("/");
    const found = await this.#find(segments);
    if (found?.stats.isFile()) return hasSlash ? undefined : fileReply(request, found);

    const index = found && (await this.#find([...segments, "index.html"]));
    if (!index?.stats.isFile()) return undefined;
    if (hasSlash) return fileReply(request, index);
    // Relative links in the page need the slash. Two leading slashes would name another site.
    const location = `${url.path.replace(/^\/+/, "/")}/${url.query && `?${url.query}`}`;
    return { status: 301, headers: { location } };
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

function fileReply(request: HttpRequest, { path, name, stats }: Found): Reply {
  const { size } = stats;
  const etag = `"${size.toString(36)}-${Math.round(stats.mtimeMs * 1000).toString(36)}"`;
  const validators = { etag, "cache-control": "no-cache" };
  if (isCached(request, etag)) return { status: 304, headers: validators };

  const range = (header(request, "if-range") ?? etag) === etag ? readRange(header(request, "range"), size) : undefined;
  const { start, end } = range ?? { start: 0, end: size - 1 };
  if (range && start > end) return { status: 416, headers: { "content-range": `bytes */${size}` } };
  const headers = {
    ...validators,
    "content-type": contentType(name),
    "content-length": String(end - start + 1),
    "accept-ranges": "bytes",
    "x-content-type-options": "nosniff",
    ...(range && { "content-range": `bytes ${start}-${end}/${size}` }),
  };
  const hasBody = request.method !== "HEAD" && size > 0;
  const body = hasBody ? (Readable.toWeb(createReadStream(path, { start, end })) as ReadableStream) : undefined;
  return { status: range ? 206 : 200, headers, body };
}

/** Reads a single byte range, which is what media elements ask for. Any other form gets the whole file. */
function readRange(range: string | undefined, size: number): { start: number; end: number } | undefined {
  const [, from, to] = /^bytes=(\d*)-(\d*)$/.exec(range ?? "") ?? [];
  if (from) return { start: Number(from), end: Math.min(to ? Number(to) : size, size - 1) };
  return to ? { start: Math.max(0, size - Number(to)), end: size - 1 } : undefined;
}

function contentType(name: string): string {
  const extension = name.slice(name.lastIndexOf(".") + 1).toLowerCase();
  const type: unknown = Object.hasOwn(MORE_TYPES, extension) ? MORE_TYPES[extension] : lookup(extension);
  if (typeof type !== "string" || !name.includes(".")) return "application/octet-stream";
  return /^text\/|json$/.test(type) ? `${type}; charset=utf-8` : type;
}
