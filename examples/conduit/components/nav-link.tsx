import type { Child } from "wirebind";

export const NavLink = ({ href, isActive, children }: { href: string; isActive: boolean; children: Child }) => (
  <a class={["nav-link", { active: isActive }]} href={href} aria-current={isActive ? "page" : undefined} wb-link>
    {children}
  </a>
);
