// Reads the query and the body of a request into fields.
import { MIMEType } from "node:util";
import { gatherFields } from "../../../packages/protocol/fields.ts";
import type { Limits } from "../../core/settings.ts";
import { describe, messageOf, quote, Refusal } from "../../platform/errors.ts";
import { isObject } from "../../values/check-options.ts";
import { checkParsed } from "../../values/check-parsed.ts";
import type { HttpRequest } from "../transport/transport.ts";
import { decodeMultipart } from "./multipart.ts";
import { header } from "./replies.ts";
import { decodeForm, decodeText, unreadable } from "./text.ts";

type Fields = Record<string, unknown>;

export async function readBody(request: HttpRequest, { maxMessageBytes }: Limits): Promise<Uint8Array> {
  const tooLarge = () => new Refusal("too_large", `The body is larger than maxMessageBytes (${maxMessageBytes}).`);
  if (Number(header(request, "content-length")) > maxMessageBytes) throw tooLarge();
  const body = request.body();
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of body) {
      size += chunk.length;
      if (size > maxMessageBytes) break;
      chunks.push(chunk);
    }
  } catch {
    throw unreadable("The body was cut short.");
  }
  if (size > maxMessageBytes) throw tooLarge();
  return Buffer.concat(chunks);
}

/**
 * The fields of a form or of a JSON object. Other bodies are refused, unless `allowOther`: an API route may take
 * anything, and reads it from `ctx.request`.
 */
export async function readFields(
  request: HttpRequest,
  body: Uint8Array,
  limits: Limits,
  allowOther: boolean,
): Promise<Fields> {
  if (body.length === 0) return {};
  const other = (problem: string) => {
    if (allowOther) return {};
    throw unreadable(`${problem} A page action takes a URL-encoded or multipart form, or a JSON object.`);
  };

  const written = header(request, "content-type");
  const type = parseType(written);
  const isJson = /^application\/(.+\+)?json$/.test(type?.essence ?? "");
  const isForm = type?.essence === "application/x-www-form-urlencoded";
  if (!type || !(isJson || isForm || type.essence === "multipart/form-data")) {
    return other(written ? `The body's Content-Type is ${quote(written)}.` : "The body has no Content-Type.");
  }
  const compression = header(request, "content-encoding")?.toLowerCase() || "identity";
  if (compression !== "identity") {
    throw unreadable(`The body has the Content-Encoding ${quote(compression)}. Send it as it is.`);
  }

  const actual = isForm && mislabelledAs(body);
  if (actual) return other(`The body is ${actual}, but its Content-Type is ${quote(type.essence)}.`);

  const charset = type.params.get("charset") ?? undefined;
  if (!isJson) return gatherFields<unknown>(isForm ? decodeForm(body, charset) : await decodeMultipart(body, type));
  const value = parseJson(decodeText(body, charset, "The body"), limits);
  return isObject(value) ? value : other(`The body is ${describe(value)}.`);
}

/** curl and jQuery label any body as a form unless told otherwise, and almost any text reads as one odd field. */
function mislabelledAs(body: Uint8Array): string | undefined {
  const start = new TextDecoder().decode(body.subarray(0, 256));
  if (/^\s*(\[\s*)?\{\s*["}]/.test(start)) return "JSON";
  return /^--.+\r?\ncontent-/i.test(start) ? "multipart" : undefined;
}

function parseType(written: string | undefined): MIMEType | undefined {
  try {
    return new MIMEType(written ?? "");
  } catch {
    return undefined;
  }
}

function parseJson(text: string, { maxDepth }: Limits): unknown {
  let value: unknown;
  try {
    value = text.trim() ? JSON.parse(text) : {};
  } catch (error) {
    throw unreadable(`The body is not valid JSON: ${quote(messageOf(error))}.`);
  }
  const refusal = checkParsed(value, maxDepth);
  if (refusal) throw refusal;
  return value;
}
