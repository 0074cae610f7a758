import { asset, definePage, html } from "wirebind";

export default definePage({
  title: "htmx counter",
  actions: {
    increment: (_params, { store }) => store.update("count", 0, (count) => count + 1),
    decrement: (_params, { store }) => store.update("count", 0, (count) => count - 1),
    reset(_params, { store }) {
      store.delete("count");
      return 0;
    },
  },
  render: () => html`
    <script type="module" src="${asset("htmx.js")}"></script>
    <h1>htmx counter</h1>
    <p class="lead">This page opens no socket. Each button posts to a page action, which keeps the number in this tab's store.</p>

    <section class="card counter" aria-label="Counter" hx-target:inherited="#count" hx-sync:inherited="#count:queue all">
      <button type="button" class="round" aria-label="Decrement" hx-post="/decrement">−</button>
      <output id="count">0</output>
      <button type="button" class="round primary" aria-label="Increment" hx-post="/increment">+</button>
      <button type="button" class="quiet" hx-post="/reset">Reset</button>
    </section>
  `,
});
