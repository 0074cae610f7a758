// A double click or a reload posts a form again, and must not run its methods again.
import { createHash } from "node:crypto";
import type { CookieChange } from "../../features/cookies/held.ts";
import type { PublicError } from "../../platform/errors.ts";
import type { Reply } from "../transport/transport.ts";

export interface PostOutcome {
  readonly pageId?: string;
  readonly problem?: PublicError;
  /** Given in place of the page. */
  readonly reply?: Reply;
  readonly cookies?: readonly CookieChange[];
}

const MAX_KEPT = 10_000;
/** A second click drops the reply to the first, with its cookies. Any later, they may have been revoked. */
const SECOND_CLICK_MS = 10_000;

export class RecentPosts {
  readonly #posts = new Map<string, { outcome: Promise<PostOutcome>; doneAt?: number }>();
  readonly #now: () => number;

  constructor(now: () => number) {
    this.#now = now;
  }

  /** `post` has the form's hidden field, which differs for each rendering. One that was refused may run again. */
  async once(post: unknown, run: () => Promise<PostOutcome>): Promise<PostOutcome> {
    const key = createHash("sha256").update(JSON.stringify(post)).digest("base64url");
    const known = this.#posts.get(key);
    if (known) {
      const outcome = await known.outcome;
      if (this.#now() - (known.doneAt ?? this.#now()) < SECOND_CLICK_MS) return outcome;
      // After a redirect a reload posts nothing, so the user has gone back and means it.
      if (!outcome.reply) return { pageId: outcome.pageId };
    }
    const entry = { outcome: run(), doneAt: undefined as number | undefined };
    this.#posts.set(key, entry);
    const [oldest = ""] = this.#posts.keys();
    if (this.#posts.size > MAX_KEPT) this.#posts.delete(oldest);
    try {
      const outcome = await entry.outcome;
      entry.doneAt = this.#now();
      if (outcome.problem) this.#posts.delete(key);
      return outcome;
    } catch (error) {
      this.#posts.delete(key);
      throw error;
    }
  }
}
