// The request that opened a socket, as the page instance that it joins needs it.

import type { Instance } from "../../core/instance/instance.ts";
import type { Params } from "../../core/methods/context.ts";
import { BrowserCookies } from "../../features/cookies/browser-cookies.ts";
import { NOTHING_HELD } from "../../features/cookies/held.ts";
import { Jar } from "../../features/cookies/jar.ts";
import { QueryGate } from "../../features/navigation/navigation.ts";
import type { Identity } from "../../values/identity.ts";
import { addressOf } from "../http/client-address.ts";
import type { CallerDetails } from "../http/visitor.ts";
import { noBody } from "../transport/transport.ts";

export const UNKNOWN_CALLER: CallerDetails = { headers: {}, held: NOTHING_HELD };

const NEVER = new AbortController().signal;

/** Whether the page's guards let this caller be at that URL. Undefined for a page with none. */
export function askGuards(
  instance: Instance,
  identity: Identity,
  { held, ...connection }: CallerDetails,
  params: Params,
  url: string,
) {
  const request = { ...connection, method: "GET", url, signal: NEVER, body: noBody };
  return instance.page.behaviour.guards?.allows({ request, identity, jar: new Jar(held) }, params, url);
}

/** The headers are kept only where a guard may ask for them, since they outweigh the rest of an idle page. */
export function introduce(instance: Instance, identity: Identity, details: CallerDetails): void {
  const { page } = instance;
  instance.identify(identity);
  instance.address = addressOf(details, instance.runtime.settings);
  BrowserCookies.learn(instance, details.held);
  if (!page.behaviour.guards) return;
  page.part(QueryGate).allows = (params, url) => {
    const held = page.findPart(BrowserCookies)?.held ?? NOTHING_HELD;
    return askGuards(instance, instance.identity, { ...details, held }, params, url) as Promise<boolean>;
  };
}
