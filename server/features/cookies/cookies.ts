// ctx.session, ctx.cookies and ctx.flash. Their changes commit with the turn.
import type { Feature } from "../../core/instance/feature.ts";
import type { Turn } from "../../core/instance/turn.ts";
import { Refusal } from "../../platform/errors.ts";
import { type CookieAccess, type CookieSource, cookiesIn, flashIn, sessionIn } from "./access.ts";
import { BrowserCookies, type Ticket } from "./browser-cookies.ts";
import { type CookieChange, NOTHING_HELD } from "./held.ts";
import { Jar } from "./jar.ts";

declare module "../../core/methods/context.ts" {
  interface Context<Props> extends CookieAccess {}
}

const MAX_TICKETS = 100;

/** For the turns that answer a request: its jar. */
const lent = new WeakMap<Turn, Jar>();
/** By the turn that holds the mailbox. Each change names its own, which may be a branch that fails alone. */
const asked = new WeakMap<Turn, readonly (readonly [Turn, CookieChange])[]>();

/** The turn reads this jar, and its changes go there when it commits. */
export const lendJar = (turn: Turn, jar: Jar): void => void lent.set(turn, jar);

/** The changes that an open turn has asked for. */
export const changesOf = (trunk: Turn): CookieChange[] => (asked.get(trunk) ?? []).map(([, change]) => change);

/** Removes the changes of the turns that match, and returns them. */
function take(trunk: Turn, matches: (owner: Turn) => boolean): CookieChange[] {
  const all = asked.get(trunk) ?? [];
  asked.set(
    trunk,
    all.filter(([owner]) => !matches(owner)),
  );
  return all.filter(([owner]) => matches(owner)).map(([, change]) => change);
}

function sourceOf(turn: Turn): CookieSource {
  const { trunk } = turn;
  const { page } = turn.instance;
  const takeOwn = () => take(trunk, (owner) => owner === turn);
  return {
    read() {
      const jar = (trunk.isOpen && lent.get(trunk)) || new Jar(page.findPart(BrowserCookies)?.held ?? NOTHING_HELD);
      return jar.read(turn.isOpen || trunk.isOpen ? changesOf(trunk) : []);
    },
    add(change) {
      if (!turn.isOpen) {
        const cure = "From a task or a stream, trigger a method that does it.";
        throw new TypeError(`Cookies, the session and the flash can change only while a handler runs. ${cure}`);
      }
      if (!asked.has(trunk)) prepare(trunk);
      asked.set(trunk, [...(asked.get(trunk) ?? []), [turn, change]]);
      turn.onDrop(takeOwn);
      // A component with `loading` commits later than the turn that showed it.
      turn.onCommit(() => {
        const late = takeOwn();
        if (late.length > 0) page.part(BrowserCookies).issue(late, undefined);
      });
    },
  };
}

function prepare(trunk: Turn): void {
  const jar = lent.get(trunk);
  const browser = trunk.instance.page.part(BrowserCookies);
  if (!jar && (browser.tickets?.size ?? 0) >= MAX_TICKETS) {
    throw new Refusal("queue_full", `The browser has yet to fetch ${MAX_TICKETS} changes of its cookies.`);
  }
  trunk.beforeFrame = (actions) => {
    const changes = take(trunk, (owner) => !owner.isOpen);
    if (jar) jar.add(...changes);
    else if (changes.length > 0) {
      const id = browser.issue(changes, actions);
      trunk.whenFetched = (run) => browser.whenConfirmed(id, run);
    }
  };
}

export const cookies: Feature = {
  context: {
    session: (turn) => sessionIn(sourceOf(turn), turn.instance.runtime.settings),
    cookies: (turn) => cookiesIn(sourceOf(turn)),
    flash: (turn) => flashIn(sourceOf(turn), turn.instance.runtime.settings),
  },
  restore(cell, { tickets }) {
    if (tickets) cell.part(BrowserCookies).tickets = new Map(Object.entries(tickets as Record<string, Ticket>));
    return true;
  },
};
