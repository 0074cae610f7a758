import { defineMethod, definePage, html, refresh } from "wirebind";
import { closeSession, openSession } from "../sessions.ts";

const whoAmI = defineMethod("whoAmI", (_state: { answer: string }, _req, { identity }) => [
  { answer: `The socket knows you as ${identity.name}.` },
]);

const signInForm = html`
  <h2>You are a guest</h2>
  <form class="entry" method="post" action="/signIn">
    <input name="name" aria-label="Name" placeholder="Any name will do" maxlength="40" pattern=".*\\S.*" autocomplete="off" required>
    <button type="submit" class="primary">Sign in</button>
  </form>
`;

const account = (name: string) => html`
  <h2>Signed in as ${name}</h2>
  <p><a href="/sign-in" target="_blank">Open a second tab</a>, then sign out in either one.</p>
  <form method="post" action="/signOut"><button type="submit" class="primary">Sign out</button></form>
`;

export default definePage({
  title: "Sign-in",
  initialState: { answer: "" },
  methods: [whoAmI],
  actions: {
    signIn(params, ctx) {
      const name = String(params.name ?? "")
        .trim()
        .slice(0, 40);
      if (name) ctx.responseHeaders.append("Set-Cookie", openSession(name));
      return refresh();
    },
    signOut(_params, ctx) {
      const { session } = ctx.identity;
      if (session) {
        ctx.responseHeaders.append("Set-Cookie", closeSession(session));
        // A socket is authenticated when it opens, so clearing the cookie alone would leave the other tabs live.
        ctx.disconnect((identity) => identity.session === session);
      }
      return refresh();
    },
  },
  render: (_data, $, { identity }) => html`
    <h1>Sign-in</h1>
    <p class="lead">A page action sets a cookie, and <code>authenticate</code> turns it into an identity. Signing out ends every tab that has it.</p>

    <section class="card account while-open" aria-label="Account">
      ${identity.session ? account(identity.name) : signInForm}
      <p class="ask"><button type="button" wb-on-click="${whoAmI}">Who am I?</button> <output wb-text="${$.answer}"></output></p>
    </section>
    <section class="card account once-closed" aria-label="Session ended">
      <h2>This session has ended</h2>
      <p>You signed out, or changed user, in another tab.</p>
      <p><a href="/sign-in">Sign in again</a></p>
    </section>
  `,
});
