import { Column, Label } from "../card.ts";
import { checkCard, closeCard, hide, removeCard, saveCard } from "../methods/editing.ts";
import type { State } from "../state.ts";
import { Attachments } from "./attachments.tsx";

const Choice = ({ label, value, among }: { label: string; value: string; among: string[] }) => (
  <label>
    {label}
    <select name={label.toLowerCase()} value={value}>
      {among.map((name) => (
        <option key={name}>{name}</option>
      ))}
    </select>
  </label>
);

export const Editor = ({ draft, attachments }: Pick<State, "draft" | "attachments">) => (
  <dialog id="editor" class="card" aria-labelledby="editor-title" onClose={closeCard}>
    <h2 id="editor-title">{draft.id ? "Edit card" : "New card"}</h2>
    <form id="card-form" onInput={checkCard} onSubmit={saveCard} wb-debounce={200}>
      <label>
        Title <input name="title" value={draft.title} aria-describedby="title-error" autocomplete="off" />
      </label>
      <p id="title-error" class="error" aria-live="polite" wb-text="$form.errors.title" />
      <label>
        Notes <textarea name="notes" rows={3} value={draft.notes} aria-describedby="notes-error" />
      </label>
      <p id="notes-error" class="error" aria-live="polite" wb-text="$form.errors.notes" />
      <div class="pair">
        <Choice label="Label" value={draft.label} among={Label.options} />
        <Choice label="Column" value={draft.column} among={Column.options} />
      </div>
      <p class="error" role="alert" wb-text="$form.error" />
    </form>
    {/* As the key, the card's id goes with an upload even if another card is opened meanwhile. */}
    {draft.id !== null && (
      <Attachments key={draft.id} files={attachments.filter(({ cardId }) => cardId === draft.id)} />
    )}
    <footer>
      {draft.id !== null && (
        <button type="button" class="quiet" onClick={removeCard} wb-confirm="Delete this card and its files?">
          Delete
        </button>
      )}
      <button type="button" onClick={hide}>
        Close
      </button>
      <button type="submit" class="primary" form="card-form">
        Save
      </button>
    </footer>
  </dialog>
);
