// The parameters of a part's Content-Disposition. Browsers leave a backslash as it is, as in "C:\a.txt" or "ends\".
// Other clients escape with it, as in "a\"b.txt". A value is read in the second way only if all of it fits that.
const PARAMETER = /;\s*([^\s;=]+)\s*=\s*(?:"((?:[^"\\]|\\["\\])*)"(?=\s*(?:;|$))|"([^"]*)"?|([^;]*))/g;

/** By lower-case name. The header and the values have one character for each byte. */
export function readDisposition(header: string): Map<string, string> {
  const parameters = new Map<string, string>();
  for (const [, name = "", escaped, literal, bare = ""] of `;${header}`.matchAll(PARAMETER)) {
    const value = escaped?.replace(/\\(.)/g, "$1") ?? literal ?? bare.trim();
    if (!parameters.has(name.toLowerCase())) parameters.set(name.toLowerCase(), value);
  }
  return parameters;
}
