import { defineComponent } from "wirebind";
import { popularTags } from "../queries.ts";

export const tagUrl = (tag: string) => `/tag/${encodeURIComponent(tag)}`;

export const TagList = ({ tags }: { tags: readonly string[] }) => (
  <div class="tag-list">
    {tags.map((tag) => (
      <a key={tag} class="tag-default tag-pill" href={tagUrl(tag)} wb-link>
        {tag}
      </a>
    ))}
  </div>
);

export const PopularTags = defineComponent({
  name: "PopularTags",
  initialState: async (_props, ctx) => ({ tags: await ctx.watch(popularTags, { as: "tags" }) }),
  view: ({ tags }) => (
    <div class="sidebar">
      <h2>Popular Tags</h2>
      <TagList tags={tags} />
    </div>
  ),
});
