import type { Instance } from "../../core/instance/instance.ts";
import { COMPONENT_GONE, quote, Refusal } from "../../platform/errors.ts";
import { checkOptions, POSITIVE, STRINGS, withDefaults } from "../../values/check-options.ts";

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
const PATTERN = /^(\.[^\s,*/]+|[\w-]+\/([\w.+-]+|\*))$/;
const MAX_NAME_LENGTH = 255;

export function readUploadRules(owner: string, given: Partial<UploadRules>): UploadRules {
  checkOptions(`${owner}: uploads`, given, { maxBytes: POSITIVE, maxFiles: POSITIVE, accept: STRINGS });
  const odd = given.accept?.find((pattern) => !PATTERN.test(pattern));
  if (odd !== undefined) {
    throw new TypeError(
      `${owner}: uploads: each of "accept" is like "image/png", "image/*" or ".pdf", but got ${quote(odd)}.`,
    );
  }
  return withDefaults(DEFAULTS, given);
}

export function rulesOf(instance: Instance, address: string): UploadRules {
  const [cell, name] = instance.resolve(address);
  if (!cell) throw COMPONENT_GONE;
  const method = cell.behaviour.methods.get(name);
  if (method?.uploads && !method.internal) return method.uploads;
  throw new Refusal("bad_request", `There is no method ${quote(name)} that takes files. Give it the option "uploads".`);
}

const filesInWords = (count: number) => `${count} ${count === 1 ? "file" : "files"}`;

function inWords(bytes: number): string {
  const [unit, size] = bytes >= 2 ** 20 ? ["MB", 2 ** 20] : bytes >= 1024 ? ["kB", 1024] : ["bytes", 1];
  return `${Number((bytes / size).toFixed(1))} ${unit}`;
}

/** Browsers escape a quote as %22. Folders, dots alone, and characters that control or reverse text are no part of a name. */
export function cleanName(written: string | undefined): string {
  const name = (written ?? "").replaceAll("%22", '"').replace(/^.*[/\\]|[\p{Cc}\p{Bidi_Control}]/gsu, "");
  return /^\.*$/.test(name) ? "file" : [...name.slice(-2 * MAX_NAME_LENGTH)].slice(-MAX_NAME_LENGTH).join("");
}

export function tooMuch({ maxBytes, maxFiles }: UploadRules): Refusal {
  return new Refusal(
    "too_large",
    `The upload is too large: at most ${filesInWords(maxFiles)} of ${inWords(maxBytes)}.`,
  );
}

/** The refusal of the file that comes as number `count`, if any. It is an error of the file's field, as a schema's is. */
export function checkFile(
  { maxBytes, maxFiles, accept }: UploadRules,
  { field, name, type, size }: Claimed,
  count: number,
) {
  const refuse = (code: Refusal["code"], message: string) =>
    new Refusal(code, message, { [field.replace(/\[\]$/, "")]: message });
  if (count > maxFiles) return refuse("too_many_files", `Choose at most ${filesInWords(maxFiles)}.`);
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
