// Which lane each shard has. A lane is a hash tag, so its keys and channels lie on one shard.
import type { RedisLink } from "./link.ts";

/** The lanes of a cluster are "0", "1" and so on. A shard uses the first whose slot it serves. */
export const LANE_COUNT = 256;
export const ONLY_LANE = "all";
const SLOT_COUNT = 16_384;

/** The CRC-16 by which a cluster places a key. Ours have no braces, so all of the key counts. */
export function slotOf(key: string): number {
  let sum = 0;
  for (const byte of Buffer.from(key)) {
    sum ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) sum = ((sum << 1) ^ (sum & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return sum % SLOT_COUNT;
}

const LANE_SLOTS = Array.from({ length: LANE_COUNT }, (_, lane) => slotOf(String(lane)));

export interface Shards {
  /** With the `host:port` of each, where that is not the node of the URL. */
  readonly lanes: readonly { readonly name: string; readonly node?: string }[];
  /** Differs once a lane has come, gone or changed its node. */
  readonly signature: string;
  /** The lane of the shard that has this key, or "" if it has none. */
  laneOf(key: string): string;
}

export const ONE_SHARD: Shards = { lanes: [{ name: ONLY_LANE }], signature: "", laneOf: () => ONLY_LANE };

export async function readShards({ client }: RedisLink): Promise<Shards> {
  if (!client.isCluster) return ONE_SHARD;
  const ranges = await client.cluster("SLOTS");
  const masterOf = (slot: number) => ranges.find(([first, last]) => first <= slot && slot <= last)?.[2] ?? [];
  const lanes = new Map<unknown, Shards["lanes"][number]>();
  for (const [lane, slot] of LANE_SLOTS.entries()) {
    const [host, port, id] = masterOf(slot);
    if (id && !lanes.has(id)) lanes.set(id, { name: String(lane), node: host ? `${host}:${port}` : undefined });
  }
  return {
    lanes: [...lanes.values()],
    signature: [...lanes].map(([id, { name }]) => `${id} ${name}`).join(),
    laneOf: (key) => lanes.get(masterOf(slotOf(key))[2])?.name ?? "",
  };
}
