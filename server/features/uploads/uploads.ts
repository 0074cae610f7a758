// The option `uploads` of a method, and `req.files`.
import { toText } from "../../../packages/protocol/bindings.ts";
import { CHECK_UPLOAD } from "../../../packages/protocol/frames.ts";
import { isList, type JsonMap, own } from "../../../packages/protocol/json.ts";
import { turnOf } from "../../core/instance/context.ts";
import { defineMethod } from "../../core/methods/method.ts";
import type { Feature } from "../../core/runtime/feature.ts";
import { Refusal } from "../../platform/errors.ts";
import { OBJECT } from "../../values/check-options.ts";
import { Disk } from "./disk.ts";
import { Files, type UploadedFile } from "./files.ts";
import { checkFile, cleanName, readUploadRules, rulesOf, type UploadRules } from "./rules.ts";

declare module "../../core/methods/method.ts" {
  interface Req<Value> {
    /** The finished uploads, for a method with the option `uploads`. */
    files?: readonly UploadedFile[];
  }
  interface MethodOptions<Value, ValueSchema, ArgsSchema> {
    /** Lets the method take files, within these limits. */
    uploads?: Partial<UploadRules>;
  }
  interface MethodFor<State> {
    readonly uploads: UploadRules | undefined;
  }
}

/** Refuses files before a byte of them is sent. The upload itself is checked again. */
const checkUpload = defineMethod(CHECK_UPLOAD, (_state: object, { method = "", value }, ctx) => {
  const rules = rulesOf(turnOf(ctx).instance, method);
  for (const [index, file] of (isList(value) ? value : []).entries()) {
    const text = (key: string) => toText(own(file, key));
    // A browser sends a file of no known type as this.
    const type = text("type") || "application/octet-stream";
    const refusal = checkFile(
      rules,
      { field: text("field"), name: cleanName(text("name")), type, size: Number(text("size")) },
      index + 1,
    );
    if (refusal) throw refusal;
  }
});

export const uploads: Feature = {
  service: Disk,
  methods: [checkUpload],
  methodOptions: { uploads: { rule: OBJECT, read: (given, owner) => readUploadRules(owner, given) } },
  readRequest(sent, method, cell) {
    if (sent.files === undefined && !method.uploads) return sent;
    // `files` holds paths on this machine, so a browser's own is never passed on.
    const { files: _, uploads: given, ...req } = sent;
    if (!method.uploads) return req;
    const ids = isList(given) ? given : [];
    if (ids.length > method.uploads.maxFiles) {
      throw new Refusal("too_many_files", `Choose at most ${method.uploads.maxFiles}.`);
    }
    const files = cell.instance.page.findPart(Files) ?? new Files(cell);
    return { ...req, files: ids.map((id): JsonMap => ({ ...files.get(cell.addressOf(method.name), id) })) };
  },
};
