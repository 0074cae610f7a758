// Which attributes may hold which text. `html`, bindings and DOM actions all follow these rules.

const RUNS_CODE = /^(on.|(data-)?hx-(on|vars)|srcdoc$|wb-do-)/i;
const HOLDS_URL = /^(href|src|action|formaction|data|xlink:href|to|from|values)$/i;
const HOLDS_HTMX_VALUES = /^(data-)?hx-(vals|headers|request|confirm)\b/i;

/** True when the attribute's value is run as code or read as markup, so no text from users may go there. */
export function runsCode(name: string): boolean {
  return RUNS_CODE.test(name);
}

export function mayHoldScriptUrl(name: string): boolean {
  return HOLDS_URL.test(name) || HOLDS_HTMX_VALUES.test(name);
}

/** True for `javascript:` and its relatives. Images, sound and video may be `data:` URLs; SVG can carry scripts. */
export function isScriptUrl(name: string, value: string): boolean {
  if (!mayHoldScriptUrl(name)) return false;
  // Browsers drop control characters and spaces before they read the scheme. SVG animations list URLs with ";".
  const urls = value.replace(/[\0- ]/g, "").split(name === "values" ? ";" : " ");
  return urls.some((url) => /^(javascript:|vbscript:|js:|data:(?!image\/(?!svg)|audio\/|video\/))/i.test(url));
}
