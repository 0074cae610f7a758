import { type Child, defineComponent } from "wirebind";
import { z } from "zod";
import type { Preview } from "../db/articles.ts";
import type { Source } from "../db/feeds.ts";
import { feedPage } from "../queries.ts";
import { Byline } from "./byline.tsx";
import { FavoriteButton } from "./favorite-button.tsx";
import { Pagination } from "./pagination.tsx";
import { TagList } from "./tags.tsx";

/** `url` is that of the first page, and `whenEmpty` shows if no page has an article. */
type Props = { source: Source; url: string; whenEmpty?: Child };

const PageNumber = z.coerce.number().int().min(1).max(1_000_000).catch(1);

const ArticlePreview = ({ article }: { article: Preview }) => (
  <div class="article-preview">
    <div class="article-meta">
      <Byline author={article.author} at={article.createdAt} />
      <FavoriteButton article={article} isCompact />
    </div>
    <a class="preview-link" href={`/article/${article.slug}`} wb-link>
      {/* RealWorld asks for this tag. The level says where it stands in the page. */}
      <h1 aria-level={2}>{article.title}</h1>
      <p>{article.description}</p>
    </a>
    <TagList tags={article.tags} />
  </div>
);

export const Feed = defineComponent({
  name: "Feed",
  initialState: async ({ source }: Props, ctx) => {
    const page = PageNumber.parse(ctx.params.page);
    return { page, feed: await ctx.watch(feedPage, { source, page }, { as: "feed" }) };
  },
  view: ({ page, feed: { articles, pages } }, { props: { url, whenEmpty } }) => (
    <>
      {articles.map((article) => (
        <ArticlePreview key={article.id} article={article} />
      ))}
      {articles.length === 0 && (
        <div class="empty-feed-message">{(pages === 0 && whenEmpty) || "No articles here yet."}</div>
      )}
      {pages > 0 && <Pagination url={url} page={page} pages={pages} />}
    </>
  ),
});
