import { brotliCompressSync, gzipSync } from "node:zlib";
import bundle from "#client-bundle";
import type { HttpRequest, Reply } from "../transport/transport.ts";
import { checkConditions, header } from "./replies.ts";

const ENCODERS = { br: brotliCompressSync, gzip: (text: string) => gzipSync(text, { level: 9 }) };
type Encoding = keyof typeof ENCODERS;

const compressed = new Map<string, Uint8Array>();

export const clientVersion = bundle.version;

/** Serves the client, or a part that it loads on demand. A URL that names the current version is cached for good. */
export function serveClientScript(request: HttpRequest, name: string, query: string, dev: boolean): Reply | undefined {
  const file = Object.hasOwn(bundle.files, name) ? bundle.files[name] : undefined;
  const source = dev && name === "client.js" ? `${file};import("./dev.js?v=${clientVersion}");` : file;
  const isCurrent = query === `v=${clientVersion}`;
  // A part only fits the client that it was built with.
  if (source === undefined || (name !== "client.js" && !isCurrent)) return undefined;
  const etag = `W/"${clientVersion}${dev ? "-dev" : ""}"`;
  const headers = {
    etag,
    vary: "Accept-Encoding",
    "cache-control": isCurrent && !dev ? "public, max-age=31536000, immutable" : "public, no-cache",
    // Pages of another server import the on-demand parts across origins.
    "access-control-allow-origin": "*",
  };
  const early = checkConditions(request, headers);
  if (early) return early;

  const typed = { ...headers, "content-type": "text/javascript; charset=utf-8", "x-content-type-options": "nosniff" };
  const encoding = pickEncoding(header(request, "accept-encoding") ?? "");
  if (!encoding) return { status: 200, headers: typed, body: source };
  const key = `${name} ${encoding} ${dev}`;
  const body = compressed.get(key) ?? ENCODERS[encoding](source);
  compressed.set(key, body);
  return { status: 200, headers: { ...typed, "content-encoding": encoding }, body };
}

function pickEncoding(accepted: string): Encoding | undefined {
  const names = accepted
    .toLowerCase()
    .split(",")
    .filter((entry) => !/;\s*q=0(\.0*)?\s*$/.test(entry))
    .map((entry) => entry.split(";")[0]?.trim());
  return (Object.keys(ENCODERS) as Encoding[]).find((encoding) => names.includes(encoding));
}
