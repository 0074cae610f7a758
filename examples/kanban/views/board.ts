import { html, type Paths, rowOf } from "wirebind";
import type { Shown } from "../derived.ts";
import { newCard, openCard } from "../methods/editing.ts";

export function board($: Paths<Shown>) {
  const column = rowOf($.columns, "column");
  const card = rowOf(column.cards, "card");
  return html`
    <div class="lanes">
      <template wb-each="${column} in ${$.columns}" wb-by="name">
        <section class="lane" wb-attr-data-column="${column.name}" wb-attr-aria-label="${column.name}">
          <header>
            <h2 wb-text="${column.name}"></h2>
            <span class="count" wb-text="${column.cards.length}"></span>
            <button type="button" class="quiet" aria-label="Add a card" wb-on-click="${newCard}">+</button>
          </header>
          <ol wb-hook="cards">
            <template wb-each="${card} in ${column.cards}" wb-by="id">
              <li>
                <button type="button" aria-describedby="moving" wb-attr-data-card="${card.id}" wb-on-click="${openCard}">
                  <b wb-text="${card.title}"></b>
                  <span class="excerpt" wb-text="${card.notes}"></span>
                  <span class="facts">
                    <span class="tag" wb-attr-data-label="${card.label}" wb-text="${card.label}"></span>
                    <span wb-attr-hidden="!${card.files}">Files: <span wb-text="${card.files}"></span></span>
                    <span class="editing" wb-attr-hidden="!${card.editor}"><span wb-text="${card.editor}"></span> is editing</span>
                  </span>
                </button>
              </li>
            </template>
          </ol>
        </section>
      </template>
    </div>
    <p class="unseen" role="status" id="announcement" wb-text="${$.announcement}"></p>
  `;
}
