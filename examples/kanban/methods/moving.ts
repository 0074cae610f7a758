// Moving a card, by keyboard or by dragging. The hook in public/kanban.js calls dropCard.
import { defineMethod, dom } from "wirebind";
import { z } from "zod";
import { Column } from "../card.ts";
import { placeCard } from "../cards.ts";
import { type State, shareBoard, shownIn } from "../state.ts";

export const dropCard = defineMethod(
  "dropCard",
  (_state: State, { value: { id, column, beforeId } }, ctx) => {
    placeCard(id, column, beforeId);
    return [shareBoard(ctx)];
  },
  { schema: z.object({ id: z.number(), column: Column, beforeId: z.number().nullable() }) },
);

const STEPS = new Map([
  ["Shift+ArrowLeft", { across: -1, down: 0 }],
  ["Shift+ArrowRight", { across: 1, down: 0 }],
  ["Shift+ArrowUp", { across: 0, down: -1 }],
  ["Shift+ArrowDown", { across: 0, down: 1 }],
]);
export const NUDGE_KEYS = [...STEPS.keys()].join(" ");

export const nudgeCard = defineMethod("nudgeCard", (state: State, { key, pressed = "" }, ctx) => {
  const card = state.cards.find(({ id }) => id === key);
  const step = STEPS.get(pressed);
  if (!card || !step) return;
  const column = Column.options[Column.options.indexOf(card.column) + step.across];
  if (!column) return;

  const others = shownIn(state, column).filter((each) => each !== card);
  const index = Math.max(0, Math.min(others.length, shownIn(state, card.column).indexOf(card) + step.down));
  placeCard(card.id, column, others[index]?.id);
  const announcement = `${card.title}: ${column}, ${index + 1} of ${others.length + 1}.`;
  // In another column the card is a new row, so the focus has to follow it.
  const target = dom.first(dom.query(`[data-card="${card.id}"]`));
  return [{ ...shareBoard(ctx), announcement }, [dom.focus({ target })]];
});
