import type { JsonMap } from "../../packages/protocol/json.ts";
import type { App, AppOptions } from "../../server/app.ts";
import { describe } from "../../server/errors.ts";
import { internals } from "../../server/internals.ts";
import { Page } from "../../server/pages/page.ts";
import type { ServerOptions } from "../../server/settings.ts";
import { type OpenOptions, TestApp } from "./test-app.ts";
import type { TestPage } from "./test-page.ts";

export type { OpenOptions, TestApp } from "./test-app.ts";
export type { ActionReply, TestPage } from "./test-page.ts";

/**
 * Runs a copy of an app with no network. It takes what `createApp` takes, or what it returned.
 *
 * @example
 * const app = await openApp({ pagesDir: "pages" });
 * const page = await app.open("/counter");
 */
export function openApp<State extends object = JsonMap>(app: App | AppOptions<State>): Promise<TestApp> {
  return new TestApp((internals.get(app)?.options ?? app) as AppOptions<object>).started();
}

/**
 * Opens one page by itself, with no layout. `params` reach it as they would from the path or the query.
 *
 * @example
 * const page = await openPage(counter);
 * await page.call(increment);
 * assert.equal(page.state.count, 1);
 */
export async function openPage<State = JsonMap>(
  page: Page<State>,
  {
    params = {},
    headers,
    ...options
  }: ServerOptions & OpenOptions & { params?: Record<string, string | string[]> } = {},
): Promise<TestPage<State>> {
  if (!(page instanceof Page))
    throw new TypeError(`openPage takes what definePage returned, but got ${describe(page)}.`);
  const app = await new TestApp(options, page as Page).started();
  const entries = Object.entries(params).flatMap(([name, values]) =>
    [values].flat().map((value): [string, string] => [name, value]),
  );
  try {
    return await app.open<State>(entries.length > 0 ? `/?${new URLSearchParams(entries)}` : "/", { headers });
  } catch (error) {
    await app.close();
    throw error;
  }
}
