import { definePage } from "wirebind";
import { listMethods } from "../../list-methods.js";

const [increment] = listMethods;

export default definePage({
  initialState: () => ({ count: 0 }),
  methods: [increment],
  view: ({ count }, { params }) => (
    <ul>
      {Array.from({ length: Number(params.rows) }, (_, id) => id).map((id) => (
        <li key={id}>
          Row {id}: {id === 0 ? count : 0}
        </li>
      ))}
    </ul>
  ),
});
