import { definePage } from "wirebind";
import { live, row } from "./_list.jsx";

export default definePage({
  ...live,
  view: (state) => (
    <main>
      <output>{state.count}</output>
      <ul>{state.rows.map((item) => row(item, item.id))}</ul>
    </main>
  ),
});
