import { definePage, html } from "wirebind";
import { makeRows } from "../../rows.js";

export default definePage({
  title: "Rows",
  initialState: () => ({ rows: makeRows(100) }),
  render: () =>
    html`<h1>Rows</h1><ul><template wb-each="row in rows" wb-by="id"><li wb-class-done="row.done"><b wb-text="row.id"></b> <span wb-text="row.text"></span></li></template></ul>`,
});
