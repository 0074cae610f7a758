// A document obeys only the nonce that it was loaded with, and each response has a new one.
import { CLIENT_PATH } from "../../../packages/protocol/frames.ts";
import { NONCE_HEADER } from "../../../packages/protocol/policy.ts";

const ownNonce = document.querySelector<HTMLElement>(`script[src*="${CLIENT_PATH}"]`)?.nonce;

/** Only the server knew the fetched nonce, so what it did not vouch for gains nothing by this. */
export function withOwnNonce(text: string, headers: Headers): string {
  const fetched = headers.get(NONCE_HEADER);
  return fetched && ownNonce ? text.replaceAll(fetched, ownNonce) : text;
}

export const hasOwnNonce = (element: Element) => !!ownNonce && element.getAttribute("nonce") === ownNonce;
export const hasOtherNonce = (element: Element) => element.hasAttribute("nonce") && !hasOwnNonce(element);
