import { File } from "node:buffer";
import type { MIMEType } from "node:util";
import { Dicer } from "@fastify/busboy";
import { messageOf, quote, Refusal } from "../../platform/errors.ts";
import { readDisposition } from "./disposition.ts";
import { decodeText, unescapeBytes, unreadable } from "./text.ts";

/** A part takes nine bytes to send and kilobytes to parse, so the size of the body is no bound on memory. */
const MAX_PARTS = 5000;

type PartHeaders = Readonly<Record<string, readonly string[] | undefined>>;

interface Part {
  headers?: PartHeaders;
  readonly chunks: Buffer[];
}

/** Reads multipart/form-data. The parser only splits it: its own decoding drops or garbles parts without a word. */
export async function decodeMultipart(body: Uint8Array, type: MIMEType): Promise<[string, string | File][]> {
  const boundary = type.params.get("boundary");
  if (!boundary) throw unreadable("The multipart body has no boundary in its Content-Type.");
  checkPartCount(Buffer.from(body), boundary);
  const parts = await split(body, boundary).catch((error) => {
    throw unreadable(`The multipart body is malformed or cut short (${messageOf(error)}).`);
  });
  return parts.flatMap((part) => decodePart(part, type.params.get("charset") ?? undefined));
}

function checkPartCount(body: Buffer, boundary: string): void {
  const delimiter = Buffer.from(`\r\n--${boundary}`);
  let count = 0;
  for (let at = body.indexOf(delimiter); at >= 0; at = body.indexOf(delimiter, at + delimiter.length)) {
    if (++count > MAX_PARTS) throw new Refusal("too_large", `The multipart body has more than ${MAX_PARTS} parts.`);
  }
}

function split(body: Uint8Array, boundary: string): Promise<Part[]> {
  return new Promise((resolve, reject) => {
    const parts: Part[] = [];
    const parser = new Dicer({ boundary });
    parser.on("part", (stream) => {
      const part: Part = { chunks: [] };
      parts.push(part);
      stream.on("header", (headers) => Object.assign(part, { headers }));
      stream.on("data", (chunk) => part.chunks.push(chunk as Buffer)).on("error", reject);
    });
    parser.on("error", reject).on("finish", () => resolve(parts));
    parser.end(Buffer.from(body).subarray(body[0] === 0xef && body[1] === 0xbb ? 3 : 0));
  });
}

/** The name, file name and type that a part's headers give. */
function describePart(headers: PartHeaders | undefined, charset?: string) {
  const params = readDisposition(headers?.["content-disposition"]?.[0] ?? "");
  const read = (name: string) => {
    // RFC 8187: filename*=UTF-8''%C3%A9.txt, as .NET sends it.
    const [, ownCharset, escaped] = /^([\w-]+)'[\w-]*'(.*)$/.exec(params.get(`${name}*`) ?? "") ?? [];
    if (escaped !== undefined) return decodeText(unescapeBytes(escaped), ownCharset, `A part's ${name}`);
    const value = params.get(name);
    if (value === undefined) return undefined;
    // These three are the only escapes that browsers use here.
    return decodeText(Buffer.from(value, "latin1"), charset, `A part's ${name}`).replace(
      /%(22|0D|0A)/g,
      decodeURIComponent,
    );
  };
  const name = read("name");
  if (name === undefined) throw unreadable("A part of the multipart body has no name in its Content-Disposition.");
  return { name, fileName: read("filename"), type: headers?.["content-type"]?.[0] ?? "" };
}

function decodePart({ headers, chunks }: Part, charset: string | undefined): [string, string | File][] {
  const { name, fileName, type } = describePart(headers, charset);
  const transfer = headers?.["content-transfer-encoding"]?.[0] ?? "binary";
  if (!/^(binary|[78]bit)$/i.test(transfer)) {
    throw unreadable(`The part ${quote(name)} has the Content-Transfer-Encoding ${quote(transfer)}. Send it as it is.`);
  }
  const bytes = Buffer.concat(chunks);
  if (fileName === undefined) {
    const ownCharset = /;\s*charset="?([^";\s]+)/i.exec(type)?.[1];
    return [[name, decodeText(bytes, ownCharset ?? charset, `The body's field ${quote(name)}`)]];
  }
  // A file input with nothing chosen sends an empty part with an empty name.
  return fileName === "" && bytes.length === 0 ? [] : [[name, new File([bytes], fileName, { type })]];
}
