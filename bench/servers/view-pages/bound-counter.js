import { definePage, html } from "wirebind";
import { listMethods } from "../../list-methods.js";

const [increment] = listMethods;

export default definePage({
  initialState: () => ({ count: 0 }),
  methods: [increment],
  render: () =>
    html`<button type="button" wb-on-click="increment">Clicked <span wb-text="count"></span> times</button>`,
});
