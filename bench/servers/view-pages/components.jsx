import { definePage } from "wirebind";
import { live, row } from "./_list.jsx";

const Row = ({ item }) => row(item);
const List = ({ rows }) => (
  <ul>
    {rows.map((item) => (
      <Row key={item.id} item={item} />
    ))}
  </ul>
);

export default definePage({
  ...live,
  view: (state) => (
    <main>
      <output>{state.count}</output>
      <List rows={state.rows} />
    </main>
  ),
});
