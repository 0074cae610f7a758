import { type Context, defineComponent, defineMethod, dom, invalid, redirect } from "wirebind";
import { z } from "zod";
import { requireUser } from "../auth/identity.ts";
import { type Article, insertArticle, updateArticle } from "../db/articles.ts";
import { Draft, Tags, TypedTags } from "../fields.ts";
import { articleById, feedPage, popularTags } from "../queries.ts";
import { Errors, Input, TextArea } from "./form.tsx";

/** Without an article it writes a new one. */
type Props = { article?: Article };
type State = { tags: string[] };

const addTags = defineMethod("addTags", ({ tags }: State, { value }) => [{ tags: [...new Set([...tags, ...value])] }], {
  schema: TypedTags,
});

const removeTag = defineMethod(
  "removeTag",
  ({ tags }: State, { args }) => [{ tags: tags.filter((tag) => tag !== args.tag) }],
  {
    args: z.object({ tag: z.string() }),
  },
);

const publish = defineMethod(
  "publish",
  (state: State, { value }, ctx: Context<Props>) => {
    const user = requireUser(ctx);
    // A tag that is still in its field counts too.
    const { data: tags, error } = Tags.safeParse([...new Set([...state.tags, ...value.tags])]);
    if (error) throw invalid({ tags: error.issues[0]?.message ?? error.message });
    const { article } = ctx.props;
    const content = { ...value, tags };
    const slug = article ? updateArticle(article.id, user.id, content) : insertArticle(user.id, content);
    if (!slug) throw invalid({ "": "This article has been deleted. Copy your text into a new one." });
    if (article) ctx.invalidate(articleById, article.id);
    ctx.invalidate(feedPage);
    ctx.invalidate(popularTags);
    return redirect(`/article/${slug}`);
  },
  { schema: Draft },
);

const clearField = dom.setValue({ target: dom.self(), value: "" });
const removePill = dom.removeNode({ target: dom.closest(".tag-pill") });

const TagPill = ({ tag }: { tag: string }) => (
  <span class="tag-default tag-pill">
    {tag}
    <button
      type="button"
      class="icon-button"
      aria-label={`Remove ${tag}`}
      onClick={removeTag.with({ tag })}
      wb-optimistic={removePill}
    >
      <i class="ion-close-round" />
    </button>
  </span>
);

export const Editor = defineComponent({
  name: "Editor",
  initialState: ({ article }: Props): State => ({ tags: article?.tags ?? [] }),
  methods: [addTags, removeTag, publish],
  view: ({ tags }, { props: { article } }) => (
    <form class="container narrow stack" onSubmit={publish}>
      <h1>{article ? "Edit your article" : "Write an article"}</h1>
      <Errors />
      <Input label="Title" name="title" defaultValue={article?.title} required />
      <Input label="What is it about?" name="description" defaultValue={article?.description} required />
      <TextArea label="The article, in Markdown" name="body" rows={12} defaultValue={article?.body} required />
      <Input
        label="Tags"
        name="tags"
        placeholder="Enter tags"
        maxlength={500}
        autocomplete="off"
        wb-keys="Enter"
        onKeyDown={[addTags, clearField]}
      />
      <div class="tag-list">
        {tags.map((tag) => (
          <TagPill key={tag} tag={tag} />
        ))}
      </div>
      <button type="submit" class="btn btn-primary">
        Publish Article
      </button>
    </form>
  ),
});
