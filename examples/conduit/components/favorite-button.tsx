import { type Context, type DomAction, defineComponent, defineMethod, dom } from "wirebind";
import { requireUser } from "../auth/identity.ts";
import type { Preview } from "../db/articles.ts";
import { setFavorite } from "../db/favorites.ts";
import { Switch } from "../fields.ts";
import { articleById, favoritesOf, feedPage } from "../queries.ts";

type Props = { article: Preview; isCompact?: boolean };

const favorite = defineMethod(
  "favorite",
  (_state: object, { value }, ctx: Context<Props>) => {
    const user = requireUser(ctx);
    setFavorite(user.id, ctx.props.article.id, value.on);
    ctx.invalidate(favoritesOf, user.id);
    ctx.invalidate(articleById, ctx.props.article.id);
    ctx.invalidate(feedPage);
  },
  { schema: Switch },
);

/** How the button looks when it is on, or off. `others` is the count without the reader. */
function face(isOn: boolean, others: number, isCompact?: boolean) {
  const count = others + Number(isOn);
  const label = `${isOn ? "Unfavorite" : "Favorite"} Article · ${count}`;
  return {
    class: isOn ? "btn-primary" : "btn-outline-primary",
    value: String(!isOn),
    label,
    text: isCompact ? count : label,
  };
}

/** It flips whichever face shows, so a second click that comes before the answer flips it back. */
function flip(id: string, faces: ReturnType<typeof face>[]): DomAction[] {
  const target = dom.placeholder();
  return [
    ...faces.map((each) => dom.toggleClass({ target: dom.id(id), className: each.class })),
    ...faces.flatMap((each) =>
      [
        dom.setAttribute({ target, attribute: "value", value: each.value }),
        dom.setAttribute({ target, attribute: "aria-label", value: each.label }),
        dom.setText({ target, value: each.text }),
      ].map((callback) => dom.forEach({ target: dom.query(`#${id}.${each.class}`), callback })),
    ),
  ];
}

export const FavoriteButton = defineComponent({
  name: "FavoriteButton",
  initialState: async (_props: Props, ctx) => ({
    mine: await ctx.watch(favoritesOf, ctx.identity.user?.id ?? null, { as: "mine" }),
  }),
  methods: [favorite],
  view: ({ mine }, { props: { article, isCompact }, identity, domId }) => {
    const isOn = mine.includes(article.id);
    const others = article.favorites - Number(isOn);
    const [now, next] = [face(isOn, others, isCompact), face(!isOn, others, isCompact)];
    // A form, so that it also works before the script has loaded.
    return (
      <form onSubmit={favorite} wb-optimistic={identity.user ? flip(domId, [now, next]) : undefined}>
        <button
          type="submit"
          id={domId}
          class={["btn heart", now.class]}
          name="on"
          value={now.value}
          aria-label={now.label}
        >
          {now.text}
        </button>
      </form>
    );
  },
});
