// The site that the tests of signing in share. The files in tests/fixtures name its page.
import { defineGuard, defineMethod, definePage, html, redirect } from "wirebind";
import { SECRET } from "./visitor.js";

/** `ran` gets an entry for each sign-in. */
export function shop(options) {
  const ran = [];
  function enter(ctx) {
    ran.push("signIn");
    ctx.session.put("user", "ann");
    ctx.flash.put("info", "Welcome");
    return redirect("/account");
  }
  const methods = Object.entries({
    signIn: (_state, _req, ctx) => enter(ctx),
    signOut(_state, _req, ctx) {
      ctx.session.clear();
      ctx.disconnect((identity) => identity.user === ctx.identity.user);
      return redirect("/");
    },
    remember: (_state, { value }, ctx) => ctx.cookies.set("theme", value),
    read: (_state, _req, ctx) => [
      { seen: `${ctx.identity.name} ${ctx.session.get("user")} ${ctx.cookies.get("theme")}` },
    ],
    pin: (_state, _req, ctx) => void ctx.task((signal) => new Promise((end) => signal.addEventListener("abort", end))),
  }).map(([name, handler]) => defineMethod(name, handler));
  const page = definePage({
    initialState: { seen: "" },
    methods,
    actions: { enter: (_params, ctx) => enter(ctx) },
    onQuery: (_state, { feed = "" }) => [{ seen: feed }],
    render: (_data, _$, ctx) => html`
      <h1>${ctx.url.pathname} ${ctx.identity.user} ${ctx.flash.get("info")}</h1>
      <button id="in" wb-on-click="signIn">Sign in</button><button id="out" wb-on-click="signOut">Sign out</button>
      <a id="about" wb-link href="/about">About</a><a id="feed" wb-link href="?feed=following">Following</a>`,
  });
  const pages = {
    index: page,
    about: page,
    "account/index": page,
    _guard: defineGuard(({ params, session }) =>
      params.feed && !session.get("user") ? redirect("/about") : undefined,
    ),
    "account/_guard": defineGuard(({ session, cookies }) =>
      session.get("user") && !cookies.get("banned") ? undefined : redirect("/"),
    ),
  };
  function authenticate(_request, { session, cookies }) {
    const user = session.get("user") ?? "guest";
    return { user, name: cookies.get("name") ?? user };
  }
  return {
    ran,
    site: { pages, session: { secret: SECRET }, authenticate, identityKey: ({ user }) => user, ...options },
  };
}
