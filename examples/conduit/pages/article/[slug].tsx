import { defineMethod, definePage, invalid, notFound, redirect } from "wirebind";
import { requireUser } from "../../auth/identity.ts";
import { Byline } from "../../components/byline.tsx";
import { Comments } from "../../components/comments.tsx";
import { DeadEnd } from "../../components/dead-end.tsx";
import { FavoriteButton } from "../../components/favorite-button.tsx";
import { FollowButton } from "../../components/follow-button.tsx";
import { Markdown } from "../../components/markdown.tsx";
import { TagList } from "../../components/tags.tsx";
import { type Article, deleteArticle, findBySlug } from "../../db/articles.ts";
import { articleById, feedPage, popularTags } from "../../queries.ts";

/** Null once it has been deleted. */
type State = { article: Article | null };

const remove = defineMethod("remove", ({ article }: State, _req, ctx) => {
  const user = requireUser(ctx);
  if (!article || !deleteArticle(article.id, user.id)) throw invalid({ "": "You have no such article." });
  ctx.invalidate(articleById, article.id);
  ctx.invalidate(feedPage);
  ctx.invalidate(popularTags);
  ctx.flash.put("info", "Your article is deleted.");
  return redirect("/");
});

const AuthorsButtons = ({ slug }: { slug: string }) => (
  <>
    <a class="btn" href={`/editor/${slug}`} wb-link>
      Edit Article
    </a>
    <form onSubmit={remove}>
      <button type="submit" class="btn btn-outline-danger">
        Delete Article
      </button>
    </form>
  </>
);

const ArticlePage = ({ article, isMine }: { article: Article; isMine: boolean }) => (
  <div class="article-page">
    <div class="banner">
      <div class="container narrow">
        <h1>{article.title}</h1>
        <div class="article-meta">
          <Byline author={article.author} at={article.createdAt} />
          {isMine ? <AuthorsButtons slug={article.slug} /> : <FollowButton author={article.author} />}
          <FavoriteButton article={article} />
        </div>
      </div>
    </div>
    <div class="container narrow">
      <Markdown text={article.body} />
      <TagList tags={article.tags} />
      <Comments article={article} />
    </div>
  </div>
);

export default definePage({
  mount: ({ slug }) => findBySlug(slug) ?? notFound(),
  title: (article) => article.title,
  initialState: async (ctx, { id }): Promise<State> => ({
    article: await ctx.watch(articleById, id, { as: "article" }),
  }),
  methods: [remove],
  view: ({ article }, { identity }) =>
    article ? (
      <ArticlePage article={article} isMine={article.author.id === identity.user?.id} />
    ) : (
      <DeadEnd title="This article has been deleted" />
    ),
});
