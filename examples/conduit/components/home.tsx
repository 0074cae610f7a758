import type { Source } from "../db/feeds.ts";
import { Feed } from "./feed.tsx";
import { NavLink } from "./nav-link.tsx";
import { PopularTags, tagUrl } from "./tags.tsx";

const FOLLOWING = "/?feed=following";

const nobodyFollowed = (
  <>
    Your feed is empty. Find someone to follow in the{" "}
    <a href="/" wb-link>
      Global Feed
    </a>
    .
  </>
);

export function Home({ source, isSignedIn }: { source: Source; isSignedIn: boolean }) {
  const isFollowing = source.kind === "following";
  const url = source.kind === "tag" ? tagUrl(source.of) : isFollowing ? FOLLOWING : "/";
  return (
    <div class="home-page">
      <div class="banner">
        <div class="container">
          <h1>Write it down, pass it on.</h1>
          <p>Articles by anyone, about anything.</p>
        </div>
      </div>
      <div class="container columns">
        <div>
          <div class="feed-toggle">
            {isSignedIn && (
              <NavLink href={FOLLOWING} isActive={isFollowing}>
                Your Feed
              </NavLink>
            )}
            <NavLink href="/" isActive={source.kind === "global"}>
              Global Feed
            </NavLink>
            {source.kind === "tag" && (
              <NavLink href={url} isActive>
                #{source.of}
              </NavLink>
            )}
          </div>
          <Feed source={source} url={url} whenEmpty={isFollowing && nobodyFollowed} />
        </div>
        <PopularTags />
      </div>
    </div>
  );
}
