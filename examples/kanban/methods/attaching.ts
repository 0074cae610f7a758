// Adding files to a card, and taking them off.
import { readFile } from "node:fs/promises";
import { defineMethod, invalid } from "wirebind";
import { deleteAttachment, insertAttachment, listAttachments } from "../attachments.ts";
import { listCards } from "../cards.ts";
import { board, type State } from "../state.ts";

export const MAX_MEGABYTES = 10;
const MAX_PER_CARD = 5;

// It runs once the whole file has arrived. The progress bar and Cancel need nothing from the server.
export const attachFile = defineMethod(
  "attachFile",
  async (_state: State, { key, files: [file] = [] }, ctx) => {
    if (!file) return;
    const content = await readFile(file.path);
    const card = listCards().find(({ id }) => id === key);
    if (!card) throw invalid({ file: "Someone has deleted this card." });
    if (listAttachments().filter(({ cardId }) => cardId === card.id).length >= MAX_PER_CARD) {
      throw invalid({ file: `A card holds at most ${MAX_PER_CARD} files.` });
    }
    insertAttachment(card.id, file.name, content);
    ctx.invalidate(board);
  },
  { uploads: { maxBytes: MAX_MEGABYTES * 2 ** 20, maxFiles: 1 } },
);

export const detachFile = defineMethod("detachFile", (_state: State, req, ctx) => {
  deleteAttachment(String(req.key));
  ctx.invalidate(board);
});
