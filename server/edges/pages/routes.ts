// File names as URL patterns, and the order among several that match.
import { putOwn } from "../../../packages/protocol/json.ts";

/** "many" takes one segment or more, and "any" may also take none. */
type Segment = { readonly kind: "static" | "one" | "many" | "any"; readonly text: string };

const isCatchAll = ({ kind }: Segment) => kind === "many" || kind === "any";

export interface Route<Target> {
  /** The file's path in its folder, for messages. */
  readonly file: string;
  readonly segments: readonly Segment[];
  readonly target: Target;
}

export interface Match<Target> {
  readonly route: Route<Target>;
  readonly params: Record<string, string | string[]>;
  /** How many segments the parameters took. */
  readonly taken: number;
}

function parseSegment(text: string, file: string): Segment {
  const [, dots, name] = /^\[(\.\.\.)?([\p{L}\p{N}_$-]+)\]$/u.exec(text) ?? [];
  if (name) return { kind: dots ? "many" : "one", text: name };
  const optional = /^\[\[\.\.\.([\p{L}\p{N}_$-]+)\]\]$/u.exec(text)?.[1];
  if (optional) return { kind: "any", text: optional };
  if (!/[[\]]/.test(text)) return { kind: "static", text: text.normalize() };
  throw new Error(
    `${file}: "${text}" is not a route segment. A parameter is a whole segment: [name], [...name] or [[...name]].`,
  );
}

export function parseRoute(file: string): Segment[] {
  const names = file.replace(/\.[^./]+$/, "").split("/");
  if (names.at(-1) === "index") names.pop();
  const segments = names.map((name) => parseSegment(name, file));
  const params = segments.filter(({ kind }) => kind !== "static");
  if (params.filter(isCatchAll).length > 1) {
    throw new Error(`${file}: a route can have one [...name] or [[...name]].`);
  }
  if (new Set(params.map(({ text }) => text)).size < params.length) {
    throw new Error(`${file}: two parameters have one name. Rename one of them.`);
  }
  return segments;
}

/** The path that matches these segments with these parameters. */
export function pathOf(segments: readonly Segment[], params: Readonly<Record<string, unknown>>): string {
  const parts = segments.flatMap(({ kind, text }) => (kind === "static" ? text : (params[text] as string | string[])));
  return `/${parts.map(encodeURIComponent).join("/")}`;
}

function matchRoute<Target>(route: Route<Target>, path: readonly string[]): Match<Target> | undefined {
  const extra = path.length - route.segments.length;
  const fits =
    extra > 0 ? hasCatchAll(route) : extra === 0 || (extra === -1 && route.segments.some(({ kind }) => kind === "any"));
  if (!fits) return undefined;
  const params: Match<Target>["params"] = {};
  let at = 0;
  let statics = 0;
  for (const { kind, text } of route.segments) {
    const segment = path[at] as string;
    if (kind !== "static") putOwn(params, text, kind === "one" ? segment : path.slice(at, at + 1 + extra));
    else if (segment === text || segment.normalize() === text) statics++;
    else return undefined;
    at += kind === "many" || kind === "any" ? 1 + extra : 1;
  }
  return { route, params, taken: path.length - statics };
}

const hasCatchAll = (route: Route<unknown>) => route.segments.some(isCatchAll);

/** "0" for a static segment. In text order, the pattern whose static segments come earlier is first. */
const shapeOf = (route: Route<unknown>) => route.segments.map(({ kind }) => (kind === "static" ? 0 : 1)).join("");

function byPriority(a: Match<unknown>, b: Match<unknown>): number {
  return (
    a.taken - b.taken ||
    Number(hasCatchAll(a.route)) - Number(hasCatchAll(b.route)) ||
    b.route.segments.length - a.route.segments.length ||
    shapeOf(a.route).localeCompare(shapeOf(b.route))
  );
}

export class RouteTable<Target> {
  readonly #routes = new Map<string, Route<Target>>();

  get routes(): Route<Target>[] {
    return [...this.#routes.values()];
  }

  add(file: string, target: Target): void {
    const segments = parseRoute(file);
    // The two kinds of catch-all count as one, since no rule could choose between them.
    const pattern = segments
      .map(({ kind, text }) => (kind === "static" ? text : kind === "one" ? "[]" : "[...]"))
      .join("/");
    const other = this.#routes.get(pattern);
    if (other) throw new Error(`${other.file} and ${file} are the same route. Remove or rename one of them.`);
    this.#routes.set(pattern, { file, segments, target });
  }

  /** Every route that matches, best first. `path` is decoded. */
  match(path: readonly string[]): Match<Target>[] {
    const matches: Match<Target>[] = [];
    for (const route of this.#routes.values()) {
      const match = matchRoute(route, path);
      if (match) matches.push(match);
    }
    return matches.sort(byPriority);
  }
}
