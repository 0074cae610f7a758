// Once a Node server has an "upgrade" listener, it stops parsing at the head of any request with an Upgrade header, and
// the body is lost. Node 20 has no setting for this, but it goes by the request's `upgrade`, which a subclass can answer.
import type { IncomingMessage, Server } from "node:http";

const ASKED = Symbol("asked for an upgrade");

export function choosingUpgrades(
  Base: typeof IncomingMessage,
  isWanted: (incoming: IncomingMessage) => boolean,
): typeof IncomingMessage {
  return class extends Base {
    // Not a private field, since the base class sets `upgrade` before those exist.
    declare [ASKED]: boolean;

    get upgrade(): boolean {
      return this[ASKED] && (this.method === "CONNECT" || isWanted(this));
    }

    set upgrade(asked: boolean) {
      this[ASKED] = asked;
    }
  };
}

/** The same for a server that exists, which keeps its `IncomingMessage` option under a symbol. Returns the way back. */
export function chooseUpgradesOf(server: Server, isWanted: (incoming: IncomingMessage) => boolean): () => void {
  const key = Object.getOwnPropertySymbols(server).find(({ description }) => description === "IncomingMessage");
  if (!key) return () => {};
  const Base = Reflect.get(server, key);
  const Chooser = choosingUpgrades(Base, isWanted);
  Reflect.set(server, key, Chooser);
  return () => {
    if (Reflect.get(server, key) === Chooser) Reflect.set(server, key, Base);
  };
}
