// The cookies of one request, and what is to change in them.
import type { Settings } from "../../core/settings.ts";
import type { MaybePromise } from "../../platform/maybe-promise.ts";
import { type CookieChange, changesSession, type Held, NOTHING_HELD, withChanges } from "./held.ts";
import type { Sealer } from "./sealing.ts";

declare module "../../core/settings.ts" {
  interface Settings {
    /** There when the app has `session`. */
    readonly sealer: Sealer | undefined;
  }
}

export class Jar {
  changes: readonly CookieChange[] = [];
  readonly #sent: Held;
  readonly #isDue: boolean;

  static open(header: string | undefined, { sealer }: Settings): MaybePromise<Jar> {
    if (!header) return new Jar(NOTHING_HELD);
    if (!sealer?.mayBeIn(header)) return new Jar({ ...NOTHING_HELD, header });
    return Promise.all([sealer.open("session", header), sealer.open("flash", header)]).then(
      ([session, flash]) => new Jar({ header, session: session?.data ?? {}, flash: flash?.data ?? {} }, session?.isDue),
    );
  }

  constructor(sent: Held, isDue = false) {
    this.#sent = sent;
    this.#isDue = isDue;
  }

  /** What the browser will hold once it has the changes. */
  get held(): Held {
    return withChanges(this.#sent, this.changes);
  }

  /** What handlers read. A flash stays for as long as its request does. */
  read(more: readonly CookieChange[] = []): Held {
    return withChanges(
      this.#sent,
      [...this.changes, ...more].filter(([kind]) => kind !== "shown"),
    );
  }

  add(...changes: CookieChange[]): void {
    this.changes = [...this.changes, ...changes];
  }

  /** Nobody saw the reply, so a flash that was read is kept for the next. */
  keepFlash(): void {
    this.changes = this.changes.filter(([kind]) => kind !== "shown");
  }

  /** A page load keeps the session alive, and moves it to the newest secret. */
  renew(): void {
    const [entry] = this.#isDue ? Object.entries(this.#sent.session) : [];
    if (entry) this.changes = [["put", ...entry], ...this.changes];
  }

  /** The Set-Cookie lines for the changes. */
  async toLines({ sealer, basePath }: Settings, isSecure: boolean): Promise<string[]> {
    const { held, changes } = this;
    const lines = changes.flatMap((change) =>
      change[0] === "cookie" ? change[1] + (change[2] && isSecure ? "; Secure" : "") : [],
    );
    const kinds = changes.map(([kind]) => kind);
    const isChanged = {
      session: changes.some(changesSession),
      flash: kinds.includes("flash") || kinds.includes("shown"),
    };
    for (const which of ["session", "flash"] as const) {
      if (sealer && isChanged[which]) lines.push(await sealer.lineFor(which, held[which], basePath || "/", isSecure));
    }
    return lines;
  }
}
