import type { App, AppOptions, Params, ServerOptions } from "../../server/internal.ts";
import { describe, internals, isObject, Page, type PageAction } from "../../server/internal.ts";
import type { JsonMap } from "../protocol/json.ts";
import { OpenedApp } from "./test-app.ts";
import type { OpenOptions, TestApp, TestPage, VisitorOptions } from "./types.ts";

export type {
  ActionReply,
  CallError,
  OpenOptions,
  TestApp,
  TestComponent,
  TestElement,
  TestPage,
  TestVisitor,
  VisitorOptions,
} from "./types.ts";

/**
 * Runs a copy of an app with no network. It takes what `createApp` takes, or what it returned.
 *
 * @example
 * const app = await openApp({ pagesDir: "pages" });
 * const page = await app.open("/counter");
 */
export async function openApp<State extends object = JsonMap>(app: App | AppOptions<State>): Promise<TestApp> {
  if (!isObject(app) || app instanceof Page) {
    throw new TypeError(
      `openApp takes an app or the options of createApp, but got ${describe(app)}. For one page, use openPage.`,
    );
  }
  return new OpenedApp((internals.get(app)?.options ?? app) as AppOptions<object>).started();
}

/**
 * Opens one page by itself, with no layout. `params` reach it, and its actions, as if from the path.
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
    visitor,
    ...options
  }: Omit<ServerOptions, "pagesDir" | "transport" | "backend"> &
    OpenOptions & { visitor?: VisitorOptions } & { params?: Record<string, string | string[]> } = {},
): Promise<TestPage<State>> {
  if (!(page instanceof Page)) {
    throw new TypeError(`openPage takes what definePage returned, but got ${describe(page)}.`);
  }
  const session = options.session ?? { secret: undefined };
  const app = await new OpenedApp({ ...options, session }, withParams(page as Page, params), visitor).started();
  try {
    return await app.open<State>("/", { headers });
  } catch (error) {
    await app.close();
    throw error;
  }
}

/** Adds to the request's own object, since `ctx.params` and the instance hold that too. */
function withParams({ options }: Page, given: Params): Page {
  const add = (params: Params) => Object.assign(params, given);
  const actions = Object.entries(options.actions ?? {}).map(([name, action]): [string, PageAction] => [
    name,
    (params, ctx) => action(add(params), ctx),
  ]);
  return new Page({
    ...options,
    mount: (params, ctx) => {
      add(params);
      return options.mount?.(params, ctx);
    },
    actions: Object.fromEntries(actions),
  });
}
