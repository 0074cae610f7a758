import { definePage, notFound, redirect } from "wirebind";
import { Editor } from "../../components/editor.tsx";
import { findBySlug } from "../../db/articles.ts";

export default definePage({
  title: "Edit article",
  mount({ slug }, { identity }) {
    const article = findBySlug(slug);
    if (!article) return notFound();
    return article.author.id === identity.user?.id ? article : redirect(`/article/${article.slug}`);
  },
  render: (article) => <Editor article={article} />,
});
