import { definePage } from "wirebind";
import { formsOf } from "../forms.js";

const { live, markup } = formsOf("bindings");

export default definePage({ ...live, render: (state) => markup(state, "draft") });
