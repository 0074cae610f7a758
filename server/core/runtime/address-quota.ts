import { Refusal } from "../../platform/errors.ts";
import { networkOf } from "../../values/address.ts";
import type { Limits } from "../settings.ts";

type Limit = "maxPagesPerAddress" | "maxSocketsPerAddress";

/** What each address holds just now. One that holds nothing is forgotten, which bounds the memory. */
export class AddressQuota<Held> {
  readonly refusal: Refusal;
  readonly #max: number;
  readonly #byNetwork = new Map<string, Set<Held>>();
  readonly #networks = new Map<Held, string>();

  /** Undefined while the limit is not set. */
  static of<Held>(limits: Limits, name: Limit): AddressQuota<Held> | undefined {
    return Number.isFinite(limits[name]) ? new AddressQuota(name, limits[name]) : undefined;
  }

  private constructor(name: Limit, max: number) {
    this.#max = max;
    this.refusal = new Refusal(
      "too_many_from_address",
      `Too many pages are open from your address: ${name} is ${max}.`,
    );
  }

  /** All that the address holds, oldest first, if it may have no more. */
  whenFull(address: string): ReadonlySet<Held> | undefined {
    const held = this.#byNetwork.get(networkOf(address));
    return held && held.size >= this.#max ? held : undefined;
  }

  /** It counts for the first address that it is added with. */
  add(item: Held, address: string): void {
    if (this.#networks.has(item)) return;
    const network = networkOf(address);
    this.#networks.set(item, network);
    this.#byNetwork.set(network, (this.#byNetwork.get(network) ?? new Set<Held>()).add(item));
  }

  delete(item: Held): void {
    const network = this.#networks.get(item);
    if (network === undefined) return;
    this.#networks.delete(item);
    const held = this.#byNetwork.get(network);
    held?.delete(item);
    if (held?.size === 0) this.#byNetwork.delete(network);
  }
}
