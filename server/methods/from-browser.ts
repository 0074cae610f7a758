import { isList, type JsonMap } from "../../packages/protocol/json.ts";
import { Refusal } from "../errors.ts";
import type { Instance } from "../instance/instance.ts";
import { Files } from "../uploads/files.ts";
import { nestFields } from "./form.ts";
import type { AnyMethod, Req } from "./method.ts";

/** Turns the `req` of a frame into the one that a method sees. */
export function fromBrowser(sent: JsonMap, method: AnyMethod, instance: Instance): Partial<Req> {
  if (sent.form === undefined && sent.files === undefined && !method.uploads) return sent;
  // `files` holds paths on this machine, so a browser's own is never passed on.
  const { form, files: _, uploads, ...rest } = sent;
  const req: Partial<Req> = rest;
  if (form === true) req.value = nestFields(sent.value, instance.runtime.settings.limits.maxDepth);
  if (!method.uploads) return req;
  const ids = isList(uploads) ? uploads : [];
  if (ids.length > method.uploads.maxFiles) {
    throw new Refusal("too_many_files", `Choose at most ${method.uploads.maxFiles}.`);
  }
  return { ...req, files: ids.map((id) => (instance.files ?? new Files()).get(method.name, id)) };
}
