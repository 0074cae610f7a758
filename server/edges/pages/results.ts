import { isScriptUrl } from "../../../packages/protocol/attributes.ts";
import { withBasePath } from "../../../packages/protocol/base-path.ts";
import { describe } from "../../platform/errors.ts";
import { Outcome, type Redirect } from "../../values/outcome.ts";
import type { ServerSettings } from "../backend/server-runtime.ts";
import { isHtmx, NO_SWAP, VARY_BY_HTMX } from "../http/replies.ts";
import type { HttpRequest, Reply } from "../transport/transport.ts";

/** What a result needs to know to become a reply. */
export interface Occasion {
  readonly isHtmx: boolean;
  readonly basePath: string;
  /** The path and query of the page that asked. */
  readonly pageUrl: string;
}

export function occasionOf(request: HttpRequest, { basePath }: ServerSettings, pageUrl = request.url): Occasion {
  return { isHtmx: isHtmx(request), basePath, pageUrl };
}

export class NotFound extends Outcome {}

export class Instruction extends Outcome {
  readonly toReply: (occasion: Occasion) => Reply;

  constructor(toReply: (occasion: Occasion) => Reply) {
    super();
    this.toReply = (occasion) => {
      const reply = toReply(occasion);
      return { ...reply, headers: { ...reply.headers, ...VARY_BY_HTMX } };
    };
  }
}

/**
 * Changes nothing on the page. An empty string, by contrast, clears the target.
 *
 * @example
 * actions: { seen: (params, ctx) => { ctx.store.put("seen", params.id); return empty(); } }
 */
export function empty(): Outcome {
  return new Instruction((occasion) => ({ status: 200, headers: occasion.isHtmx ? NO_SWAP : {} }));
}

/**
 * Sends the browser elsewhere, from `mount`, a method, a page action or a guard, which may return it or throw it.
 * A path from the root gets the base path, unless it has it.
 *
 * @example
 * mount: (_params, ctx) => (ctx.identity ? loadOrders() : redirect("/sign-in"))
 */
export function redirect(url: string | URL): Redirect {
  if (typeof url !== "string" && !(url instanceof URL)) {
    throw new TypeError(`redirect takes a URL, but got ${describe(url)}.`);
  }
  // A header holds only ASCII, and a line end in it would start another.
  const target = String(url)
    .trim()
    .replace(/[^!-~]+/g, (text) => encodeURI(Buffer.from(text).toString()));
  if (isScriptUrl("href", target)) {
    throw new TypeError(`redirect cannot go to a script URL, but got ${describe(target)}.`);
  }
  const instruction = new Instruction((occasion): Reply => {
    const location = withBasePath(target, occasion.basePath);
    return occasion.isHtmx
      ? { status: 200, headers: { "hx-redirect": location } }
      : { status: 303, headers: { location } };
  });
  return Object.assign(instruction, { location: target });
}

/**
 * Loads the calling page again.
 *
 * @example
 * actions: { clear: async () => { await emptyCart(); return refresh(); } }
 */
export function refresh(): Outcome {
  return new Instruction((occasion) =>
    occasion.isHtmx
      ? { status: 200, headers: { "hx-refresh": "true" } }
      : // Two leading slashes would name another site.
        (redirect(occasion.pageUrl.replace(/^[/\\]*/, "/")) as Outcome as Instruction).toReply(occasion),
  );
}

/**
 * Answers 404, with the app's `404` page where a page was asked for.
 *
 * @example
 * mount: (params) => findUser(params.id) ?? notFound()
 */
export function notFound(): Outcome {
  return new NotFound();
}
