// A table row that turns into a form. What is valid is for the method given as `onSave` to say.
import { type Context, defineComponent, defineMethod, dom, type Handler, type Html } from "wirebind";
import { z } from "zod";

type Props<Name extends string = string> = {
  /** Tells this row's buttons from those of the others. */
  label: string;
  cells: { name: Name; label: string; value: string }[];
  /** Gets the fields by name, as the browser sent them, so give it a schema. */
  onSave: Handler<Record<NoInfer<Name>, string>>;
};
type State = { isEditing: boolean };

const focus = (part: string, ctx: Context) => [dom.focus({ target: dom.id(`${ctx.domId}-${part}`) })];

const edit = defineMethod("edit", (_state: State, _req, ctx) => [{ isEditing: true }, focus("field-0", ctx)]);

const cancel = defineMethod("cancel", (_state: State, _req, ctx) => [{ isEditing: false }, focus("edit", ctx)]);

// The parent's method runs in this turn. If it refuses the fields, the row stays open and shows why.
const save = defineMethod(
  "save",
  (_state: State, { value }, ctx: Context<Props>) => {
    ctx.emit("save", value);
    return [{ isEditing: false }, focus("edit", ctx)];
  },
  { schema: z.record(z.string(), z.string()) },
);

const Shown = ({ id, label, cells }: Props & { id: string }) => (
  <tr>
    {cells.map(({ name, value }) => (
      <td key={name}>{value}</td>
    ))}
    <td>
      <button type="button" id={`${id}-edit`} class="quiet" aria-label={`Edit ${label}`} onClick={edit}>
        Edit
      </button>
    </td>
  </tr>
);

// A form cannot stand around cells, so the fields and their errors name it.
const Editing = ({ id, cells }: Props & { id: string }) => (
  <tr class="editing" onKeyDown={cancel} wb-keys="Escape">
    {cells.map(({ name, label, value }, index) => (
      <td key={name}>
        <input
          id={`${id}-field-${index}`}
          form={id}
          name={name}
          defaultValue={value}
          aria-label={label}
          aria-describedby={`${id}-error-${index}`}
        />
        <output id={`${id}-error-${index}`} form={id} class="error" wb-text={`$form.errors.${name}`} />
      </td>
    ))}
    <td>
      <form id={id} onSubmit={save}>
        <button type="submit" class="primary">
          Save
        </button>
        <button type="button" class="quiet" onClick={cancel}>
          Cancel
        </button>
        <output class="error" wb-text="$form.error" />
      </form>
    </td>
  </tr>
);

export const EditableRow: <Name extends string>(props: Props<Name>) => Html = defineComponent({
  name: "EditableRow",
  initialState: (_props: Props): State => ({ isEditing: false }),
  methods: [edit, cancel, save],
  view: ({ isEditing }, { props, domId }) =>
    isEditing ? <Editing {...props} id={domId} /> : <Shown {...props} id={domId} />,
});
