import { definePage, html } from "wirebind";

export default definePage({
  title: "Not found",
  render: (_data, _$, ctx) => html`
    <div class="hero">
      <h1>404. <em>No such page.</em></h1>
      <p class="lead">There is nothing at <code>${ctx.url.pathname}</code>.</p>
      <a href="/">See all the examples</a>
    </div>
  `,
});
