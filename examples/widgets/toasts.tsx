// Show <Toasts /> once, in a page or its layout. Any method of that page or its components can then call `toast`.
import { type Context, defineComponent, defineMethod, type Req } from "wirebind";

const SHOWN_MS = 6000;
const MAX_SHOWN = 3;

type State = { toasts: { id: number; text: string }[]; nextId: number };

const channelOf = (ctx: Context) => `toasts:${ctx.pageId}`;

const dismiss = defineMethod("dismiss", (state: State, { key }) => [
  { toasts: state.toasts.filter(({ id }) => id !== key) },
]);

const show = defineMethod(
  "show",
  ({ toasts, nextId: id }: State, { value: text }: Req<string>, ctx) => {
    ctx.trigger(dismiss, { key: id }, SHOWN_MS);
    return [{ toasts: [...toasts, { id, text }].slice(-MAX_SHOWN), nextId: id + 1 }];
  },
  { internal: true },
);

/** Like all that a method does, it takes effect only if the method succeeds. */
export function toast(ctx: Context, text: string): void {
  ctx.pub(channelOf(ctx), show, { value: text });
}

export const Toasts = defineComponent({
  name: "Toasts",
  initialState(_props, ctx): State {
    ctx.sub(channelOf(ctx));
    return { toasts: [], nextId: 1 };
  },
  methods: [show, dismiss],
  view: ({ toasts }) => (
    <div class="toasts" role="log" aria-label="Notifications">
      {toasts.map(({ id, text }) => (
        <div key={id} class="card">
          <p>{text}</p>
          <button type="button" class="remove" aria-label="Dismiss" onClick={dismiss} />
        </div>
      ))}
    </div>
  ),
});
