// From a multipart body to files on disk: all of them, or none.
import { open } from "node:fs/promises";
import { type Readable, Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { Busboy } from "@fastify/busboy";
import { discard, type Files, type UploadedFile } from "../../features/uploads/files.ts";
import { type Claimed, checkFile, cleanName, tooMuch, type UploadRules } from "../../features/uploads/rules.ts";
import { ENDED, messageOf, Refusal } from "../../platform/errors.ts";
import { header } from "../http/replies.ts";
import type { HttpRequest } from "../transport/transport.ts";
import { release } from "./release.ts";

/** Room for a part's headers and boundary. */
const PART_OVERHEAD_BYTES = 16 * 1024;

const malformed = (cause: unknown) =>
  new Refusal("bad_request", `The upload is malformed or was cut short (${messageOf(cause)}).`);

export async function saveParts(
  request: HttpRequest,
  rules: UploadRules,
  files: Files,
  ended: AbortSignal,
): Promise<UploadedFile[]> {
  const body = request.body();
  const maxTotal = rules.maxFiles * (rules.maxBytes + PART_OVERHEAD_BYTES);
  if (Number(header(request, "content-length")) > maxTotal) throw tooMuch(rules);
  const parser = createParser(request);
  const saves: Promise<UploadedFile>[] = [];
  const paths: string[] = [];
  const failure = new AbortController();
  const failed = failure.signal;
  const fail = (error: unknown) => failure.abort(error);
  const failAsMalformed = (cause: unknown) => fail(malformed(cause));
  const failAsEnded = () => fail(ENDED);
  const contents: Readable[] = [];
  let reserved = 0;
  let feedMore: (() => void) | undefined;

  async function save(content: Readable, claimed: Omit<Claimed, "size">, count: number): Promise<UploadedFile> {
    let size = 0;
    const check = () => checkFile(rules, { ...claimed, size }, count);
    failed.throwIfAborted();
    const refusal = check();
    if (refusal) throw refusal;
    const path = await files.newPath();
    paths.push(path);
    const file = await open(path, "wx", 0o600);
    async function append(chunk: Buffer): Promise<undefined> {
      size += chunk.length;
      const refusal = check();
      if (refusal) throw refusal;
      files.reserve(chunk.length);
      reserved += chunk.length;
      await file.appendFile(chunk);
      release(chunk);
    }
    try {
      await pipeline(content, new Writable({ write: (chunk, _encoding, done) => append(chunk).then(done, done) }));
    } finally {
      await file.close();
    }
    return { ...claimed, size, path };
  }

  /** After a failure it reads on and drops the rest, since a browser looks at no reply until it has sent all. */
  async function feed(): Promise<void> {
    let total = 0;
    for await (const chunk of body) {
      total += chunk.length;
      if (total > maxTotal) return fail(tooMuch(rules));
      if (failed.aborted) continue;
      await new Promise<void>((resolve) => {
        feedMore = resolve;
        parser.write(chunk, () => resolve());
      });
    }
    if (!failed.aborted) parser.end();
  }

  parser.on("error", failAsMalformed).on("file", (field, content, name, _encoding, type) => {
    content.on("error", (error) => (error instanceof Refusal || "syscall" in error ? fail : failAsMalformed)(error));
    contents.push(content);
    const saved = save(content, { field: field ?? "", name: cleanName(name), type }, saves.length + 1);
    saves.push(saved);
    saved.catch(fail);
  });
  ended.addEventListener("abort", failAsEnded);
  try {
    await new Promise((resolve, reject) => {
      failed.addEventListener("abort", reject);
      parser.on("finish", resolve);
      if (ended.aborted) failAsEnded();
      feed().catch(failAsMalformed);
    });
    if (saves.length === 0) failAsMalformed("it holds no file");
    const saved = await Promise.all(saves);
    failed.throwIfAborted();
    return saved;
  } catch (error) {
    fail(error);
    feedMore?.();
    // Without an error, pipeline would wait for ever for the end of a part that has arrived whole.
    for (const content of contents) content.destroy(failed.reason);
    await Promise.allSettled(saves);
    await Promise.all(paths.map(discard));
    files.unreserve(reserved);
    throw failed.reason;
  } finally {
    ended.removeEventListener("abort", failAsEnded);
  }
}

function createParser(request: HttpRequest) {
  const type = header(request, "content-type") ?? "";
  if (!/^multipart\/form-data/i.test(type)) throw malformed("its type is not multipart/form-data");
  try {
    return new Busboy({ headers: { "content-type": type }, limits: { fields: 0 } });
  } catch (error) {
    throw malformed(error);
  }
}
