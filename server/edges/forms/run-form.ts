// Makes the calls that the client would have made for a form.

import { File } from "node:buffer";
import { writeFile } from "node:fs/promises";
import type { ActionTree } from "../../../packages/protocol/actions.ts";
import { gatherFields } from "../../../packages/protocol/fields.ts";
import type { JsonMap } from "../../../packages/protocol/json.ts";
import type { Instance } from "../../core/instance/instance.ts";
import { currentOrigin } from "../../core/instance/trace-turn.ts";
import { startCall } from "../../core/runtime/call.ts";
import type { Jar } from "../../features/cookies/jar.ts";
import { lendJar } from "../../features/cookies/turn-changes.ts";
import { Files } from "../../features/uploads/files.ts";
import { checkFile, cleanName, rulesOf } from "../../features/uploads/rules.ts";
import { Refusal } from "../../platform/errors.ts";
import { checkParsed } from "../../values/check-parsed.ts";
import { attributeOf } from "../../values/html/scan.ts";
import { readNote } from "../render/live-form.ts";
import { typedIn } from "./submission.ts";

export interface FormCall {
  readonly addresses: readonly string[];
  readonly req: JsonMap;
  readonly files: readonly (readonly [field: string, file: File])[];
}

const MAX_METHODS = 10;

export function readCall(field: string, fields: Readonly<Record<string, unknown>>, maxDepth: number): FormCall {
  const unknown = new Refusal("bad_request", "This is not a form as the page rendered it. Load the page again.");
  const { tag, note } = readNote(field) ?? {};
  if (!tag || !note) throw unknown;
  const read = (name: string) => attributeOf(tag, name) ?? undefined;
  const addresses = read("wb-on-submit")?.match(/\S+/g) ?? [];
  if (addresses.length > MAX_METHODS) throw unknown;
  const texts = [...typedIn(fields)].flatMap(([name, all]) => all.map((text) => [name, text] as const));
  let req: JsonMap;
  try {
    const args = read("wb-args-submit");
    const given = {
      key: read("wb-key") ?? note[1] ?? undefined,
      value: gatherFields(texts),
      form: true,
      args: args && JSON.parse(args),
      channel: read("wb-channel"),
      method: read("wb-method"),
      element: `${note[0]}</form>`,
    };
    req = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  } catch {
    throw unknown;
  }
  const refusal = checkParsed(req, maxDepth, 1);
  if (refusal) throw refusal;
  const files = Object.entries(fields).flatMap(([name, given]) =>
    [given].flat().flatMap((value) => (value instanceof File ? [[name, value] as const] : [])),
  );
  return { addresses, req, files };
}

/** Resolves to the URL that the methods send the browser to, if any. It stops at the first that fails. */
export async function runForm(instance: Instance, jar: Jar, call: FormCall): Promise<string | undefined> {
  let url: string | undefined;
  for (const written of call.addresses) {
    const address = currentAddress(instance, written);
    const refusal = instance.delivery.rate.take();
    if (refusal) throw refusal;
    const uploads = call.files.length > 0 && { uploads: await keepFiles(instance, address, call.files) };
    await new Promise<void>((resolve, reject) => {
      const refused = startCall(
        instance,
        address,
        { ...call.req, ...uploads },
        {
          reportsFailure: true,
          origin: currentOrigin(),
          begin: (turn) => lendJar(turn, jar),
          takeActions(actions = "[]") {
            url = (JSON.parse(actions) as ActionTree[]).findLast((action) => action.do === "navigate")?.url ?? url;
          },
          done: (failure) => (failure ? reject(failure.error) : resolve()),
        },
      );
      if (refused) reject(refused);
    });
  }
  return url;
}

/** A component that started after its page has more to its id than it has in a new instance, which shows it at once. */
function currentAddress(instance: Instance, address: string): string {
  const [cell, name] = instance.resolve(address);
  const id = address.slice(name.length + 1);
  return cell
    ? address
    : (instance.cells.find((each) => each.id && id.startsWith(each.id))?.addressOf(name) ?? address);
}

async function keepFiles(instance: Instance, address: string, sent: FormCall["files"]): Promise<string[]> {
  const rules = rulesOf(instance, address);
  const checked = sent.map(([field, file], index) => {
    const claimed = {
      field,
      name: cleanName(file.name),
      type: file.type || "application/octet-stream",
      size: file.size,
    };
    const refusal = checkFile(rules, claimed, index + 1);
    if (refusal) throw refusal;
    return { claimed, file };
  });
  const files = instance.page.part(Files);
  const saved = [];
  for (const { claimed, file } of checked) {
    const path = await files.newPath();
    await writeFile(path, Buffer.from(await file.arrayBuffer()), { flag: "wx", mode: 0o600 });
    saved.push({ ...claimed, path });
  }
  return files.add(address, saved);
}
