import { dom, html, type Paths } from "wirebind";
import { Column, Label } from "../card.ts";
import type { Shown } from "../derived.ts";
import { checkCard, closeCard, removeCard, saveCard } from "../methods/editing.ts";
import { attachments } from "./attachments.ts";

const options = (names: string[]) => names.map((name) => html`<option>${name}</option>`);

export const editor = ($: Paths<Shown>) => html`
  <dialog id="editor" class="card" aria-labelledby="editor-title" wb-on-close="${closeCard}">
    <h2 id="editor-title">
      <template wb-if="${$.draft.id}">Edit card</template>
      <template wb-if="!${$.draft.id}">New card</template>
    </h2>

    <form id="card-form" wb-on-input="${checkCard}" wb-on-submit="${saveCard}" wb-debounce="200">
      <label>Title <input name="title" wb-value="${$.draft.title}" aria-describedby="title-error" autocomplete="off"></label>
      <p id="title-error" class="error" aria-live="polite" wb-text="$form.errors.title"></p>
      <label>Notes <textarea name="notes" rows="3" wb-value="${$.draft.notes}" aria-describedby="notes-error"></textarea></label>
      <p id="notes-error" class="error" aria-live="polite" wb-text="$form.errors.notes"></p>
      <div class="pair">
        <label>Label <select name="label" wb-value="${$.draft.label}">${options(Label.options)}</select></label>
        <label>Column <select name="column" wb-value="${$.draft.column}">${options(Column.options)}</select></label>
      </div>
      <p class="error" role="alert" wb-text="$form.error"></p>
    </form>

    ${attachments($)}

    <footer>
      <template wb-if="${$.draft.id}">
        <button type="button" class="quiet" wb-on-click="${removeCard}" wb-confirm="Delete this card and its files?">Delete</button>
      </template>
      <button type="button" wb-do-click="${dom.close({ target: dom.id("editor") })}">Close</button>
      <button type="submit" class="primary" form="card-form">Save</button>
    </footer>
  </dialog>
`;
