// A combobox as the ARIA Authoring Practices describe it: the focus stays in the field while the arrow keys move.
import { type Context, defineComponent, defineMethod, dom, type Handler } from "wirebind";
import { z } from "zod";

type Props = {
  id: string;
  label: string;
  search: (text: string) => string[] | Promise<string[]>;
  onPick?: Handler<string>;
};

/** `options` is null while the list is closed. */
type State = { text: string; options: string[] | null; active: string | null };

const CLOSED = { options: null, active: null };

function choose(option: string, ctx: Context<Props>) {
  ctx.emit("pick", option);
  return { ...CLOSED, text: option };
}

const suggest = defineMethod(
  "suggest",
  async (_state: State, { value: text }, ctx: Context<Props>) => [
    { text, options: text ? await ctx.props.search(text) : null, active: null },
  ],
  { schema: z.string() },
);

const press = defineMethod("press", async (state: State, { pressed }, ctx: Context<Props>) => {
  if (pressed === "Escape") return [CLOSED];
  if (pressed === "Enter") return [state.active === null ? CLOSED : choose(state.active, ctx)];
  const options = state.options ?? (await ctx.props.search(state.text));
  const order = pressed === "ArrowUp" ? options.toReversed() : options;
  const next = state.active === null ? 0 : order.indexOf(state.active) + 1;
  return [{ options, active: order[next % order.length] ?? null }];
});

const point = defineMethod("point", (state: State, { key }, ctx: Context<Props>) => {
  const option = state.options?.find((each) => each === key);
  if (option !== undefined) return [choose(option, ctx), [dom.focus({ target: dom.id(ctx.props.id) })]];
});

const close = defineMethod("close", (_state: State) => [CLOSED]);

export const Autocomplete = defineComponent({
  name: "Autocomplete",
  initialState: (_props: Props): State => ({ text: "", ...CLOSED }),
  methods: [suggest, press, point, close],
  view: ({ text, options, active }, { props: { id, label } }) => (
    <div class="autocomplete" onFocusOut={close}>
      <label for={id}>{label}</label>
      <input
        id={id}
        role="combobox"
        autocomplete="off"
        aria-autocomplete="list"
        aria-controls={`${id}-options`}
        aria-expanded={!!options?.length}
        aria-activedescendant={active === null ? null : `${id}-option-${options?.indexOf(active)}`}
        value={text}
        onInput={suggest}
        onKeyDown={press}
        wb-keys="ArrowDown ArrowUp Enter Escape"
        wb-debounce={100}
      />
      <div id={`${id}-options`} role="listbox" aria-label={label} hidden={!options?.length}>
        {options?.map((option, index) => (
          // A click would come too late: the field loses the focus, and so closes the list, when the button goes down.
          // biome-ignore lint/a11y/useFocusableInteractive: aria-activedescendant stands in for the focus
          <div
            key={option}
            id={`${id}-option-${index}`}
            role="option"
            aria-selected={option === active}
            onMouseDown={point}
          >
            {option}
          </div>
        ))}
      </div>
      <p role="status">{options?.length === 0 && "Nothing matches."}</p>
    </div>
  ),
});
