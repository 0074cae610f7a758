import { invalid } from "wirebind";
import { findAccount, findByUsername } from "../db/users.ts";

/** Refuses a name or an address of anyone but `ownId`. Await nothing between this and the write. */
export function checkUnique({ username, email }: { username: string; email: string }, ownId?: number): void {
  const isTaken = (id: number | undefined) => id !== undefined && id !== ownId;
  const problems = {
    ...(isTaken(findByUsername(username)?.id) && { username: "That username is taken." }),
    ...(isTaken(findAccount(email)?.id) && { email: "That email address has an account already." }),
  };
  if (Object.keys(problems).length > 0) throw invalid(problems);
}
