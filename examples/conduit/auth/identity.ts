// Who is asking. The cookie holds only the key of a row in the database, so a session can be revoked.
import { type Context, type Identity, redirect, type Session } from "wirebind";
import { deleteSession, deleteSessionsOf, findSignedIn, insertSession, type SignedIn } from "../db/sessions.ts";

declare module "wirebind" {
  interface Register {
    identity: { user: SignedIn | null };
    session: { key: string };
  }
}

export const authenticate = (_request: Request, { session }: { session: Session }): Identity => ({
  user: findSignedIn(session.get("key")),
});

/** For guards, pages and methods. It asks the database again, since a socket outlives the check that let it in. */
export function requireUser({ identity }: { identity: Identity }): SignedIn {
  const user = findSignedIn(identity.user?.session);
  if (!user) throw redirect("/login");
  return user;
}

export function signIn(ctx: Context, userId: number): void {
  ctx.session.put("key", insertSession(userId));
}

export function signOut(ctx: Context, { session }: SignedIn): void {
  deleteSession(session);
  ctx.session.clear();
  ctx.disconnect({ key: session });
}

export function signOutElsewhere(ctx: Context, { id, session }: SignedIn): void {
  for (const key of deleteSessionsOf(id, { except: session })) ctx.disconnect({ key });
}
