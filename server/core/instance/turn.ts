import type { JsonMap } from "../../../packages/protocol/json.ts";
import { quote, Refusal } from "../../platform/errors.ts";
import { andThen, type MaybePromise } from "../../platform/maybe-promise.ts";
import type { Context } from "../methods/context.ts";
import { type ChannelMessage, EVERYONE } from "../methods/message.ts";
import type { AnyMethod } from "../methods/method.ts";
import { callEvents } from "../observe.ts";
import type { Cell } from "./cell.ts";
import { HandlerContext } from "./context.ts";
import type { Instance } from "./instance.ts";
import type { LateChanges, TurnPart, TurnPartKind } from "./parts.ts";
import { StoreData, type StoreWrites } from "./store.ts";

const NO_PARTS: readonly TurnPart[] = [];

/**
 * One mailbox item's transaction. While it is open, what the handler asks for is held back. Its context outlives it:
 * after a commit the same requests take effect at once, and after a failure they are dropped.
 */
export class Turn {
  readonly instance: Instance;
  /** Whose state, triggers and channels its handler acts on. */
  readonly cell: Cell;
  /** The state that its handler gets. */
  readonly state: JsonMap;
  /** The name of the method, when a browser called it directly. */
  calledByBrowser: string | undefined;
  /** The method that it runs, if it runs one. */
  method: AnyMethod | undefined;
  /** Its method has returned `redirect()`. */
  redirects = false;
  /** 0 while nobody listens for calls, which spares reading the clock. */
  readonly startedAt = callEvents.hasSubscribers ? performance.now() : 0;
  /** By `performance.now()`: when it will time out. Undefined until it has had to wait. */
  endsAt: number | undefined;
  /** Set once it has failed. */
  failure: { readonly error: unknown } | undefined;
  #parts = NO_PARTS;
  #phase: "open" | "committed" | "dropped" = "open";
  #context: Context | undefined;
  #effects: (() => void)[] | undefined;
  #undoings: (() => void)[] | undefined;
  #writes: StoreWrites | undefined;
  /** Channels to join (true) or leave (false). */
  #memberships: Map<string, boolean> | undefined;
  #abort: AbortController | undefined;
  #signal: AbortSignal | undefined;
  readonly #parent: Turn | undefined;
  #isMember = false;
  /** With whether each has been joined. */
  #branches: Map<Turn, boolean> | undefined;

  constructor(cell: Cell, state = cell.state, parent?: Turn) {
    this.instance = cell.instance;
    this.cell = cell;
    this.state = state;
    this.#parent = parent;
  }

  get isOpen(): boolean {
    return this.#phase === "open";
  }

  /** The turn of the mailbox item that this one is part of. */
  get trunk(): Turn {
    return this.#parent && !this.#isMember ? this.#parent.trunk : this;
  }

  /** A branch that is a trunk itself, for one of several mailbox items that run together. */
  member(cell: Cell, state: JsonMap): Turn {
    const member = this.branch(cell, state);
    member.#isMember = true;
    return member;
  }

  /** Lets go of its members, and of the writes that it has lent them. */
  dissolve(): void {
    this.#writes = this.#branches = undefined;
  }

  /** A turn within this one, for another cell. It fails with this one, and commits with it only once joined. */
  branch(cell: Cell, state?: JsonMap): Turn {
    const branch = new Turn(cell, state, this);
    this.#branches = (this.#branches ?? new Map()).set(branch, false);
    return branch;
  }

  /** Takes in a branch whose handler has succeeded. */
  join(branch: Turn): void {
    if (!this.isOpen) return;
    this.copyWrites(branch);
    this.adopt(branch);
  }

