import { isScriptUrl } from "../../packages/protocol/attributes.ts";
import { withBasePath } from "../../packages/protocol/base-path.ts";
import { describe } from "../errors.ts";
import type { Reply } from "../transport/transport.ts";

/** What a result needs to know to become a reply. */
export interface Occasion {
  readonly isHtmx: boolean;
  readonly basePath: string;
  /** The path and query of the page that asked. */
  readonly pageUrl: string;
}

/** A result made by `empty`, `redirect`, `refresh`, `notFound` or `stream`. */
export abstract class Outcome {
  // Makes the type nominal, so that no data of `mount` is taken for one.
  declare private readonly isOutcome: true;
}

export class NotFound extends Outcome {}

export class Instruction extends Outcome {
  readonly toReply: (occasion: Occasion) => Reply;

  constructor(toReply: (occasion: Occasion) => Reply) {
    super();
    this.toReply = toReply;
  }
}

/** Changes nothing on the page. An empty string, by contrast, clears the target. */
export function empty(): Outcome {
  return new Instruction(({ isHtmx }): Reply => ({ status: 200, headers: isHtmx ? { "hx-reswap": "none" } : {} }));
}

/** Sends the browser elsewhere. A path from the root gets the base path, unless it has it. */
export function redirect(url: string | URL): Outcome {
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
  return new Instruction(({ isHtmx, basePath }): Reply => {
    const location = withBasePath(target, basePath);
    return isHtmx ? { status: 200, headers: { "hx-redirect": location } } : { status: 303, headers: { location } };
  });
}

/** Loads the calling page again. */
export function refresh(): Outcome {
  return new Instruction((occasion) =>
    occasion.isHtmx
      ? { status: 200, headers: { "hx-refresh": "true" } }
      : // Two leading slashes would name another site.
        (redirect(occasion.pageUrl.replace(/^[/\\]*/, "/")) as Instruction).toReply(occasion),
  );
}

/** Answers 404, with the app's `404` page where a page was asked for. */
export function notFound(): Outcome {
  return new NotFound();
}
