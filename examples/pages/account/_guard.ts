import { defineGuard, redirect } from "wirebind";

export default defineGuard(({ identity, flash }) => {
  if (identity.session) return undefined;
  flash.put("info", "Sign in to see your account.");
  return redirect("/sign-in");
});
