// The changes of cookies that one turn asks for. At its commit they go into a response, or to the browser as a ticket.
import type { TurnPart } from "../../core/instance/parts.ts";
import type { Turn } from "../../core/instance/turn.ts";
import { Refusal } from "../../platform/errors.ts";
import { BrowserCookies } from "./browser-cookies.ts";
import type { CookieChange } from "./held.ts";
import type { Jar } from "./jar.ts";

const MAX_TICKETS = 100;

/** A turn that answers a request has the jar of that request. */
class Loan {
  jar: Jar | undefined;
}

/** The turn reads this jar, and its changes go there when it commits. */
export function lendJar(turn: Turn, jar: Jar): void {
  turn.part(Loan).jar = jar;
}

export const lentJar = (trunk: Turn): Jar | undefined => trunk.findPart(Loan)?.jar;

/** The changes that an open turn has asked for. */
export const changesOf = (trunk: Turn): CookieChange[] => trunk.findPart(TurnChanges)?.changes ?? [];

export class TurnChanges implements TurnPart {
  readonly #jar: Jar | undefined;
  readonly #browser: BrowserCookies;
  /** Each change names the turn that asked for it, which may be a branch that fails alone. */
  #asked: { readonly owner: Turn; readonly change: CookieChange }[] = [];
  #ticket: string | undefined;

  constructor(trunk: Turn) {
    this.#jar = lentJar(trunk);
    this.#browser = trunk.instance.page.part(BrowserCookies);
    if (!this.#jar && (this.#browser.tickets?.size ?? 0) >= MAX_TICKETS) {
      throw new Refusal("queue_full", `The browser has yet to fetch ${MAX_TICKETS} changes of its cookies.`);
    }
  }

  get changes(): CookieChange[] {
    return this.#asked.map(({ change }) => change);
  }

  add(owner: Turn, change: CookieChange): void {
    const takeOwn = () => this.#take((other) => other === owner);
    this.#asked.push({ owner, change });
    owner.onDrop(takeOwn);
    // A component with `loading` commits later than the turn that showed it.
    owner.onCommit(() => {
      const late = takeOwn();
      if (late.length > 0) this.#browser.issue(late, undefined);
    });
  }

  beforeFrame(actions: string | undefined): void {
    const changes = this.#take((owner) => !owner.isOpen);
    if (this.#jar) this.#jar.add(...changes);
    else if (changes.length > 0) this.#ticket = this.#browser.issue(changes, actions);
  }

  whenFetched(run: () => void): void {
    if (this.#ticket) this.#browser.whenConfirmed(this.#ticket, run);
    else run();
  }

  /** Removes the changes of the turns that match, and returns them. */
  #take(matches: (owner: Turn) => boolean): CookieChange[] {
    const taken = this.#asked.filter(({ owner }) => matches(owner));
    this.#asked = this.#asked.filter(({ owner }) => !matches(owner));
    return taken.map(({ change }) => change);
  }
}
