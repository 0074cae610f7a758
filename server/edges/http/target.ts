/** The URL of a request, taken apart. */
export interface Target {
  /** As sent, with the base path. */
  readonly path: string;
  /** As sent, without the "?". */
  readonly query: string;
  /** Decoded, below the base path, with empty ones left out. Undefined when an escape is malformed. */
  readonly segments: readonly string[] | undefined;
}

/** Returns undefined for a URL outside the base path. */
export function readTarget(url: string, basePath: string): Target | undefined {
  const mark = url.indexOf("?");
  const path = mark < 0 ? url : url.slice(0, mark);
  const query = mark < 0 ? "" : url.slice(mark + 1);
  if (path !== basePath && !path.startsWith(`${basePath}/`)) return undefined;
  const segments = path.slice(basePath.length).split("/").filter(Boolean);
  try {
    return { path, query, segments: path.includes("%") ? segments.map(decodeURIComponent) : segments };
  } catch {
    return { path, query, segments: undefined };
  }
}
