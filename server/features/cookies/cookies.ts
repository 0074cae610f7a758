// ctx.session, ctx.cookies and ctx.flash. Their changes commit with the turn.

import type { Turn } from "../../core/instance/turn.ts";
import type { Feature } from "../../core/runtime/feature.ts";
import { type CookieAccess, type CookieSource, cookiesIn, flashIn, sessionIn } from "./access.ts";
import { BrowserCookies, type Ticket } from "./browser-cookies.ts";
import { NOTHING_HELD } from "./held.ts";
import { Jar } from "./jar.ts";
import { changesOf, lentJar, TurnChanges } from "./turn-changes.ts";

declare module "../../core/methods/context.ts" {
  interface Context<Props> extends CookieAccess {}
}

function sourceOf(turn: Turn): CookieSource {
  const { trunk } = turn;
  const { page } = turn.instance;
  return {
    read() {
      const jar = (trunk.isOpen && lentJar(trunk)) || new Jar(page.findPart(BrowserCookies)?.held ?? NOTHING_HELD);
      return jar.read(turn.isOpen || trunk.isOpen ? changesOf(trunk) : []);
    },
    add(change) {
      if (!turn.isOpen) {
        const cure = "From a task or a stream, trigger a method that does it.";
        throw new TypeError(`Cookies, the session and the flash can change only while a handler runs. ${cure}`);
      }
      trunk.part(TurnChanges).add(turn, change);
    },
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
