// Moving a card. The hook in assets/kanban.ts calls this, for a drag and for a key press.
import { defineMethod, invalid } from "wirebind";
import { z } from "zod";
import { Column } from "../card.ts";
import { listCards, placeCard } from "../cards.ts";
import { board, checkRoom, type State, shownIn } from "../state.ts";

export const dropCard = defineMethod(
  "dropCard",
  ({ filter }: State, { value: { id, column, beforeId } }, ctx) => {
    const card = listCards().find((each) => each.id === id);
    if (!card) throw invalid({ "": "Someone has deleted that card." });
    checkRoom(column, id);
    placeCard(id, column, beforeId);
    ctx.invalidate(board);
    const ids = shownIn(listCards(), filter, column).map((each) => each.id);
    return [{ announcement: `${card.title}: ${column}, ${ids.indexOf(id) + 1} of ${ids.length}.` }];
  },
  { schema: z.object({ id: z.number(), column: Column, beforeId: z.number().nullable() }) },
);
