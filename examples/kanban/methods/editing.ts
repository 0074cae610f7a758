// Opening, saving and removing a card.
import { defineMethod, dom, invalid } from "wirebind";
import { CardFields, Column } from "../card.ts";
import { deleteCard, insertCard, listCards, placeCard, updateCard } from "../cards.ts";
import { BLANK, board, checkRoom, type State, showPresence } from "../state.ts";

const MAX_CARDS = 200;

const show = [
  dom.forEach({
    target: dom.query("#card-form, #delete-form"),
    callback: dom.resetForm({ target: dom.placeholder() }),
  }),
  dom.showModal({ target: dom.id("editor") }),
];
export const hide = [dom.close({ target: dom.id("editor") })];

// `req.key` is the nearest key around the element: here a column's name, and in openCard a card's id.
export const newCard = defineMethod("newCard", (_state: State, req) => [
  { draft: { ...BLANK, column: Column.catch("Backlog").parse(req.key) } },
  show,
]);

export const openCard = defineMethod("openCard", (state: State, req, ctx) => {
  const card = state.board.cards.find(({ id }) => id === req.key);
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
    if (draft.id === null || fields.column !== draft.column) checkRoom(fields.column, draft.id);
    if (draft.id === null) {
      if (cards.length >= MAX_CARDS) throw invalid({ "": "The board is full. Delete a card first." });
      insertCard(fields);
    } else {
      if (!cards.some(({ id }) => id === draft.id)) throw invalid({ "": "Someone has deleted this card." });
      updateCard(draft.id, fields);
      // Otherwise it would undo a move that someone made while the editor was open.
      if (fields.column !== draft.column) placeCard(draft.id, fields.column);
    }
    ctx.invalidate(board);
    return [{ announcement: `Saved ${fields.title}.` }, hide];
  },
  { schema: CardFields },
);

export const removeCard = defineMethod("removeCard", ({ draft, people, me }: State, _req, ctx) => {
  if (draft.id === null) return;
  const editor = people.find(({ key, meta }) => key !== me.key && meta.editing === draft.id);
  if (editor) throw invalid({ "": `${editor.meta.name} is editing this card.` });
  deleteCard(draft.id);
  ctx.invalidate(board);
  return [{ announcement: `Deleted ${draft.title}.` }, hide];
});
