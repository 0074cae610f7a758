import { definePage, html, notFound } from "wirebind";

const articles = [
  {
    slug: "routing",
    title: "Routing",
    text: "Each file in the pages folder is a URL, and an index file stands for its folder.",
  },
  {
    slug: "routing/parameters",
    title: "Parameters",
    text: "A file named [id] takes any one segment of the URL, and hands it to mount, decoded.",
  },
  {
    slug: "routing/catch-all",
    title: "Catch-all routes",
    text: "A file named [...path] takes one segment or more, as a list. Every article here comes from one such file.",
  },
  {
    slug: "layouts",
    title: "Layouts",
    text: "A _layout file wraps every page in its folder. The header above is written in one.",
  },
];

export default definePage({
  mount({ path }: { path: string[] }) {
    const article = articles.find(({ slug }) => slug === path.join("/"));
    return article ? { article, segments: JSON.stringify(path) } : notFound();
  },
  title: ({ article }) => article.title,
  render: ({ article, segments }) => html`
    <h1>Docs</h1>
    <p class="lead">One file answers every URL below /docs, and knows when <a href="/docs/no/such/article">there is no article</a>.</p>

    <div class="card docs">
      <nav class="links" aria-label="Articles">
        ${articles.map(
          ({ slug, title }) =>
            html`<a href="/docs/${slug}" wb-link class="${slug.includes("/") && "nested"}" aria-current="${slug === article.slug && "page"}">${title}</a>`,
        )}
      </nav>
      <article>
        <h2>${article.title}</h2>
        <p>${article.text}</p>
        <code>params.path = ${segments}</code>
      </article>
    </div>
  `,
});
