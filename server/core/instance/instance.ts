import { equal, type JsonMap } from "../../../packages/protocol/json.ts";
import type { Identity } from "../../values/identity.ts";
import { Delivery, type Sender } from "../delivery/delivery.ts";
import { Mailbox } from "../mailbox/mailbox.ts";
import type { Params } from "../methods/context.ts";
import type { Behaviour } from "../methods/live.ts";
import type { ChannelMessage } from "../methods/message.ts";
import { Cell } from "./cell.ts";
import { announceConnection } from "./on-connect.ts";
import type { Presenter } from "./parts.ts";
import type { Keeper } from "./storage.ts";
import type { StoreData } from "./store.ts";
import type { Surroundings } from "./surroundings.ts";
import type { Turn } from "./turn.ts";
import type { Work } from "./work.ts";

/** "leaving" and "moved" are the way out to a backend, for an instance that goes on in another process. */
export type Phase = "attached" | "detached" | "asleep" | "leaving" | "moved" | "ended";

/** Where it takes room in a backend, a page whose browser should have joined at once is kept no longer than this. */
const UNJOINED_TTL_MS = 300_000;

/** What an instance is made from. */
export interface Origin {
  readonly behaviour: Behaviour;
  readonly url: string;
  readonly params: Params;
  readonly identity: Identity;
  readonly address?: string;
}

/** One load of a page in one tab: its cells, its store, and the mailbox through which they change. */
export class Instance implements Sender {
  readonly id: string;
  readonly runtime: Surroundings;
  url: string;
  params: Params;
  identity: Identity;
  /** Where its browser was last heard from. It is not stored, since each socket and request brings it anew. */
  address: string;
  /** The page's own state and methods. */
  readonly page: Cell;
  /** The cells of its components, by id. */
  others: Map<string, Cell> | undefined;
  presenter: Presenter | undefined;
  readonly mailbox: Mailbox<Work>;
  readonly delivery: Delivery;
  /** Only the registry moves it. */
  phase: Phase = "detached";
  lastUsedAt: number;
  /** Requests and streams under way. While there are any, it neither sleeps nor expires. */
  holds = 0;
  /** Made for one request: it has no state, and nothing can find it. */
  isTemporary = false;
  /** Set where the backend stores each change. */
  keeper: Keeper | undefined;
  store: StoreData | undefined;
  /** The turn that holds the mailbox. */
  turn: Turn | undefined;

  constructor(id: string, runtime: Surroundings, origin: Origin) {
    this.id = id;
    this.runtime = runtime;
    this.lastUsedAt = runtime.clock.now();
    this.url = origin.url;
    this.params = origin.params;
    this.identity = origin.identity;
    this.address = origin.address ?? "";
    this.page = new Cell(this, origin.behaviour);
    this.mailbox = new Mailbox(runtime.scheduler);
    this.delivery = new Delivery(this);
  }

  get cells(): Cell[] {
    return this.others ? [this.page, ...this.others.values()] : [this.page];
  }

  /** Its owner has come back with other details, or its first response has changed who that is. */
  identify(identity: Identity): void {
    if (equal(this.identity, identity)) return;
    this.identity = identity;
    // Views run again when this object is another.
    this.params = { ...this.params };
  }

  add(cell: Cell): void {
    this.others ??= new Map();
    this.others.set(cell.id, cell);
  }

  /** The cell that the address of a method names, undefined if it has gone, and the method's own name. */
  resolve(address: string): [cell: Cell | undefined, name: string] {
    const at = this.presenter && !this.page.behaviour.methods.has(address) ? address.lastIndexOf("@") : -1;
    return at < 0 ? [this.page, address] : [this.others?.get(address.slice(at + 1)), address.slice(0, at)];
  }

  get isAwake(): boolean {
    return this.phase === "attached" || this.phase === "detached";
  }

  /** It has neither ended nor set off for another process. */
  get isResident(): boolean {
    return this.isAwake || this.phase === "asleep";
  }

  /** Its browser is attached or waits for a reply, so it does not age. */
  get isInUse(): boolean {
    return this.phase === "attached" || this.holds > 0;
  }

  /** Its browser has not been heard from since the page was loaded. */
  get isUnused(): boolean {
    return this.runtime.registry.unused.has(this);
  }

  /** How long it is kept after its last use. */
  get ttlMs(): number {
    const { registry, settings } = this.runtime;
    const isShortLived = this.keeper && this.phase !== "attached" && registry.unused.needsSocket(this);
    return isShortLived ? Math.min(settings.ttlMs, UNJOINED_TTL_MS) : settings.ttlMs;
  }

  /** Code that is running here depends on it, so it cannot move to another process. */
  get isPinned(): boolean {
    return this.holds > 0 || this.cells.some((cell) => cell.isPinned);
  }

  /** All that the browser holds. */
  snapshot(): JsonMap {
    return this.presenter ? { ...this.page.shown, ...this.presenter.snapshot() } : this.page.shown;
  }

  publish(message: ChannelMessage): void {
    (this.keeper ?? this.runtime.backend).publish(message);
  }

  /** Notes that the page has missed something. False if that was known. */
  noteLoss(): boolean {
    const { delivery } = this;
    if (delivery.lost) return false;
    delivery.lost = true;
    if (delivery.link) {
      this.mailbox.whenIdle().then(() => {
        if (!delivery.link || !delivery.lost) return;
        delivery.lost = false;
        announceConnection(this.cells, true);
      });
    }
    return true;
  }

  /** Notes that work was dropped. Logged once until the page has been told. */
  overflow(): void {
    if (!this.noteLoss()) return;
    this.runtime.settings.logger.warn(
      { pageId: this.id, code: "queue_full" },
      "queue_full: a page instance has maxQueue triggers and channel messages waiting, so more were dropped.",
    );
  }

  logFailure(source: string, error: unknown): void {
    this.runtime.settings.logger.error({ err: error, pageId: this.id }, `${source} failed.`);
  }
}
