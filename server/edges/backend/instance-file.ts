// The file of memory({ file }): a header line, one record on each line, and a last line with a checksum of the rest.
import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { mkdir, open, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";
import type { InstanceRecord } from "../../core/runtime/record.ts";

const KIND = "wirebind-instances";
const FILE_FORMAT = 1;
const OWNER_ONLY = 0o600;
const WRITE_CHARACTERS = 1 << 20;

/** Either the old file or the whole new one is there afterwards, whenever the process or the machine stops. */
export async function writeInstanceFile(path: string, records: readonly InstanceRecord[]): Promise<void> {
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
export async function readInstanceFile(path: string): Promise<InstanceRecord[]> {
  const checksum = createHash("sha256");
  const entries: Record<string, unknown>[] = [];
  let isSealed = false;
  let number = 0;
  for await (const written of readLines(path)) {
    number++;
    // An editor or a copy tool may have added a byte-order mark, blank lines or CRs.
    const line = written.trim();
    if (!line) continue;
    const entry = parseLine(line, number);
    if (entries.length === 0 && entry.kind !== KIND) throw new Error("it is not a file of page instances");
    if (entries.length === 0 && entry.format !== FILE_FORMAT) {
      throw new Error(`its format is ${JSON.stringify(entry.format)}, and this release reads ${FILE_FORMAT}`);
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

/** Not node:readline, whose newer versions also end a line at U+2028 and U+2029, which JSON leaves as they are. */
async function* readLines(path: string): AsyncGenerator<string> {
  let begun = "";
  for await (const chunk of createReadStream(path, "utf8") as AsyncIterable<string>) {
    const lines = chunk.split(/\r\n?|\n/);
    lines[0] = begun + lines[0];
    begun = lines.pop() ?? "";
    yield* lines;
  }
  yield begun;
}

function parseLine(line: string, number: number): Record<string, unknown> {
  try {
    return { ...JSON.parse(line) };
  } catch {
    if (number === 1 && line.includes("{\0")) throw new Error("it is in UTF-16, not UTF-8");
    throw new Error(`line ${number} is not JSON`);
  }
}
