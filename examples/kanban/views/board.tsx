import { type Card, Column } from "../card.ts";
import { newCard, openCard } from "../methods/editing.ts";
import { LIMITS, type State, shownIn } from "../state.ts";

// In another column a card is a new row. Its id takes the focus there.
const Tile = ({ card, files, editor }: { card: Card; files: number; editor?: string }) => (
  <li>
    <button
      type="button"
      id={`card-${card.id}`}
      class="tile"
      aria-describedby="moving"
      data-card={card.id}
      onClick={openCard}
    >
      <b>{card.title}</b>
      {card.notes && <span class="excerpt">{card.notes}</span>}
      <span class="facts">
        <span class="tag" data-label={card.label}>
          {card.label}
        </span>
        {files > 0 && <span>Files: {files}</span>}
        {editor && <span class="editing">{editor} is editing</span>}
      </span>
    </button>
  </li>
);

function Lane({ column, state }: { column: Column; state: State }) {
  const cards = shownIn(state.board.cards, state.filter, column);
  const others = state.people.filter(({ key }) => key !== state.me.key);
  return (
    <section class="lane" data-column={column} aria-label={column}>
      <header>
        <h2>{column}</h2>
        <span class="count">
          {cards.length}
          {LIMITS[column] && ` of ${LIMITS[column]}`}
        </span>
        <button type="button" class="quiet" aria-label="Add a card" onClick={newCard}>
          +
        </button>
      </header>
      <ol wb-hook="cards">
        {cards.map((card) => (
          <Tile
            key={card.id}
            card={card}
            files={state.board.attachments.filter(({ cardId }) => cardId === card.id).length}
            editor={others.find(({ meta }) => meta.editing === card.id)?.meta.name}
          />
        ))}
      </ol>
    </section>
  );
}

export const Board = ({ state }: { state: State }) => (
  <div class="lanes">
    {Column.options.map((column) => (
      <Lane key={column} column={column} state={state} />
    ))}
  </div>
);
