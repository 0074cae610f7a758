// Node's own reader came in 20.12, and it passes over a byte-order mark and a broken line without a word.
import { readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { UsageError } from "./explain.ts";

const NOTHING = /[^\S\n]*(?:#.*)?(?:\n|$)/y;
const SETTING =
  /[^\S\n]*(?:export[ \t]+)?([\w.-]+)[^\S\n]*=[^\S\n]*(?:(["'`])((?:(?!\2)[\s\S])*)\2|(?!["'`\s])([^\n]*?)|)(?:(?<=[\s"'`])#.*|[^\S\n]+#.*|[^\S\n]*)(?:\n|$)/y;

function decode(bytes: Buffer): string | undefined {
  const encoding = { fffe: "utf-16le", feff: "utf-16be" }[bytes.toString("hex", 0, 2)] ?? "utf-8";
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return text.includes("\0") ? undefined : text.replace(/\r\n?/g, "\n");
  } catch {
    return undefined;
  }
}

export function readEnv(path: string): Map<string, string> {
  const text = decode(readFileSync(path));
  if (text === undefined) throw new UsageError(`${resolve(path)} is not UTF-8 text. Save it as UTF-8.`);
  const settings = new Map<string, string>();
  for (let at = 0; at < text.length; ) {
    NOTHING.lastIndex = SETTING.lastIndex = at;
    const match = NOTHING.exec(text) ?? SETTING.exec(text);
    if (!match) {
      // The line itself may hold a secret.
      const line = text.slice(0, at).split("\n").length;
      throw new UsageError(`${resolve(path)}:${line} is not NAME=value, or its quotes do not pair up.`);
    }
    const [whole, name, quote, quoted = "", bare = ""] = match;
    if (name) settings.set(name, quote === '"' ? quoted.replaceAll("\\n", "\n") : quoted || bare);
    at += whole.length;
  }
  return settings;
}

/** A variable that is set already wins. */
export function loadEnv(path: string): void {
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found || found.isDirectory()) return;
  for (const [name, value] of readEnv(path)) process.env[name] ??= value;
}
