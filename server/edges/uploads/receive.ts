// POST /_wb/upload?method=NAME: streams a multipart body into temporary files. A call over the socket then names them.

import { PAGE_HEADER } from "../../../packages/protocol/frames.ts";
import { Files } from "../../features/uploads/files.ts";
import { rulesOf } from "../../features/uploads/rules.ts";
import { EXPIRED, GUARDED, Refusal } from "../../platform/errors.ts";
import { readQuery } from "../../values/query.ts";
import type { ServerRuntime } from "../backend/server-runtime.ts";
import { findInstance } from "../backend/server-runtime.ts";
import { header, JSON_TYPE } from "../http/replies.ts";
import type { Visitor } from "../http/visitor.ts";
import type { Reply } from "../transport/transport.ts";
import { saveParts } from "./save-parts.ts";

const MAX_AT_ONCE = 6;

export async function receiveUpload(runtime: ServerRuntime, visitor: Visitor, query: string): Promise<Reply> {
  const { request, identity } = visitor;
  const instance = await findInstance(runtime, header(request, PAGE_HEADER) ?? "", identity, "request");
  if (!instance) throw EXPIRED;
  if ("answer" in instance) return instance.answer(request);
  const { guards } = instance.page.behaviour;
  if (guards && !(await guards.allows(visitor, instance.params, instance.url))) throw GUARDED;

  const method = String(readQuery(query).method ?? "");
  const rules = rulesOf(instance, method);
  const refusal = instance.delivery.rate.take();
  if (refusal) throw refusal;
  const files = instance.page.part(Files);
  if (files.receiving >= MAX_AT_ONCE) {
    throw new Refusal("queue_full", `A page instance can send ${MAX_AT_ONCE} uploads at once.`);
  }

  runtime.registry.renew(instance);
  const release = runtime.registry.hold(instance);
  files.receiving++;
  try {
    const received = await saveParts(request, rules, files, instance.page.background.signal);
    return {
      status: 200,
      headers: { "content-type": JSON_TYPE },
      body: JSON.stringify(files.add(method, received)),
    };
  } finally {
    files.receiving--;
    release();
    // An instance with files cannot move to another process, and a failed upload should not cost it that.
    if (files.isEmpty) {
      instance.page.removePart(files);
      await files.cleanUp();
    }
  }
}
