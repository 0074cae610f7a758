import { defineMethod, definePage, html, redirect } from "wirebind";
import { closeSession } from "../../sessions.ts";
import { showFlash } from "../_flash.ts";

const whoAmI = defineMethod("whoAmI", (_state: { answer: string }, _req, { identity }) => [
  { answer: `The socket knows you as ${identity.name}.` },
]);

const signOut = defineMethod("signOut", (_state: object, _req, ctx) => {
  closeSession(ctx.session);
  // A socket is authenticated when it opens, so clearing the session alone would leave the other tabs live.
  ctx.disconnect({ identity: ctx.identity });
  ctx.flash.put("info", "You have signed out.");
  return redirect("/sign-in");
});

export default definePage({
  title: "Account",
  initialState: { answer: "" },
  methods: [whoAmI, signOut],
  render: (_data, $, { identity, flash }) => html`
    <h1>Account</h1>
    <p class="lead">Only those who have signed in get past this folder's guard. Signing out ends every tab that has the session.</p>

    <section class="card account while-open" aria-label="Account">
      ${showFlash(flash)}
      <h2>Signed in as ${identity.name}</h2>
      <p><a href="/account" target="_blank">Open a second tab</a>, then sign out in either one.</p>
      <form wb-on-submit="${signOut}"><button type="submit" class="primary">Sign out</button></form>
      <p class="ask"><button type="button" wb-on-click="${whoAmI}">Who am I?</button> <output wb-text="${$.answer}"></output></p>
    </section>
    <section class="card account once-closed" aria-label="Session ended">
      <h2>This session has ended</h2>
      <p>You signed out, or changed user, in another tab.</p>
      <p><a href="/sign-in">Sign in again</a></p>
    </section>
    <p class="source">Source: <code>examples/pages/account</code></p>
  `,
});
