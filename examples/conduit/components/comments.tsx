import { type Context, defineComponent, defineMethod, invalid } from "wirebind";
import { z } from "zod";
import { requireUser } from "../auth/identity.ts";
import type { Preview } from "../db/articles.ts";
import { type Comment, deleteComment, insertComment } from "../db/comments.ts";
import type { Author } from "../db/users.ts";
import { NewComment } from "../fields.ts";
import { commentsOn } from "../queries.ts";
import { Avatar, Byline } from "./byline.tsx";
import { Errors } from "./form.tsx";

type Props = { article: Preview };

const post = defineMethod(
  "post",
  (_state: object, { value }, ctx: Context<Props>) => {
    const { id } = ctx.props.article;
    if (!insertComment(id, requireUser(ctx).id, value.body)) throw invalid({ "": "The article has been deleted." });
    ctx.invalidate(commentsOn, id);
  },
  { schema: NewComment },
);

const remove = defineMethod(
  "remove",
  (_state: object, { args }, ctx: Context<Props>) => {
    deleteComment(args.id, ctx.props.article.id, requireUser(ctx).id);
    ctx.invalidate(commentsOn, ctx.props.article.id);
  },
  { args: z.object({ id: z.number() }) },
);

const CommentForm = ({ user }: { user: Author }) => (
  <form class="card comment-form" onSubmit={post} wb-reset>
    <Errors />
    <textarea name="body" rows={3} aria-label="Your comment" placeholder="Write a comment..." required />
    <div class="card-footer">
      <Avatar user={user} class="comment-author-img" />
      <button type="submit" class="btn btn-primary">
        Post Comment
      </button>
    </div>
  </form>
);

const CommentCard = ({ comment, isMine }: { comment: Comment; isMine: boolean }) => (
  <div class="card">
    <div class="card-block">
      <p>{comment.body}</p>
    </div>
    <div class="card-footer">
      <Byline author={comment.author} at={comment.createdAt} avatarClass="comment-author-img" />
      {isMine && (
        <form onSubmit={remove.with({ id: comment.id })}>
          <span class="mod-options">
            <button type="submit" class="icon-button" aria-label="Delete this comment">
              <i class="ion-trash-a" />
            </button>
          </span>
        </form>
      )}
    </div>
  </div>
);

export const Comments = defineComponent({
  name: "Comments",
  initialState: async ({ article }: Props, ctx) => ({
    comments: await ctx.watch(commentsOn, article.id, { as: "comments" }),
  }),
  methods: [post, remove],
  view: ({ comments }, { props: { article }, identity: { user } }) => (
    <section class="comments">
      <h2>{comments.length === 1 ? "1 comment" : `${comments.length} comments`}</h2>
      {user ? (
        <CommentForm user={user} />
      ) : (
        <p>
          <a href={`/login?next=/article/${article.slug}`} wb-link>
            Sign in
          </a>{" "}
          to add yours.
        </p>
      )}
      {comments.map((comment) => (
        <CommentCard key={comment.id} comment={comment} isMine={comment.author.id === user?.id} />
      ))}
    </section>
  ),
});
