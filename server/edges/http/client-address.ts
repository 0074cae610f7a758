// The address that a request comes from, behind the proxies that the app trusts.
import { BlockList, isIP } from "node:net";
import { tidyAddress } from "../../values/address.ts";
import type { Rule } from "../../values/check-options.ts";
import type { HttpRequest } from "../transport/transport.ts";

export type TrustProxy = number | readonly string[];

/** Whether the machine at this address, `hops` proxies away from the app, is a proxy whose word counts. */
type IsProxy = (address: string, hops: number) => boolean;

declare module "../../core/settings.ts" {
  interface Settings {
    readonly isProxy?: IsProxy;
  }
}

const familyOf = (address: string) => (address.includes(":") ? "ipv6" : "ipv4");

function readRange(range: unknown): [address: string, prefix: number] | undefined {
  const [, address = "", prefix] = (typeof range === "string" && /^([^/%]+)(?:\/(\d+))?$/.exec(range)) || [];
  const bits = isIP(address) === 4 ? 32 : 128;
  return isIP(address) && Number(prefix ?? bits) <= bits ? [address, Number(prefix ?? bits)] : undefined;
}

/** `true` is refused, since trusting every hop would believe the client too. */
export const TRUST_PROXY: Rule = [
  'the number of proxies in front of the app, or a list of their addresses such as ["10.0.0.0/8", "::1"]',
  (value) => (Array.isArray(value) ? value.every(readRange) : Number.isInteger(value) && (value as number) >= 0),
];

export function readTrustProxy(trusted: TrustProxy | undefined): IsProxy | undefined {
  if (!trusted) return undefined;
  if (typeof trusted === "number") return (_address, hops) => hops < trusted;
  const proxies = new BlockList();
  for (const range of trusted) {
    const [address, prefix] = readRange(range) as [string, number];
    proxies.addSubnet(address, prefix, familyOf(address));
  }
  return (address) => proxies.check(address, familyOf(address));
}

/** Some proxies write the client's port too. */
const withoutPort = (entry: string) => entry.replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, "$1$2");

/** Each proxy appends the address that it saw, so the header is read from its end. What a client wrote is never reached. */
export function addressOf(request: Pick<HttpRequest, "peer" | "headers">, { isProxy }: { isProxy?: IsProxy }): string {
  let address = tidyAddress(request.peer ?? "");
  if (!isProxy) return address;
  const entries = String(request.headers["x-forwarded-for"] ?? "").split(",");
  for (let hops = 0; entries.length > 0 && isProxy(address, hops); hops++) {
    const next = tidyAddress(withoutPort((entries.pop() as string).trim()));
    if (!next) break;
    address = next;
  }
  return address;
}
