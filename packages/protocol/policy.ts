// The response headers that bind a document for as long as it lives, so that no live link can change them.

/** On the answer to a live link: the nonce in that page, for the client to replace with its own document's. */
export const NONCE_HEADER = "x-wirebind-nonce";

const HEADERS = [
  "content-security-policy",
  "content-security-policy-report-only",
  "cross-origin-embedder-policy",
  "cross-origin-opener-policy",
  "permissions-policy",
  "referrer-policy",
  "refresh",
];

/** Nonces differ on every load of one and the same policy. */
export const withoutNonces = (policy: string) => policy.replace(/'nonce-[^']*'/gi, "'nonce'");

/** A short mark that is equal for equal policies, or undefined where there is none. */
export function policyMark(headers: { get(name: string): string | null }): number | undefined {
  const values = HEADERS.map((name) => headers.get(name));
  if (!values.some(Boolean)) return undefined;
  let mark = 0;
  for (const character of withoutNonces(values.join("\n"))) mark = (mark * 31 + character.charCodeAt(0)) | 0;
  return mark;
}
