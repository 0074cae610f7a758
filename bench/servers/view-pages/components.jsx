import { definePage } from "wirebind";
import { List, live } from "./_list.jsx";

export default definePage({
  ...live,
  view: (state) => (
    <main>
      <output>{state.count}</output>
      <List rows={state.rows} />
    </main>
  ),
});
