import { withBasePath } from "../../packages/protocol/base-path.ts";
import { readPageData } from "./page-data.ts";
import { scriptUrl } from "./parts.ts";

/** Gives a URL the app's base path, on a page that Wirebind rendered. Other HTML has URLs of its own. */
export function inApp(url: string): string {
  return readPageData(document) ? withBasePath(url, new URL("..", scriptUrl).pathname.slice(0, -1)) : url;
}
