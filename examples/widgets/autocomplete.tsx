// A combobox as the ARIA Authoring Practices describe it: the focus stays in the field while the arrow keys move.
import { type Context, defineComponent, defineMethod, dom, type Handler } from "wirebind";
import { z } from "zod";

type Props = {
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
  if (option !== undefined) return [choose(option, ctx)];
});

const close = defineMethod("close", (_state: State) => [CLOSED]);

export const Autocomplete = defineComponent({
  name: "Autocomplete",
  initialState: (_props: Props): State => ({ text: "", ...CLOSED }),
  methods: [suggest, press, point, close],
  view: ({ text, options, active }, { props: { label }, domId: id }) => (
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
      {/* Pressing the mouse button would take the focus from the field, and so close the list before the click. */}
      <div
        id={`${id}-options`}
        role="listbox"
        aria-label={label}
        hidden={!options?.length}
        onMouseDown={dom.focus({ target: dom.id(id) })}
        wb-prevent
      >
        {options?.map((option, index) => (
          // biome-ignore lint/a11y/useFocusableInteractive: aria-activedescendant stands in for the focus
          // biome-ignore lint/a11y/useKeyWithClickEvents: the field takes the keys
          <div
            key={option}
            id={`${id}-option-${index}`}
            role="option"
            aria-selected={option === active}
            onClick={point}
          >
            {option}
          </div>
        ))}
      </div>
      <p role="status">{options?.length === 0 && "Nothing matches."}</p>
    </div>
  ),
});
