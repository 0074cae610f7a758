// The file of memory({ file }): a header line, one record on each line, and a last line with a checksum of the rest.
import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { mkdir, open, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { createInterface } from "node:readline";
import type { InstanceRecord } from "./record.ts";

const KIND = "wirebind-instances";
const FILE_FORMAT = 1;
const OWNER_ONLY = 0o600;
const WRITE_CHARACTERS = 1 << 20;

/** Either the old file or the whole new one is there afterwards, whenever the process or the machine stops. */
export async function writeStateFile(path: string, records: readonly InstanceRecord[]): Promise<void> {
  const temporary = `${path}.${process.pid}.tmp`;
  await mkdir(dirname(path), { recursive: true });
  await rm(temporary, { force: true });
  const file = await open(temporary, "wx", OWNER_ONLY);
  try {
    const checksum = createHash("sha256");
    let text = "";
    for (const entry of [{ kind: KIND, format: FILE_FORMAT }, ...records]) {
      const line = JSON.stringify(entry);
      checksum.update(line);
      text += `${line}\n`;
      if (text.length < WRITE_CHARACTERS) continue;
      await file.writeFile(text);
      text = "";
    }
    await file.writeFile(`${text}${JSON.stringify({ sha256: checksum.digest("hex") })}\n`);
    await file.sync();
    await file.close();
    await rename(temporary, path);
  } catch (error) {
    await file.close();
    await rm(temporary, { force: true });
    throw error;
  }
}

/** Throws, saying what is wrong, unless the file is whole. */
export async function readStateFile(path: string): Promise<InstanceRecord[]> {
  const checksum = createHash("sha256");
  const entries: Record<string, unknown>[] = [];
  let isSealed = false;
  for await (const written of createInterface({ input: createReadStream(path), crlfDelay: Number.POSITIVE_INFINITY })) {
    // An editor or a copy tool may have added a byte-order mark, blank lines or CRs.
    const line = written.trim();
    if (!line) continue;
    const entry = parseLine(line, entries.length + 1);
    if (entries.length === 0 && entry.kind !== KIND) throw new Error("it is not a file of page instances");
    if (entries.length === 0 && entry.format !== FILE_FORMAT) {
      throw new Error(`its format is ${entry.format}, and this release reads ${FILE_FORMAT}`);
    }
    if (isSealed) throw new Error("it goes on after its last line");
    isSealed = "sha256" in entry;
    if (isSealed && entry.sha256 !== checksum.digest("hex")) throw new Error("its checksum does not match");
    if (isSealed) continue;
    checksum.update(line);
    entries.push(entry);
  }
  if (!isSealed) throw new Error("it is cut short");
  return entries.slice(1) as unknown as InstanceRecord[];
}

function parseLine(line: string, number: number): Record<string, unknown> {
  try {
    return { ...JSON.parse(line) };
  } catch {
    throw new Error(`line ${number} is not JSON`);
  }
}
