import { definePage } from "wirebind";
import { Row } from "../view-pages/_list.jsx";
import { live } from "./_board.jsx";

export default definePage({
  ...live,
  view: ({ count, rows }) => (
    <main>
      <output>{count}</output>
      <ul>
        {rows.map((item) => (
          <Row key={item.id} item={item} />
        ))}
      </ul>
    </main>
  ),
});
