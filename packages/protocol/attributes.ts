// Which attributes may hold which text. `html`, bindings and DOM actions all follow these rules.

const RUNS_CODE = /^(on.|(data-)?hx-(on|vars)|srcdoc$|wb-do-|wb-optimistic$)/i;
/** htmx runs what follows "js:" in its request URLs, those of its extensions, and its values, whatever modifier follows. */
const HOLDS_URL =
  /^(href|src|action|formaction|data|xlink:href|to|from|values)$|^(data-)?(hx|sse|ws)-(\w+\W)?(get|post|put|patch|delete|query|action|connect|vals|headers|request|confirm)\b/i;
/** These are merged into the request of htmx 4, so they can set its URL anywhere in their text, also in JSON escapes. */
const HOLDS_REQUEST = /hx-(config|boost)/i;

/** True when the attribute's value is run as code or read as markup, so no text from users may go there. */
export const runsCode = (name: string) => RUNS_CODE.test(name);

export function mayHoldScriptUrl(name: string): boolean {
  return HOLDS_URL.test(name) || HOLDS_REQUEST.test(name);
}

/** True for `javascript:` and its relatives. Images, sound and video may be `data:` URLs; SVG can carry scripts. */
export function isScriptUrl(name: string, value: string): boolean {
  if (!HOLDS_URL.test(name)) return HOLDS_REQUEST.test(name) && /\b(js|javascript):|\\u/.test(value);
  // Browsers drop control characters and spaces before they read the scheme. SVG animations list URLs with ";".
  // htmx drops braces when it appends to an inherited value.
  const urls = value.replace(/[\0- {}]/g, "").split(name === "values" ? ";" : " ");
  return urls.some((url) => /^(javascript:|vbscript:|js:|data:(?!image\/(?!svg)|audio\/|video\/))/i.test(url));
}