  /** The first half of `join`, which leaves the branch as it is. It may be that of an earlier turn. */
  copyWrites(branch: Turn): void {
    for (const [key, json] of branch.#writes ?? []) this.writeStore(key, () => json);
  }

  /** The second half: from now on the branch commits or fails with this turn. */
  adopt(branch: Turn): void {
    this.#branches = (this.#branches ?? new Map()).set(branch, true);
    branch.#writes = undefined;
  }

  /** Made on demand: a broadcast runs no handler. */
  get context(): Context {
    this.#context ??= new HandlerContext(this);
    return this.#context;
  }

  set context(context: Context) {
    this.#context = context;
  }

  get signal(): AbortSignal {
    this.#abort ??= new AbortController();
    this.#signal ??= AbortSignal.any([this.#abort.signal, this.cell.background.lendSignal()]);
    return this.#signal;
  }

  findPart<Made extends object>(Kind: TurnPartKind<Made>): Made | undefined {
    for (const part of this.#parts) if (part instanceof Kind) return part;
    return undefined;
  }

  /** Its part of this kind, which is made if it has none. */
  part<Made extends object>(Kind: TurnPartKind<Made>): Made {
    const found = this.findPart(Kind);
    if (found) return found;
    const made = new Kind(this);
    this.#parts = [...this.#parts, made];
    return made;
  }

  checkFirstState(state: JsonMap): void {
    for (const part of this.#parts) part.checkFirstState?.(state);
  }

  /** Runs the last steps of its parts, one after another. Undefined if none has one. */
  lastSteps(): MaybePromise<LateChanges> | undefined {
    let sum: MaybePromise<LateChanges> | undefined;
    for (const part of this.#parts) {
      if (!part.lastStep) continue;
      sum = andThen(sum ?? [], (earlier) => andThen(part.lastStep?.() ?? [], (late) => [...earlier, ...late]));
    }
    return sum;
  }

  get sendsAhead(): boolean {
    return this.#parts.some((part) => part.beforeFrame);
  }

  /** Its members share its frame, so their parts send too. */
  sendAhead(actions: string | undefined): void {
    if (this.#branches) for (const branch of this.#branches.keys()) if (branch.#isMember) branch.sendAhead(actions);
    for (const part of this.#parts) part.beforeFrame?.(actions);
  }

  /** Runs once the browser has all that the turn has left for it to fetch. */
  whenFetched(run: () => void, parts = this.#parts): void {
    const [first, ...rest] = parts.filter((part) => part.whenFetched);
    if (first) first.whenFetched?.(() => this.whenFetched(run, rest));
    else run();
  }

  onCommit(effect: () => void): void {
    if (this.#phase === "committed") effect();
    else if (this.#phase === "open") {
      this.#effects ??= [];
      this.#effects.push(effect);
    }
  }

  onDrop(effect: () => void): void {
    if (this.#phase === "committed") return;
    if (this.#phase === "dropped") effect();
    else {
      this.#undoings ??= [];
      this.#undoings.push(effect);
    }
  }

  publish(message: ChannelMessage): void {
    this.onCommit(() => this.instance.publish(message));
  }

  readStore(key: string): string | null {
    const written = this.#writes?.get(key);
    if (written !== undefined) return written;
    return this.#parent ? this.#parent.readStore(key) : (this.instance.store?.entries.get(key) ?? null);
  }

  writeStore(key: string, change: (json: string | null) => string | null): string | null {
    const json = change(this.readStore(key));
    this.#writes ??= new Map();
    this.#writes.set(key, json);
    if (this.#phase !== "committed") return json;
    this.#applyWrites();
    this.instance.keeper?.changed();
    // A task or a stream wrote while a handler holds its own value for the key. That commit must not undo this write.
    const open = this.instance.turn;
    if (!open) return json;
    let latest = json;
    for (const turn of [open, ...(open.#branches?.keys() ?? [])]) {
      if (turn.#writes?.has(key)) latest = turn.writeStore(key, change);
    }
    return latest;
  }

  channels(): string[] {
    const names = new Set(this.cell.channelNames());
    for (const [name, member] of this.#memberships ?? []) member ? names.add(name) : names.delete(name);
    return [...names];
  }

  setMembership(channel: string, member: boolean): void {
    if ((channel === EVERYONE && !this.cell.id) || this.#phase === "dropped") return;
    const { channels, settings } = this.instance.runtime;
    const { maxChannels } = settings.limits;
    const joined = member ? this.channels() : [];
    if (joined.length > maxChannels && !joined.includes(channel)) {
      throw new Refusal("too_many_channels", `Cannot join ${quote(channel)}: maxChannels is ${maxChannels}.`);
    }
    this.#memberships ??= new Map();
    this.#memberships.set(channel, member);
    if (this.#phase === "committed") this.#settleMemberships();
    // Listen from now, so that what is published while an async handler loads its data waits in the mailbox.
    else if (member) channels.add(channel, this.cell);
  }

  commit(): void {
    this.#phase = "committed";
    if (this.#writes) this.#applyWrites();
    if (this.#memberships) this.#settleMemberships();
    if (this.#branches) for (const [branch, isJoined] of this.#branches) if (isJoined) branch.commit();
  }

  /** Runs what `commit` made due. It comes after the turn's own frame, so that the caller hears first. */
  runEffects(): void {
    const effects = this.#effects;
    this.#effects = undefined;
    if (effects) for (const effect of effects) effect();
    if (this.#branches) for (const [branch, isJoined] of this.#branches) if (isJoined) branch.runEffects();
    this.#branches = undefined;
  }

  drop(reason: unknown): void {
    this.#phase = "dropped";
    this.#effects = this.#writes = undefined;
    this.#settleMemberships();
    this.#abort ??= new AbortController();
    this.#abort.abort(reason);
    for (const effect of this.#undoings?.splice(0) ?? []) effect();
    for (const branch of this.#branches?.keys() ?? []) branch.drop(reason);
  }

  #applyWrites(): void {
    this.instance.store ??= new StoreData();
    if (this.#writes) this.instance.store.apply(this.#writes);
    this.#writes = undefined;
  }

  #settleMemberships(): void {
    for (const [channel, member] of this.#memberships ?? []) {
      this.cell.setMembership(channel, this.#phase === "committed" ? member : this.cell.isIn(channel));
    }
    this.#memberships = undefined;
  }
}
