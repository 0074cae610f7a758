// What a page instance knows of its browser's cookies, and the changes that the browser has yet to fetch.
import type { ActionTree } from "../../../packages/protocol/actions.ts";
import type { UpdateFrame } from "../../../packages/protocol/frames.ts";
import type { JsonMap } from "../../../packages/protocol/json.ts";
import type { Cell } from "../../core/instance/cell.ts";
import type { Instance } from "../../core/instance/instance.ts";
import type { Part } from "../../core/instance/parts.ts";
import { newId } from "../../platform/id.ts";
import { type CookieChange, type Held, markOfReplaced, NOTHING_HELD, withChanges } from "./held.ts";

/** The changes of one turn. A socket cannot set cookies, so the browser is told the ticket's id and fetches them. */
export type Ticket = {
  readonly changes: readonly CookieChange[];
  /** Where the turn sends the browser, in case its own frame is lost. */
  readonly url?: string;
  /** The mark of the cookies that it replaces, if there were any. */
  readonly replaces?: string;
  /** Made up by the first request for it. Only a repeat of that request, whose reply was lost, has the same. */
  readonly claim?: string;
};

/** A browser that never confirms must not be able to keep `ctx.disconnect` waiting. */
const CONFIRM_WAIT_MS = 5000;

export class BrowserCookies implements Part {
  /** It is not stored, since each socket and request brings it anew. */
  held = NOTHING_HELD;
  /** By id. Each stays until the browser confirms that it has the cookies. */
  tickets: Map<string, Ticket> | undefined;
  readonly #instance: Instance;
  #waiting: Set<{ readonly id: string; finish(): void }> | undefined;

  /** A request or a socket has shown what the browser holds. */
  static learn({ page }: Instance, held: Held): void {
    const part = held === NOTHING_HELD ? page.findPart(BrowserCookies) : page.part(BrowserCookies);
    if (part)
      part.held = withChanges(
        held,
        [...(part.tickets?.values() ?? [])].flatMap(({ changes }) => changes),
      );
  }

  constructor(cell: Cell) {
    this.#instance = cell.instance;
  }

  get format(): number {
    return this.tickets?.size ? 2 : 1;
  }

  /** What waits for a confirmation cannot follow the instance to another process. */
  get pins(): boolean {
    return !!this.#waiting?.size;
  }

  toRecord(): JsonMap {
    return this.tickets?.size ? { tickets: Object.fromEntries(this.tickets) as JsonMap } : {};
  }

  /** Its frame goes ahead of the turn's own, which the browser holds back until it has the cookies. */
  issue(changes: readonly CookieChange[], actions: string | undefined): string {
    const last = (JSON.parse(actions ?? "[]") as ActionTree[]).findLast((action) => action.do === "navigate");
    const replaces = markOfReplaced(this.held, changes);
    const [id, ticket] = [newId(), { changes, ...(last && { url: last.url }), ...(replaces && { replaces }) }];
    this.tickets = (this.tickets ?? new Map()).set(id, ticket);
    this.held = withChanges(this.held, changes);
    if (this.#instance.delivery.hasJoined) this.#announce(id, ticket);
    return id;
  }

  /** After a join, since a snapshot leaves frames out. The browser passes over those that it has met. */
  announceAgain(): void {
    for (const [id, ticket] of this.tickets ?? []) if (!ticket.claim) this.#announce(id, ticket, true);
  }

  /** Undefined if there is no such ticket, or another request has had it. */
  redeem(id: string, claim: string): readonly CookieChange[] | undefined {
    const ticket = this.tickets?.get(id);
    if (!ticket || (ticket.claim ?? claim) !== claim) return undefined;
    this.tickets?.set(id, { ...ticket, claim });
    this.#instance.keeper?.changed();
    return ticket.changes;
  }

  /** The browser that made this claim has the cookies, so nothing can fetch them again. */
  confirm(id: string, claim: string): void {
    if (this.tickets?.get(id)?.claim !== claim) return;
    this.tickets.delete(id);
    this.#instance.keeper?.changed();
    for (const waiter of this.#waiting ?? []) if (waiter.id === id) waiter.finish();
  }

  whenConfirmed(id: string, run: () => void): void {
    const waiter = {
      id,
      finish: () => {
        cancel();
        this.#waiting?.delete(waiter);
        run();
      },
    };
    const cancel = this.#instance.runtime.clock.after(CONFIRM_WAIT_MS, waiter.finish);
    this.#waiting = (this.#waiting ?? new Set()).add(waiter);
    if (!this.tickets?.has(id)) waiter.finish();
  }

  #announce(ticket: string, { url }: Ticket, isLate?: true): void {
    const { id: page, delivery } = this.#instance;
    delivery.tell({ "wb:cookies": { page, ticket, url, isLate } } satisfies Partial<UpdateFrame>);
  }
}
