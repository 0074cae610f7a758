import { randomFillSync } from "node:crypto";

const ID_BYTES = 16;
// Asking the system for random bytes costs about the same for one id as for hundreds.
const pool = Buffer.alloc(ID_BYTES * 256);
let used = pool.length;

/** 128 random bits, safe in a URL. */
export function newId(): string {
  if (used === pool.length) {
    randomFillSync(pool);
    used = 0;
  }
  used += ID_BYTES;
  return pool.toString("base64url", used - ID_BYTES, used);
}
