import { definePage } from "wirebind";
import { List } from "../view-pages/_list.jsx";
import { live } from "./_board.jsx";

export default definePage({
  ...live,
  view: ({ count, rows }) => (
    <main>
      <output>{count}</output>
      <List rows={rows} />
    </main>
  ),
});
