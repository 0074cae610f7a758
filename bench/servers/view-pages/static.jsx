import { definePage } from "wirebind";
import { live, row } from "./_list.jsx";

export default definePage({
  render: (_data, _$, ctx) => (
    <main>
      <output>0</output>
      <ul>{live.initialState(ctx).rows.map((item) => row(item))}</ul>
    </main>
  ),
});
