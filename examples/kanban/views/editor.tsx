import { type Attachment, Column, Label } from "../card.ts";
import { checkCard, closeCard, hide, removeCard, saveCard } from "../methods/editing.ts";
import type { State } from "../state.ts";
import { Attachments } from "./attachments.tsx";
import { showAdded, showDeleted } from "./guesses.tsx";

const Choice = ({ label, value, among }: { label: string; value: string; among: string[] }) => (
  <label>
    {label}
    <select name={label.toLowerCase()}>
      {among.map((name) => (
        <option key={name} value={name} selected={name === value}>
          {name}
        </option>
      ))}
    </select>
  </label>
);

// The fields have only defaults. With `value`, each answer to checkCard would put the draft back in them.
export const Editor = ({ draft, attachments }: { draft: State["draft"]; attachments: Attachment[] }) => (
  <dialog id="editor" class="card" aria-labelledby="editor-title" onClose={closeCard}>
    <h2 id="editor-title">{draft.id ? "Edit card" : "New card"}</h2>
    <form
      id="card-form"
      onInput={checkCard}
      onSubmit={saveCard}
      wb-debounce={200}
      wb-optimistic={draft.id === null && showAdded}
    >
      <label>
        Title <input name="title" defaultValue={draft.title} aria-describedby="title-error" autocomplete="off" />
      </label>
      <p id="title-error" class="error" aria-live="polite" wb-text="$form.errors.title" />
      <label>
        Notes <textarea name="notes" rows={3} defaultValue={draft.notes} aria-describedby="notes-error" />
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
        <form id="delete-form" onSubmit={removeCard} wb-optimistic={showDeleted(draft.id)}>
          <button type="submit" class="quiet" wb-confirm="Delete this card and its files?">
            Delete
          </button>
          <span class="error" role="alert" wb-text="$form.error" />
        </form>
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
