import { readTarget } from "../http/target.ts";
import { errorPageOf, type LoadedPage, type Pages } from "./load.ts";
import type { Match, RouteTable } from "./routes.ts";
import type { Input } from "./serve-handler.ts";

type PageMatch = Pick<Match<LoadedPage>, "route" | "params">;

/** The page whose action `/messages/123/delete` names: `messages/[id]`, or failing that `messages/index` with an id. */
export function findByPath(
  routes: RouteTable<LoadedPage>,
  path: readonly string[],
  name: string,
): PageMatch | undefined {
  const hasAction = ({ route }: PageMatch) => route.target.actions.has(name);
  const direct = routes.match(path).find(hasAction);
  const id = path.at(-1);
  if (direct || id === undefined) return direct;
  const list = routes.match(path.slice(0, -1)).find(hasAction);
  return list && { route: list.route, params: { ...list.params, id } };
}

/** The page whose action `/increment` names: the calling page, or the home page when that is not known. */
export function findByCaller(pages: Pages, { instance, pageUrl }: Input, basePath: string): PageMatch | undefined {
  const target = errorPageOf(pages, instance);
  if (target) return { route: { file: target.file, segments: [], target }, params: {} };
  const path = pageUrl === undefined ? [] : readTarget(pageUrl, basePath)?.segments;
  return path && pages.routes.match(path)[0];
}
