import { definePage, notFound } from "wirebind";
import { Avatar, profileUrl } from "../../components/byline.tsx";
import { Feed } from "../../components/feed.tsx";
import { FollowButton } from "../../components/follow-button.tsx";
import { NavLink } from "../../components/nav-link.tsx";
import { findByUsername, type Profile } from "../../db/users.ts";
import { profileById } from "../../queries.ts";

const UserInfo = ({ profile, isMine }: { profile: Profile; isMine: boolean }) => (
  <div class="banner user-info">
    <div class="container narrow">
      <Avatar user={profile} class="user-img" />
      {/* RealWorld asks for this tag. The level says where it stands in the page. */}
      <h4 aria-level={1}>{profile.username}</h4>
      <p>{profile.bio}</p>
      {isMine ? (
        <a class="btn" href="/settings" wb-link>
          Edit Profile Settings
        </a>
      ) : (
        <FollowButton author={profile} />
      )}
    </div>
  </div>
);

/** The two tabs of a profile differ only in their feed. */
export const profilePage = (kind: "author" | "favorites") =>
  definePage({
    mount: ({ username }) => findByUsername(username) ?? notFound(),
    title: (profile) => profile.username,
    initialState: async (ctx, { id }) => ({ profile: await ctx.watch(profileById, id, { as: "profile" }) }),
    view: ({ profile }, { identity }) => {
      if (!profile) return null;
      const urls = { author: profileUrl(profile), favorites: `${profileUrl(profile)}/favorites` };
      return (
        <div class="profile-page">
          <UserInfo profile={profile} isMine={profile.id === identity.user?.id} />
          <div class="container narrow">
            <div class="feed-toggle">
              <NavLink href={urls.author} isActive={kind === "author"}>
                Articles
              </NavLink>
              <NavLink href={urls.favorites} isActive={kind === "favorites"}>
                Favorited Articles
              </NavLink>
            </div>
            <Feed source={{ kind, of: profile.id }} url={urls[kind]} />
          </div>
        </div>
      );
    },
  });
