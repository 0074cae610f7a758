// What a page instance knows of its browser's cookies, and the changes that the browser has yet to fetch.
import type { ActionTree } from "../../../packages/protocol/actions.ts";
import type { UpdateFrame } from "../../../packages/protocol/frames.ts";
import type { JsonMap } from "../../../packages/protocol/json.ts";
import type { Cell } from "../../core/instance/cell.ts";
import type { Part } from "../../core/instance/feature.ts";
import type { Instance } from "../../core/instance/instance.ts";
import { newId } from "../../platform/id.ts";
import { type CookieChange, type Held, NOTHING_HELD, withChanges } from "./held.ts";

/** The changes of one turn. A socket cannot set cookies, so the browser is told the ticket's id and fetches them. */
export type Ticket = {
  readonly changes: readonly CookieChange[];
  /** Where the turn sends the browser, in case its own frame is lost. */
  readonly url?: string;
  /** Made up by the first request for it. Only a repeat of that request, whose reply was lost, has the same. */
  readonly claim?: string;
};

export class BrowserCookies implements Part {
  /** It is not stored, since each socket and request brings it anew. */
  held = NOTHING_HELD;
  /** By id. Each stays until the browser confirms that it has the cookies. */
  tickets: Map<string, Ticket> | undefined;
  readonly #instance: Instance;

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

  toRecord(): JsonMap {
    return this.tickets?.size ? { tickets: Object.fromEntries(this.tickets) as JsonMap } : {};
  }

  /** Its frame goes ahead of the turn's own, which the browser holds back until it has the cookies. */
  issue(changes: readonly CookieChange[], actions: string | undefined): void {
    const last = (JSON.parse(actions ?? "[]") as ActionTree[]).findLast((action) => action.do === "navigate");
    const [id, ticket] = [newId(), { changes, ...(last && { url: last.url }) }];
    this.tickets = (this.tickets ?? new Map()).set(id, ticket);
    this.held = withChanges(this.held, changes);
    if (this.#instance.delivery.hasJoined) this.#announce(id, ticket);
  }

  /** After a join, since a snapshot leaves frames out. The browser passes over those that it has met. */
  announceAgain(): void {
    for (const [id, ticket] of this.tickets ?? []) this.#announce(id, ticket, true);
  }

  /** Undefined if there is no such ticket, or another request has had it. */
  redeem(id: string, claim: string): readonly CookieChange[] | undefined {
    const ticket = this.tickets?.get(id);
    if (!ticket || (ticket.claim ?? claim) !== claim) return undefined;
    this.tickets?.set(id, { ...ticket, claim });
    this.#instance.keeper?.changed();
    return ticket.changes;
  }

  #announce(ticket: string, { url }: Ticket, isLate?: true): void {
    const { id: page, delivery } = this.#instance;
    delivery.tell({ "wb:cookies": { page, ticket, url, isLate } } satisfies Partial<UpdateFrame>);
  }
}
