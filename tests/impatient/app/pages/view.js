import { definePage } from "wirebind";
import { formsOf } from "../forms.js";

const { live, markup } = formsOf("view");

export default definePage({ ...live, view: (state, { $ }) => markup(state, $.draft) });
