// A tree of comments. They belong to the parent; each one keeps only whether it is folded, and being answered.
import { type Child, type Context, defineComponent, defineMethod, dom, type Handler } from "wirebind";
import { z } from "zod";

export type Comment = { id: string; author: string; text: string; postedAt: Date; replies: Comment[] };

/** `onReply` gets the text as `req.value`, and the id of the comment that it answers as `req.key`. */
type Props = { comment: Comment; onReply: Handler<string> };
type State = { isFolded: boolean; isReplying: boolean };

const when = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });
const focus = (part: string, ctx: Context) => [dom.focus({ target: dom.id(`${ctx.domId}-${part}`) })];

const fold = defineMethod("fold", (state: State) => [{ isFolded: !state.isFolded }]);

const showForm = defineMethod(
  "showForm",
  (_state: State, { args: { isShown } }, ctx) => [{ isReplying: isShown }, focus(isShown ? "text" : "reply", ctx)],
  { args: z.object({ isShown: z.boolean() }) },
);

const post = defineMethod(
  "post",
  (_state: State, { value }, ctx: Context<Props>) => {
    ctx.emit("reply", value.text);
    return [{ isReplying: false, isFolded: false }, focus("reply", ctx)];
  },
  { schema: z.object({ text: z.string().trim().min(1, "Write something first.").max(500, "Keep it shorter.") }) },
);

const ReplyForm = ({ id, author }: { id: string; author: string }) => (
  <form onSubmit={post} onKeyDown={showForm.with({ isShown: false })} wb-keys="Escape">
    <input id={`${id}-text`} name="text" aria-label={`Your reply to ${author}`} aria-describedby={`${id}-error`} />
    <button type="submit" class="primary">
      Post
    </button>
    <output id={`${id}-error`} class="error" wb-text="$form.errors.text" />
  </form>
);

const Thread = defineComponent({
  name: "Thread",
  initialState: (_props: Props): State => ({ isFolded: false, isReplying: false }),
  methods: [fold, showForm, post],
  view: ({ isFolded, isReplying }, { props: { comment, onReply }, domId }) => (
    <li>
      <header>
        <b>{comment.author}</b> <time datetime={comment.postedAt.toISOString()}>{when.format(comment.postedAt)}</time>
      </header>
      <p>{comment.text}</p>
      <button
        type="button"
        id={`${domId}-reply`}
        class="quiet"
        aria-expanded={isReplying}
        onClick={showForm.with({ isShown: !isReplying })}
      >
        Reply
      </button>
      {comment.replies.length > 0 && (
        <button type="button" class="quiet" aria-expanded={!isFolded} onClick={fold}>
          {isFolded ? "Show" : "Hide"} replies ({comment.replies.length})
        </button>
      )}
      {isReplying && <ReplyForm id={domId} author={comment.author} />}
      {comment.replies.length > 0 && <Comments comments={comment.replies} hidden={isFolded} onReply={onReply} />}
    </li>
  ),
});

type ListProps = { comments: Comment[]; hidden?: boolean; onReply: Props["onReply"] };

export function Comments({ comments, hidden, onReply }: ListProps): Child {
  return (
    // Hidden and not left out, so that folding a thread keeps a half-written reply inside it.
    <ul class="comments" hidden={hidden}>
      {comments.map((comment) => (
        <Thread key={comment.id} comment={comment} onReply={onReply} />
      ))}
    </ul>
  );
}
