// Opening, saving and removing a card.
import { defineMethod, dom, invalid } from "wirebind";
import { CardFields, Column } from "../card.ts";
import { deleteCard, insertCard, listCards, placeCard, updateCard } from "../cards.ts";
import { BLANK, type State, shareBoard, showPresence } from "../state.ts";

const MAX_CARDS = 200;

const show = [dom.resetForm({ target: dom.id("card-form") }), dom.showModal({ target: dom.id("editor") })];
export const hide = [dom.close({ target: dom.id("editor") })];

// `req.key` is the nearest key around the element: here a column's name, and in openCard a card's id.
export const newCard = defineMethod("newCard", (_state: State, req) => [
  { draft: { ...BLANK, column: Column.catch("Backlog").parse(req.key) } },
  show,
]);

export const openCard = defineMethod("openCard", (state: State, req, ctx) => {
  const card = state.cards.find(({ id }) => id === req.key);
  if (!card) return;
  showPresence(ctx, state.me, card.id);
  return [{ draft: card }, show];
});

export const closeCard = defineMethod("closeCard", (state: State, _req, ctx) => showPresence(ctx, state.me, null));

/** Runs while the user types. The schema does all the work. */
export const checkCard = defineMethod("checkCard", () => {}, { schema: CardFields });

export const saveCard = defineMethod(
  "saveCard",
  ({ draft }: State, { value: fields }, ctx) => {
    const cards = listCards();
    if (cards.some(({ id, title }) => id !== draft.id && title.toLowerCase() === fields.title.toLowerCase())) {
      throw invalid({ title: "Another card has this title." });
    }
    if (draft.id === null) {
      if (cards.length >= MAX_CARDS) throw invalid({ "": "The board is full. Delete a card first." });
      insertCard(fields);
    } else {
      if (!cards.some(({ id }) => id === draft.id)) throw invalid({ "": "Someone has deleted this card." });
      updateCard(draft.id, fields);
      // Otherwise it would undo a move that someone made while the editor was open.
      if (fields.column !== draft.column) placeCard(draft.id, fields.column);
    }
    return [{ ...shareBoard(ctx), announcement: `Saved ${fields.title}.` }, hide];
  },
  { schema: CardFields },
);

export const removeCard = defineMethod("removeCard", ({ draft }: State, _req, ctx) => {
  if (draft.id === null) return;
  deleteCard(draft.id);
  return [{ ...shareBoard(ctx), announcement: `Deleted ${draft.title}.` }, hide];
});
