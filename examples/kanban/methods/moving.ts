// Moving a card, by dragging or by keyboard. The hook in public/kanban.js calls both.
import { defineMethod, dom } from "wirebind";
import { z } from "zod";
import { Column } from "../card.ts";
import { placeCard } from "../cards.ts";
import { shownIn } from "../derived.ts";
import { type State, shareBoard } from "../state.ts";

export const dropCard = defineMethod(
  "dropCard",
  (_state: State, { value: { id, column, beforeId } }, ctx) => {
    placeCard(id, column, beforeId);
    return [shareBoard(ctx)];
  },
  { schema: z.object({ id: z.number(), column: Column, beforeId: z.number().nullable() }) },
);

const Arrow = z.enum(["ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown"]);
const STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] } as const;

export const nudgeCard = defineMethod(
  "nudgeCard",
  (state: State, { value: { id, arrow } }, ctx) => {
    const card = state.cards.find((each) => each.id === id);
    if (!card) return;
    const [across, down] = STEPS[arrow];
    const column = Column.options[Column.options.indexOf(card.column) + across];
    if (!column) return;

    const others = shownIn(state, column).filter((each) => each !== card);
    const index = Math.max(0, Math.min(others.length, shownIn(state, card.column).indexOf(card) + down));
    placeCard(id, column, others[index]?.id);
    const announcement = `${card.title}: ${column}, ${index + 1} of ${others.length + 1}.`;
    // In another column the card is a new row, so the focus has to follow it.
    return [{ ...shareBoard(ctx), announcement }, [dom.focus({ target: dom.first(dom.query(`[data-card="${id}"]`)) })]];
  },
  { schema: z.object({ id: z.number(), arrow: Arrow }) },
);
