// The cookies of one request, and what is to change in them.
import type { Settings } from "../../core/settings.ts";
import type { MaybePromise } from "../../platform/maybe-promise.ts";
import { type CookieChange, changesSession, type Held, NOTHING_HELD, withChanges } from "./held.ts";
import type { Overlap } from "./overlaps.ts";
import type { Opened, Sealer } from "./sealing.ts";

declare module "../../core/settings.ts" {
  interface Settings {
    /** There when the app has `session`. */
    readonly sealer: Sealer | undefined;
  }
}

/** A session that was sealed longer ago than this may be in a request or a reply that is still on its way. */
const JUST_SEALED_MS = 10_000;

const isEmpty = (session: Held["session"]) => Object.keys(session).length === 0;

export class Jar {
  changes: readonly CookieChange[] = [];
  readonly #sent: Held;
  readonly #opened: Opened | undefined;
  /** The time of the browser's last sign-out. */
  readonly #endedAt: number;
  /** The time of this request's sign-out, or of the moment before the session that it begins. */
  #turnedAt: number | undefined;
  #renews = false;
  #overlap: Overlap | undefined;
  #changesBefore = 0;
  /** No other process answers requests. */
  #isAlone = false;

  static open(header: string | undefined, { sealer }: Settings): MaybePromise<Jar> {
    if (!header) return new Jar(NOTHING_HELD);
    if (!sealer?.mayBeIn(header)) return new Jar({ ...NOTHING_HELD, header });
    return Promise.all([sealer.open("session", header), sealer.open("flash", header)]).then(
      ([session, flash]) =>
        new Jar({ header, session: session?.data ?? {}, flash: flash?.data ?? {} }, session, sealer.endedAt(header)),
    );
  }

  constructor(sent: Held, opened?: Opened, endedAt = 0) {
    this.#sent = sent;
    this.#opened = opened;
    this.#endedAt = endedAt;
  }

  /** Counts the request as under way for its session, until the function that this returns is called. */
  enter({ sealer }: Settings, isOnlyProcess: boolean): (() => void) | undefined {
    const begunAt = this.#opened?.begunAt;
    if (!sealer || begunAt === undefined) return undefined;
    this.#overlap = sealer.overlaps.enter(begunAt);
    this.#changesBefore = this.#overlap.changes;
    this.#isAlone = isOnlyProcess;
    return () => sealer.overlaps.leave(begunAt);
  }

  get hasChanges(): boolean {
    return this.changes.length > 0 || this.#renews;
  }

  /** When the session began that the browser will hold. A new one is later than any sign-out, whatever the clocks say. */
  get begunAt(): number {
    return this.#opened && !this.#signsOut ? this.#opened.begunAt : this.#turningPoint + 1;
  }

  get #turningPoint(): number {
    this.#turnedAt ??= Math.max(Date.now(), this.#endedAt, this.#opened?.begunAt ?? 0);
    return this.#turnedAt;
  }

  get #signsOut(): boolean {
    return !!this.#opened && (this.changes.some(([kind]) => kind === "clear") || isEmpty(this.held.session));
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
    this.#renews = !!this.#opened?.isDue;
  }

  /** The Set-Cookie lines for the changes. */
  async toLines({ sealer, basePath }: Settings, isSecure: boolean): Promise<string[]> {
    const { held, changes } = this;
    const lines = changes.flatMap((change) =>
      change[0] === "cookie" ? change[1] + (change[2] && isSecure ? "; Secure" : "") : [],
    );
    if (!sealer) return lines;
    const path = basePath || "/";
    const isChanged = changes.some(changesSession);
    // A renewal would undo what another request has changed meanwhile.
    if (isChanged || (this.#renews && (this.#overlap?.changes ?? 0) === this.#changesBefore)) {
      if (isChanged && this.#overlap) this.#overlap.changes++;
      lines.push(await sealer.lineFor("session", held.session, path, isSecure, this.begunAt));
    }
    if (this.#signsOut && this.#mayBeOvertaken) lines.push(sealer.lineForEnd(this.#turningPoint, path, isSecure));
    if (changes.some(([kind]) => kind === "flash" || kind === "shown")) {
      lines.push(await sealer.lineFor("flash", held.flash, path, isSecure));
    }
    return lines;
  }

  /** Whether the late reply to another request could bring the session back. If not, a sign-out leaves no cookie. */
  get #mayBeOvertaken(): boolean {
    const { isDue, sealedAt } = this.#opened as Opened;
    return isDue || Date.now() - sealedAt > JUST_SEALED_MS || this.#overlap?.requests !== 1 || !this.#isAlone;
  }
}
