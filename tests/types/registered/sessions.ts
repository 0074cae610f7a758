// A program of its own, since `Register` holds for all of one.
import { createApp, defineGuard, defineMethod, definePage, html, notFound, redirect, refresh } from "wirebind";
import { openApp } from "wirebind/testing";

declare module "wirebind" {
  interface Register {
    identity: { id: number | null };
    session: { userId: number; theme?: "dark" | "light" };
  }
}

const app = createApp({
  session: { secret: process.env.SESSION_SECRET },
  authenticate: (_request, { session }) => ({ id: session.get("userId") ?? null }),
  identityKey: (identity) => identity.id,
});

const signIn = defineMethod("signIn", (state: { tries: number }, _req, ctx) => {
  if (state.tries < 3) return [{ tries: state.tries + 1 }];
  ctx.session.put("userId", 1);
  ctx.session.get("theme") satisfies "dark" | "light" | undefined;
  ctx.cookies.set(new Headers());
  // @ts-expect-error: it may be missing
  ctx.session.get("userId") satisfies number;
  // @ts-expect-error: no such key
  ctx.session.get("user");
  // @ts-expect-error: a number
  ctx.session.put("userId", "1");
  // @ts-expect-error: that is delete
  ctx.session.put("theme", undefined);
  return redirect("/");
});
const leave = defineMethod("leave", async () => redirect("/"));
definePage({ initialState: { tries: 0 }, methods: [signIn, leave], render: () => html`` });
// @ts-expect-error: it answers a request
defineMethod("missing", () => notFound());
// @ts-expect-error: it answers a request
defineMethod("again", () => refresh());

defineGuard(({ identity }) => (identity.id ? undefined : redirect("/sign-in")));
defineGuard(async ({ params }) => (params.id ? notFound() : new Response(null, { status: 403 })));
defineGuard(({ flash }) => flash.put("info", "Passed."));
// @ts-expect-error: a boolean is no verdict
defineGuard(({ identity }) => identity.id !== null);

const opened = await openApp(app);
(await opened.visitor({ session: { userId: 1 } }).session()).userId satisfies number | undefined;
// @ts-expect-error: a number
opened.visitor({ session: { userId: "1" } });
