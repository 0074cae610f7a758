import type { Child } from "wirebind";
import type { Author } from "../db/users.ts";
import { Avatar, profileUrl } from "./byline.tsx";
import { NavLink } from "./nav-link.tsx";

export function Navbar({ user, path }: { user: Author | null; path: string }) {
  const link = (href: string, label: Child) => (
    <NavLink href={href} isActive={href === path}>
      {label}
    </NavLink>
  );
  return (
    <nav class="navbar" aria-label="Site">
      <div class="container">
        <a class="navbar-brand" href="/" wb-link>
          conduit
        </a>
        {link("/", "Home")}
        {user ? (
          <>
            {link("/editor", "New Article")}
            {link("/settings", "Settings")}
            <NavLink href={profileUrl(user)} isActive={profileUrl(user) === path}>
              <Avatar user={user} class="user-pic" />
              <span>{user.username}</span>
            </NavLink>
          </>
        ) : (
          <>
            {link("/login", "Sign in")}
            {link("/register", "Sign up")}
          </>
        )}
      </div>
    </nav>
  );
}
