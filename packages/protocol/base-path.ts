/** Gives a path from the root the base path, unless it has it. */
export function withBasePath(url: string, basePath: string): string {
  const isFromRoot = /^\/(?![/\\])/.test(url);
  const hasIt = url.startsWith(basePath) && /^([/?#]|$)/.test(url.slice(basePath.length));
  return isFromRoot && !hasIt ? basePath + url : url;
}
