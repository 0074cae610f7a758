import { html, type Paths, rowOf } from "wirebind";
import type { Shown } from "../derived.ts";

/** Bindings work in SVG, so a live chart needs no script. */
export function chart($: Paths<Shown>) {
  const band = rowOf($.bands, "band");
  return html`
    <section class="card flow" aria-labelledby="flow">
      <div>
        <h2 id="flow">Cumulative flow</h2>
        <p>The last <span wb-text="${$.flow.length}"></span> changes</p>
        <dl>
          <template wb-each="${band} in ${$.bands}" wb-by="name">
            <div wb-attr-data-column="${band.name}"><dt wb-text="${band.name}"></dt><dd wb-text="${band.count}"></dd></div>
          </template>
        </dl>
      </div>
      <svg viewBox="0 0 100 100" preserveAspectRatio="none" role="img" aria-label="Cards in each column, change by change">
        <template wb-each="${band} in ${$.bands}" wb-by="name">
          <g wb-attr-data-column="${band.name}">
            <polygon wb-attr-points="${band.area}"></polygon>
            <polyline wb-attr-points="${band.edge}"></polyline>
          </g>
        </template>
      </svg>
    </section>
  `;
}
