import { type Context, defineComponent, defineMethod, invalid } from "wirebind";
import { requireUser } from "../auth/identity.ts";
import { setFollow } from "../db/follows.ts";
import type { Author } from "../db/users.ts";
import { Switch } from "../fields.ts";
import { feedPage, followedBy } from "../queries.ts";

type Props = { author: Author };

const follow = defineMethod(
  "follow",
  (_state: object, { value }, ctx: Context<Props>) => {
    const user = requireUser(ctx);
    if (user.id === ctx.props.author.id) throw invalid({ "": "You cannot follow yourself." });
    setFollow(user.id, ctx.props.author.id, value.on);
    ctx.invalidate(followedBy, user.id);
    ctx.invalidate(feedPage);
  },
  { schema: Switch },
);

export const FollowButton = defineComponent({
  name: "FollowButton",
  initialState: async (_props: Props, ctx) => ({
    followed: await ctx.watch(followedBy, ctx.identity.user?.id ?? null, { as: "followed" }),
  }),
  methods: [follow],
  view: ({ followed }, { props: { author } }) => {
    const isOn = followed.includes(author.id);
    return (
      <form onSubmit={follow}>
        <button type="submit" class="btn" name="on" value={String(!isOn)}>
          {isOn ? "Unfollow" : "Follow"} {author.username}
        </button>
      </form>
    );
  },
});
