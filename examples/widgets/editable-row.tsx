// A table row that turns into a form. What is valid is for the method given as `onSave` to say.
import { type Context, defineComponent, defineMethod, dom, type Handler } from "wirebind";

type Props = {
  id: string;
  /** Tells this row's buttons from those of the others. */
  label: string;
  cells: { name: string; label: string; value: string }[];
  /** Gets the fields by name, as the browser sent them, so give it a schema. */
  onSave: Handler;
};
type State = { isEditing: boolean };

const focus = (id: string) => [dom.focus({ target: dom.id(id) })];

const edit = defineMethod("edit", (_state: State, _req, { props }: Context<Props>) => [
  { isEditing: true },
  focus(`${props.id}-${props.cells[0]?.name}`),
]);

const cancel = defineMethod("cancel", (_state: State, _req, { props }: Context<Props>) => [
  { isEditing: false },
  focus(`${props.id}-edit`),
]);

// The parent's method runs in this turn. If it refuses the fields, the row stays open and shows why.
const save = defineMethod("save", (_state: State, { value }, ctx: Context<Props>) => {
  ctx.emit("save", value);
  return [{ isEditing: false }, focus(`${ctx.props.id}-edit`)];
});

const Shown = ({ id, label, cells }: Props) => (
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
const Editing = ({ id, cells }: Props) => (
  <tr class="editing" onKeyDown={cancel} wb-keys="Escape">
    {cells.map(({ name, label, value }) => (
      <td key={name}>
        <input
          id={`${id}-${name}`}
          form={id}
          name={name}
          defaultValue={value}
          aria-label={label}
          aria-describedby={`${id}-${name}-error`}
        />
        <output id={`${id}-${name}-error`} form={id} class="error" wb-text={`$form.errors.${name}`} />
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

export const EditableRow = defineComponent({
  name: "EditableRow",
  initialState: (_props: Props): State => ({ isEditing: false }),
  methods: [edit, cancel, save],
  view: ({ isEditing }, { props }) => (isEditing ? <Editing {...props} /> : <Shown {...props} />),
});
