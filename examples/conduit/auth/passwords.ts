import { randomBytes, scrypt, timingSafeEqual } from "node:crypto";

type Cost = { N: number; r: number; p: number };

/** 32 MiB for each hash. A stored hash names its own cost, so this can be raised. */
const COST: Cost = { N: 2 ** 15, r: 8, p: 3 };
const KEY_BYTES = 32;

function derive(password: string, salt: string, cost: Cost): Promise<Buffer> {
  const options = { ...cost, maxmem: 256 * cost.N * cost.r };
  return new Promise((resolve, reject) => {
    // Keyboards differ in how they spell an accented letter.
    scrypt(password.normalize("NFKC"), salt, KEY_BYTES, options, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  });
}

const format = (salt: string, key: Buffer) => ["scrypt", COST.N, COST.r, COST.p, salt, key.toString("hex")].join(":");
const newSalt = () => randomBytes(16).toString("hex");

/** No password gives this key. */
const DECOY = format(newSalt(), randomBytes(KEY_BYTES));

export async function hashPassword(password: string): Promise<string> {
  const salt = newSalt();
  return format(salt, await derive(password, salt, COST));
}

/** Without a hash it does the same work, so the time does not tell whether an account exists. */
export async function isPassword(password: string, hash: string | null | undefined): Promise<boolean> {
  const [, N, r, p, salt = "", key = ""] = (hash ?? DECOY).split(":");
  const given = await derive(password, salt, { N: Number(N), r: Number(r), p: Number(p) });
  return timingSafeEqual(given, Buffer.from(key, "hex"));
}
