import { attributeOf, readToken } from "../../values/html/scan.ts";

const TAG = /<(?:script|link)\s/gi;

/**
 * Puts the nonce on the tags that load Wirebind's scripts and the app's assets. Markup from `raw` may hold any tag, so one
 * gets it only if it can run nothing else.
 */
export function withNonces(document: string, nonce: string, basePath: string): string {
  const isOwn = (url: string | null) =>
    !!url?.startsWith(`${basePath}/_wb/`) && /^[\w./~?=#@-]+$/.test(url) && !url.includes("..");
  return document.replace(TAG, (start: string, at: number) => {
    const token = readToken(document, at);
    if (token.kind !== "open" || attributeOf(token, "nonce") !== null) return start;
    // In SVG a script has no `src`, and runs its text or its `href`.
    const isBareScript = document.startsWith("</script>", token.end) && !/href/i.test(document.slice(at, token.end));
    const url = token.name === "link" ? attributeOf(token, "href") : isBareScript ? attributeOf(token, "src") : null;
    return isOwn(url) ? `${start}nonce="${nonce}" ` : start;
  });
}
