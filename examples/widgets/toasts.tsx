// The list of toasts belongs to the parent, so any of its methods can add one. Each toast keeps its own timer.
import { randomUUID } from "node:crypto";
import { type Context, defineComponent, defineMethod, type Handler } from "wirebind";

const SHOWN_MS = 6000;
const MAX_SHOWN = 3;

export type Toast = { id: string; text: string };

/** `onDismiss` gets the toast's id as `req.key`. */
type Props = { text: string; onDismiss: Handler };

export const withToast = (toasts: Toast[], text: string) => [...toasts, { id: randomUUID(), text }].slice(-MAX_SHOWN);

const dismiss = defineMethod("dismiss", (_state: object, _req, ctx: Context<Props>) => ctx.emit("dismiss"));

const TimedToast = defineComponent({
  name: "TimedToast",
  initialState(_props: Props, ctx) {
    ctx.trigger(dismiss, {}, SHOWN_MS);
    return {};
  },
  methods: [dismiss],
  view: (_state, { props }) => (
    <div class="card">
      <p>{props.text}</p>
      <button type="button" class="remove" aria-label="Dismiss" onClick={dismiss} />
    </div>
  ),
});

export const Toasts = ({ toasts, onDismiss }: { toasts: Toast[]; onDismiss: Handler }) => (
  <div class="toasts" role="log" aria-label="Notifications">
    {toasts.map(({ id, text }) => (
      <TimedToast key={id} text={text} onDismiss={onDismiss} />
    ))}
  </div>
);
