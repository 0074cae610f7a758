import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const OWN_FOLDER = fileURLToPath(new URL("../..", import.meta.url));
/** A stack frame or a compiler's line, and only of a source file: an error's message may hold a path that a user sent. */
const LOCATION =
  /^(?: +at (?:async )?(?:[^(\n]*\()?|(?=file:))((?:file:\/\/)?(?:\/|\/?[A-Z]:[\\/])[^:\n]+\.[cm]?[jt]sx?):(\d+):(\d+)/gm;
const LINES_AROUND = 2;

/** The lines around the first place in the app's own code that a stack or a compiler's message names, or "". */
export function sourceExcerpt(trace: string): string {
  for (const [, written = "", lineText, column] of trace.matchAll(LOCATION)) {
    try {
      const path = written.startsWith("file:") ? fileURLToPath(written) : written;
      if (path.startsWith(OWN_FOLDER) || /[\\/]node_modules[\\/]/.test(path)) continue;
      const line = Number(lineText);
      const excerpt = readFileSync(path, "utf8")
        .split(/\r?\n/)
        .map((text, index) => `${index + 1 === line ? ">" : " "} ${String(index + 1).padStart(4)} | ${text}`)
        .slice(Math.max(0, line - 1 - LINES_AROUND), line + LINES_AROUND);
      return [`${path}:${line}:${column}`, ...excerpt, "", ""].join("\n");
    } catch {}
  }
  return "";
}
