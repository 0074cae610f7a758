// The table of dom/bound.html, as a view.
import { defineMethod, definePage } from "wirebind";

const remove = defineMethod("remove", () => {});

const Row = ({ row }) => (
  <tr class={{ done: row.done }}>
    <td>{row.id}</td>
    <td>
      <span>{row.text}</span>
    </td>
    <td>
      <button type="button" onClick={remove}>
        ×
      </button>
    </td>
  </tr>
);

export default definePage({
  initialState: { rows: [] },
  methods: [remove],
  view: ({ rows }) => (
    <table>
      <tbody>
        {rows.map((row) => (
          <Row key={row.id} row={row} />
        ))}
      </tbody>
    </table>
  ),
});
