import { defineMethod, definePage, redirect } from "wirebind";
import { signIn } from "../auth/identity.ts";
import { hashPassword } from "../auth/passwords.ts";
import { checkUnique } from "../auth/unique.ts";
import { Errors, Input } from "../components/form.tsx";
import { insertUser } from "../db/users.ts";
import { Registration } from "../fields.ts";

const register = defineMethod(
  "register",
  async (_state: object, { value }, ctx) => {
    const hash = await hashPassword(value.password);
    checkUnique(value);
    signIn(ctx, insertUser(value.username, value.email, hash));
    return redirect("/");
  },
  { schema: Registration },
);

export default definePage({
  title: "Sign up",
  mount: (_params, { identity }) => identity.user && redirect("/"),
  methods: [register],
  view: () => (
    <form class="container slim stack" onSubmit={register}>
      <h1>Sign up</h1>
      <a href="/login" wb-link>
        Have an account?
      </a>
      <Errors />
      <Input label="Username" name="username" autocomplete="nickname" autocapitalize="none" required />
      <Input label="Email" name="email" type="email" autocomplete="username" required />
      <Input
        label="Password, 8 characters or more"
        name="password"
        type="password"
        autocomplete="new-password"
        required
      />
      <button type="submit" class="btn btn-primary">
        Sign up
      </button>
    </form>
  ),
});
