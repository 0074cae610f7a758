// POST /_wb/upload?method=NAME: streams a multipart body into temporary files. A call over the socket then names them.
import { createWriteStream } from "node:fs";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { Busboy } from "@fastify/busboy";
import { PAGE_HEADER } from "../../packages/protocol/frames.ts";
import { messageOf, Refusal } from "../errors.ts";
import { readQuery } from "../http/input.ts";
import { header } from "../http/replies.ts";
import type { Runtime } from "../runtime.ts";
import type { Identity } from "../settings.ts";
import type { HttpRequest, Reply } from "../transport/transport.ts";
import { discard, Files, type UploadedFile } from "./files.ts";
import { checkFile, rulesOf, type UploadRules } from "./rules.ts";

const MAX_AT_ONCE = 6;
/** Room for a part's headers and boundary. */
const PART_OVERHEAD_BYTES = 16 * 1024;
const MAX_NAME_LENGTH = 255;

export async function receiveUpload(
  runtime: Runtime,
  request: HttpRequest,
  query: string,
  identity: Identity,
): Promise<Reply> {
  const instance = await runtime.backend.find(header(request, PAGE_HEADER) ?? "", identity, "request");
  if (!instance) throw new Refusal("page_gone", "This page has expired. Load it again.");
  if ("answer" in instance) return instance.answer(request);

  const method = String(readQuery(query).method);
  const rules = rulesOf(instance.behaviour, method);
  instance.files ??= new Files();
  const { files } = instance;
  const refusal = instance.delivery.rate.take();
  if (refusal) throw refusal;
  if (files.receiving >= MAX_AT_ONCE)
    throw new Refusal("queue_full", `A page can send ${MAX_AT_ONCE} uploads at once.`);

  runtime.registry.renew(instance);
  const release = runtime.registry.hold(instance);
  files.receiving++;
  try {
    const received = await saveParts(request, rules, files, instance.background.signal);
    return {
      status: 200,
      headers: { "content-type": "application/json" },
      body: JSON.stringify(files.add(method, received)),
    };
  } finally {
    files.receiving--;
    release();
  }
}

async function saveParts(
  request: HttpRequest,
  rules: UploadRules,
  files: Files,
  signal: AbortSignal,
): Promise<UploadedFile[]> {
  const maxTotal = rules.maxFiles * (rules.maxBytes + PART_OVERHEAD_BYTES);
  const tooLarge = new Refusal("too_large", "The upload is larger than the method's limits allow.");
  if (Number(header(request, "content-length")) > maxTotal) throw tooLarge;
  const saves: Promise<UploadedFile>[] = [];
  const paths: string[] = [];
  const failed = new AbortController();
  const stop = () => failed.abort(new Refusal("page_gone", "This page instance has ended."));
  signal.addEventListener("abort", stop);

  async function save(
    content: Readable,
    claimed: Omit<UploadedFile, "size" | "path">,
    count: number,
  ): Promise<UploadedFile> {
    let size = 0;
    const check = () => {
      const refusal = checkFile(rules, { ...claimed, size }, count);
      if (refusal) throw refusal;
    };
    content.on("error", (error) => failed.abort(error));
    check();
    const path = await files.newPath();
    paths.push(path);
    async function* counted() {
      for await (const chunk of content) {
        size += chunk.length;
        check();
        yield chunk;
      }
    }
    failed.signal.throwIfAborted();
    failed.signal.addEventListener("abort", () => content.destroy());
    await pipeline(counted, createWriteStream(path, { flags: "wx", mode: 0o600 }));
    return { ...claimed, size, path };
  }

  async function* body() {
    let total = 0;
    for await (const chunk of request.body()) {
      total += chunk.length;
      if (total > maxTotal) throw tooLarge;
      yield chunk;
    }
  }

  try {
    const parser = new Busboy({
      headers: { "content-type": header(request, "content-type") ?? "" },
      limits: { fields: 0 },
    });
    parser.on("file", (field, content, name, _encoding, type) => {
      const saved = save(content, { field, name: cleanName(name), type }, saves.length + 1);
      saves.push(saved);
      saved.catch((error) => failed.abort(error));
    });
    await pipeline(Readable.from(body(), { objectMode: false }), parser, { signal: failed.signal });
    return await Promise.all(saves);
  } catch (error) {
    failed.abort(error);
    await Promise.allSettled(saves);
    await Promise.all(paths.map(discard));
    const cause = failed.signal.reason;
    // An error with a path is the disk's; any other is the body's.
    if (cause instanceof Refusal || cause?.path || cause?.syscall === "write") throw cause;
    throw new Refusal("bad_request", `The upload is malformed or was cut short (${messageOf(cause)}).`);
  } finally {
    signal.removeEventListener("abort", stop);
  }
}

/** Browsers escape a quote as %22. Folders, control characters and dots alone are no part of a name. */
function cleanName(written: string | undefined): string {
  const name = (written ?? "")
    .replaceAll("%22", '"')
    .replace(/^.*[/\\]|\p{Cc}/gsu, "")
    .slice(-MAX_NAME_LENGTH);
  return /^\.*$/.test(name) ? "file" : name;
}
