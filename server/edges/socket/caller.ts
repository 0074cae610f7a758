// The request that opened a socket, as the page instance that it joins needs it.

import type { Instance } from "../../core/instance/instance.ts";
import type { Params } from "../../core/methods/context.ts";
import { BrowserCookies } from "../../features/cookies/browser-cookies.ts";
import { type Held, NOTHING_HELD } from "../../features/cookies/held.ts";
import { Jar } from "../../features/cookies/jar.ts";
import { QueryGate } from "../../features/navigation/navigation.ts";
import type { Identity } from "../../values/identity.ts";
import { addressOf } from "../http/client-address.ts";
import type { CallerDetails } from "../http/visitor.ts";

export const UNKNOWN_CALLER: CallerDetails = { headers: {}, held: NOTHING_HELD };

const NEVER = new AbortController().signal;
async function* noBody(): AsyncIterable<Uint8Array> {}

/** Whether the page's guards let this caller be at that URL. Undefined for a page with none. */
export function askGuards(
  instance: Instance,
  identity: Identity,
  { headers, held, peer }: CallerDetails,
  params: Params,
  url: string,
) {
  const request = { method: "GET", url, headers, peer, signal: NEVER, body: noBody };
  return instance.page.behaviour.guards?.allows({ request, identity, jar: new Jar(held) }, params, url);
}

/** The headers are kept only where a guard may ask for them, since they outweigh the rest of an idle page. */
export function introduce(instance: Instance, identity: Identity, { headers, held, peer }: CallerDetails): void {
  const { page } = instance;
  instance.identify(identity);
  instance.address = addressOf({ headers, peer }, instance.runtime.settings);
  BrowserCookies.learn(instance, held);
  if (!page.behaviour.guards) return;
  page.part(QueryGate).allows = (params, url) => {
    const now: Held = page.findPart(BrowserCookies)?.held ?? NOTHING_HELD;
    return askGuards(instance, instance.identity, { headers, held: now, peer }, params, url) as Promise<boolean>;
  };
}
