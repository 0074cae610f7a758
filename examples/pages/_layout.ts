import { asset, html, type Layout } from "wirebind";
import { catalogue } from "./_catalogue.ts";

const layout: Layout = (content, { title, ctx }) => {
  const { pathname } = ctx.url;
  const current = catalogue.flatMap(({ examples }) => examples).find(({ url }) => `${pathname}/`.startsWith(`${url}/`));

  const menu = catalogue.map(
    ({ heading, examples }) => html`<div class="links">
      <p class="group">${heading}</p>
      ${examples.map(({ url, title }) => html`<a href="${url}" wb-link aria-current="${url === current?.url && "page"}">${title}</a>`)}
    </div>`,
  );

  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>${title} · Wirebind</title>
        <link rel="icon" href="${asset("logo.svg")}">
        <link rel="stylesheet" href="${asset("gallery.css")}">
      </head>
      <body>
        <header class="masthead">
          <a class="brand" href="/" wb-link><img src="${asset("logo.svg")}" alt="" width="26" height="26"> Wirebind</a>
          <button type="button" class="menu" popovertarget="menu">Examples</button>
          <nav id="menu" class="card" aria-label="Examples" popover>${menu}</nav>
          <p class="status" role="status" aria-label="Connection">
            <span class="connecting">Connecting</span>
            <span class="connected">Live</span>
            <span class="reconnecting">Reconnecting</span>
            <span class="closed">Ended. <a href="">Reload</a></span>
          </p>
        </header>
        <main>
          ${content}
          ${current && html`<p class="source">Source: <code>examples/${current.source}</code></p>`}
        </main>
      </body>
    </html>`;
};

export default layout;
