import { checkOptions, POSITIVE, STRINGS, withDefaults } from "../check-options.ts";
import { quote, Refusal } from "../errors.ts";
import type { Behaviour } from "../methods/live.ts";

/** What a method takes. */
export interface UploadRules {
  /** For each file. */
  maxBytes: number;
  /** For each call. */
  maxFiles: number;
  /** As in the `accept` attribute: "image/png", "image/*" or ".pdf". Empty means any. */
  accept: readonly string[];
}

/** What the browser says of a file. None of it is to be trusted. */
export interface Claimed {
  readonly field: string;
  readonly name: string;
  readonly type: string;
  readonly size: number;
}

const DEFAULTS: UploadRules = { maxBytes: 10 * 1024 * 1024, maxFiles: 10, accept: [] };

export function readUploadRules(owner: string, given: Partial<UploadRules>): UploadRules {
  checkOptions(`${owner}: uploads`, given, { maxBytes: POSITIVE, maxFiles: POSITIVE, accept: STRINGS });
  return withDefaults(DEFAULTS, given);
}

export function rulesOf({ methods }: Behaviour, name: string): UploadRules {
  const method = methods.get(name);
  if (method?.uploads && !method.internal) return method.uploads;
  throw new Refusal("bad_request", `There is no method ${quote(name)} that takes files. Give it the option "uploads".`);
}

function inWords(bytes: number): string {
  const [unit, size] = bytes >= 2 ** 20 ? ["MB", 2 ** 20] : bytes >= 1024 ? ["kB", 1024] : ["bytes", 1];
  return `${Number((bytes / size).toFixed(1))} ${unit}`;
}

/** The refusal of the file that comes as number `count`, if any. It is an error of the file's field, as a schema's is. */
export function checkFile(
  { maxBytes, maxFiles, accept }: UploadRules,
  { field, name, type, size }: Claimed,
  count: number,
) {
  const refuse = (code: Refusal["code"], message: string) =>
    new Refusal(code, message, { [field.replace(/\[\]$/, "")]: message });
  if (count > maxFiles)
    return refuse("too_many_files", `Choose at most ${maxFiles} ${maxFiles === 1 ? "file" : "files"}.`);
  if (size > maxBytes) return refuse("too_large", `${quote(name)} is larger than ${inWords(maxBytes)}.`);
  const matches = (pattern: string) =>
    pattern.startsWith(".")
      ? name.toLowerCase().endsWith(pattern)
      : pattern.endsWith("/*")
        ? type.startsWith(pattern.slice(0, -1))
        : type === pattern;
  if (accept.length === 0 || accept.some((pattern) => matches(pattern.toLowerCase()))) return undefined;
  return refuse("wrong_type", `${quote(name)} is not of an accepted type (${accept.join(", ")}).`);
}
