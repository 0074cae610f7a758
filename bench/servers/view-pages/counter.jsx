import { definePage } from "wirebind";
import { listMethods } from "../../list-methods.js";

const [increment] = listMethods;

export default definePage({
  initialState: () => ({ count: 0 }),
  methods: [increment],
  view: (state) => (
    <button type="button" onClick={increment}>
      Clicked {state.count} times
    </button>
  ),
});
