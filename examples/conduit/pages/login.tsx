import { defineMethod, definePage, invalid, redirect } from "wirebind";
import { z } from "zod";
import { signIn } from "../auth/identity.ts";
import { isPassword } from "../auth/passwords.ts";
import { Errors, Input } from "../components/form.tsx";
import { findAccount } from "../db/users.ts";
import { Credentials } from "../fields.ts";

/** Only a path of this site, or a link to this page could send people anywhere. */
const NextPath = z
  .string()
  .regex(/^(\/[\w-]+)+$/)
  .catch("/");

const logIn = defineMethod(
  "logIn",
  async (_state: object, { value }, ctx) => {
    const account = findAccount(value.email);
    const isRight = await isPassword(value.password, account?.passwordHash);
    if (!account || !isRight) throw invalid({ "": "The email address or the password is wrong." });
    signIn(ctx, account.id);
    return redirect(NextPath.parse(ctx.params.next));
  },
  { schema: Credentials },
);

export default definePage({
  title: "Sign in",
  mount: ({ next }, { identity }) => identity.user && redirect(NextPath.parse(next)),
  methods: [logIn],
  view: () => (
    <form class="container slim stack" onSubmit={logIn}>
      <h1>Sign in</h1>
      <a href="/register" wb-link>
        Need an account?
      </a>
      <Errors />
      <Input label="Email" name="email" type="email" autocomplete="username" required />
      <Input label="Password" name="password" type="password" autocomplete="current-password" required />
      <button type="submit" class="btn btn-primary">
        Sign in
      </button>
    </form>
  ),
});
