// Turns the bytes of a request into text and fields. Nothing is guessed: what does not decode is refused.
import { isUtf8 } from "node:buffer";
import { quote, Refusal } from "../../platform/errors.ts";

const MARKS: readonly [encoding: string, bytes: readonly number[]][] = [
  ["utf-8", [0xef, 0xbb, 0xbf]],
  ["utf-16le", [0xff, 0xfe]],
  ["utf-16be", [0xfe, 0xff]],
];

const UTF8 = new TextDecoder();

export const unreadable = (message: string) => new Refusal("bad_request", message);

/** The encoding of some bytes: their byte-order mark if they have one, else the declared charset, else UTF-8. */
function encodingOf(bytes: Uint8Array, charset: string | undefined): string {
  return MARKS.find(([, mark]) => mark.every((byte, at) => bytes[at] === byte))?.[0] ?? charset ?? "utf-8";
}

function decodeAs(bytes: Uint8Array, encoding: string, subject: string): string {
  // A decoder is slow to make, and a form may have a hundred thousand fields.
  if (encoding === "utf-8" && isUtf8(bytes)) return UTF8.decode(bytes);
  let decoder: InstanceType<typeof TextDecoder>;
  try {
    decoder = new TextDecoder(encoding, { fatal: true });
  } catch {
    throw unreadable(`${subject} has the charset ${quote(encoding)}, which is not known. Send UTF-8.`);
  }
  try {
    // Streaming avoids a shortcut in some Node versions that reads windows-1252 as Latin-1, and so loses the euro sign.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw unreadable(`${subject} is not valid ${decoder.encoding}. Send UTF-8, or name the charset in Content-Type.`);
  }
}

export function decodeText(bytes: Uint8Array, charset: string | undefined, subject: string): string {
  return decodeAs(bytes, encodingOf(bytes, charset), subject);
}

/** Reads a URL-encoded body. */
export function decodeForm(bytes: Uint8Array, charset: string | undefined): [string, string][] {
  const encoding = encodingOf(bytes, charset);
  const isWide = /^(utf-16|ucs-2|unicode$)/i.test(encoding);
  // In UTF-16 even "&" takes two bytes, so that is decoded first. Its escapes are UTF-8, as a browser's would be.
  const narrow = isWide ? Buffer.from(decodeAs(bytes, encoding, "The body")) : Buffer.from(bytes);
  if (narrow.includes(0)) throw unreadable("The body has a NUL byte. If it is UTF-16, say so in Content-Type.");
  const text = dropBlankLastLines(narrow.toString("latin1").replace(/^\xef\xbb\xbf/, ""));
  return decodePairs(text, isWide ? "utf-8" : encoding);
}

/** A body from a file or a shell often ends in line ends; one that was meant would have been escaped. */
function dropBlankLastLines(text: string): string {
  let end = text.length;
  for (let at = end - 1; at >= 0 && " \t\r\n".includes(text.charAt(at)); at--) {
    if ("\r\n".includes(text.charAt(at))) end = at;
  }
  return text.slice(0, end);
}

/** The bytes of text that has one character, or one percent escape, for each. */
export function unescapeBytes(text: string): Buffer {
  const unescaped = text.replace(/%([\da-f]{2})/gi, (_escape, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
  return Buffer.from(unescaped, "latin1");
}

/**
 * Reads `a=1&b=2`, given as one character per byte. URLSearchParams would do but for two things: it knows only UTF-8,
 * and it turns bytes that are not into U+FFFD without a word.
 */
function decodePairs(text: string, encoding: string): [string, string][] {
  const decode = (part: string, what: string) => {
    const spaced = part.replaceAll("+", " ");
    if (!/[^ -$&-~]/.test(spaced) && encoding === "utf-8") return spaced;
    return decodeAs(unescapeBytes(spaced), encoding, what);
  };
  return text
    .split("&")
    .filter(Boolean)
    .map((pair) => {
      const mark = pair.includes("=") ? pair.indexOf("=") : pair.length;
      const name = decode(pair.slice(0, mark), "The body has a field name that");
      return [name, decode(pair.slice(mark + 1), `The body's field ${quote(name)}`)];
    });
}
