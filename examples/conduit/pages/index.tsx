import { definePage } from "wirebind";
import { requireUser } from "../auth/identity.ts";
import { Home } from "../components/home.tsx";
import type { Source } from "../db/feeds.ts";

export default definePage({
  title: "Home",
  mount: ({ feed }, ctx): Source =>
    feed === "following" ? { kind: "following", of: requireUser(ctx).id } : { kind: "global" },
  render: (source, _$, { identity }) => <Home source={source} isSignedIn={!!identity.user} />,
});
