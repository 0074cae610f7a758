// A charset in Content-Type overrules what a file says of itself, so a file is called UTF-8 only if it is.
import { isUtf8 } from "node:buffer";
import { createReadStream } from "node:fs";
import { buffer } from "node:stream/consumers";

const SAMPLE_BYTES = 1024 * 1024;
const DECLARATION = /(?:<meta\s[^>]*charset\s*=|^@charset|^<\?xml\s[^>]*encoding\s*=)\s*["']?([\w:.-]+)/i;
/** Browsers look this far for a declaration. */
const DECLARATION_BYTES = 1024;

export async function isUtf8File(path: string): Promise<boolean> {
  const bytes = await buffer(createReadStream(path, { end: SAMPLE_BYTES - 1 }));
  const declared = DECLARATION.exec(bytes.toString("latin1", 0, DECLARATION_BYTES))?.[1];
  // This one encoding has only ASCII bytes, and so passes for UTF-8.
  if (/2022-?jp/i.test(declared ?? "") && bytes.includes(0x1b)) return false;
  if (isUtf8(bytes)) return true;

  // Streaming leaves out a last character that the sample has cut in two.
  const text = new TextDecoder().decode(bytes, { stream: bytes.length === SAMPLE_BYTES });
  const broken = text.length - text.replaceAll("\ufffd", "").length;
  if (broken === 0) return true;
  if (declared) return /^utf-?8$/i.test(declared);
  // A stray byte in UTF-8 should spoil one character, not all.
  return text.replace(/[\0-\x7f\ufffd]+/g, "").length > broken;
}
