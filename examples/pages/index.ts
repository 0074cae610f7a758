import { definePage, html } from "wirebind";
import { catalogue } from "./_catalogue.ts";

export default definePage({
  title: "Gallery",
  render: () => html`
    <div class="hero">
      <h1>Live pages, <em>written on the server.</em></h1>
      <p class="lead">
        A page is one file, with its view and its behaviour. There is no client code, no API layer and no front-end build.
      </p>
    </div>

    ${catalogue.map(
      ({ heading, examples }) => html`
        <h2 class="group">${heading}</h2>
        <div class="examples">
          ${examples.map(
            ({ url, title, summary, snippet }) => html`<a class="card" href="${url}" wb-link>
              <h3>${title}</h3>
              <p>${summary}</p>
              <code>${snippet}</code>
            </a>`,
          )}
        </div>
      `,
    )}
  `,
});
