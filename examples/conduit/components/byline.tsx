import type { Author } from "../db/users.ts";

const DAY = new Intl.DateTimeFormat("en-US", { dateStyle: "long", timeZone: "UTC" });

export const profileUrl = ({ username }: { username: string }) => `/profile/${username}`;

export const Avatar = ({ user, class: name }: { user: Author; class?: string }) => (
  <img class={["avatar", name]} src={user.image || "/default-avatar.svg"} alt="" referrerpolicy="no-referrer" />
);

export function Byline({ author, at, avatarClass }: { author: Author; at: number; avatarClass?: string }) {
  const date = new Date(at * 1000);
  return (
    <div class="byline">
      <Avatar user={author} class={avatarClass} />
      <a class="author" href={profileUrl(author)} wb-link>
        {author.username}
      </a>
      <time datetime={date.toISOString()}>{DAY.format(date)}</time>
    </div>
  );
}
