import { defineMethod, definePage, html, redirect } from "wirebind";
import { z } from "zod";
import { openSession } from "../sessions.ts";
import { showFlash } from "./_flash.ts";

const signIn = defineMethod(
  "signIn",
  (_state: object, { value }, ctx) => {
    openSession(ctx.session, value.name);
    ctx.flash.put("info", `Welcome, ${value.name}.`);
    return redirect("/account");
  },
  { schema: z.object({ name: z.string().trim().min(1).max(40) }) },
);

export default definePage({
  title: "Sign-in",
  initialState: {},
  methods: [signIn],
  mount: (_params, { identity }) => (identity.session ? redirect("/account") : undefined),
  render: (_data, _$, { flash }) => html`
    <h1>Sign-in</h1>
    <p class="lead">A method writes the session, and <code>authenticate</code> turns that into an identity. A guard keeps guests out of <a href="/account" wb-link>the account page</a>.</p>

    <section class="card account" aria-label="Account">
      ${showFlash(flash)}
      <h2>You are a guest</h2>
      <form class="entry" wb-on-submit="${signIn}">
        <input name="name" aria-label="Name" placeholder="Any name will do" maxlength="40" pattern=".*\\S.*" autocomplete="off" required>
        <button type="submit" class="primary">Sign in</button>
      </form>
    </section>
  `,
});
