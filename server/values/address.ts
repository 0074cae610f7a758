// IP addresses: one spelling for each, and the network that a single client is taken to hold.
import { isIP, SocketAddress } from "node:net";

const MAPPED = /^::ffff:(\d+\.\d+\.\d+\.\d+)$/;

/** IPv6 in its short form with no zone, and IPv4 plain even if it came mapped into IPv6. "" for what is no address. */
export function tidyAddress(text: string): string {
  const plain = MAPPED.exec(text)?.[1] ?? text;
  const family = isIP(plain);
  if (family !== 6) return family === 4 ? plain : "";
  const { address } = new SocketAddress({ address: plain.replace(/%.*/, ""), family: "ipv6" });
  return MAPPED.exec(address)?.[1] ?? address;
}

/** What a tidy address counts as. An IPv6 client can take any address of its /64. */
export function networkOf(address: string): string {
  if (!address.includes(":")) return address;
  const [before = [], after = []] = address.split("::").map((half) => (half ? half.split(":") : []));
  const groups = [...before, ...Array(8 - before.length - after.length).fill("0"), ...after];
  return `${groups.slice(0, 4).join(":")}::/64`;
}
