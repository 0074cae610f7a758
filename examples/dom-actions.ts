import { randomUUID } from "node:crypto";
import { defineMethod, dom, html } from "wirebind";
import { z } from "zod";

const board = dom.id("board");
const rows = dom.children(board);

// Loops nest: the outer placeholder is a row, and the inner one is a tile of that row.
export const invertTiles = defineMethod("invertTiles", () => [
  {},
  [
    dom.forEach({
      target: rows,
      callback: dom.forEach({
        target: dom.children(dom.placeholder()),
        callback: dom.toggleClass({ target: dom.placeholder(), className: "lit" }),
      }),
    }),
  ],
]);

// Adding a node that is already in the page moves it.
export const shiftLeft = defineMethod("shiftLeft", () => {
  const row = dom.placeholder();
  const rotate = dom.addChild({ parent: row, child: dom.first(dom.children(row)) });
  return [{}, [dom.forEach({ target: rows, callback: rotate })]];
});

export const shiftDown = defineMethod("shiftDown", () => [
  {},
  [dom.addChild({ parent: board, child: dom.last(rows), position: "start" })],
]);

export const toggleShape = defineMethod("toggleShape", () => [
  {},
  [dom.toggleAttribute({ target: board, attribute: "data-round" })],
]);

const notes = dom.id("notes");
const clearDialog = dom.id("clear-dialog");

export const addNote = defineMethod(
  "addNote",
  (_state, req) => {
    const { text } = req.value;
    if (!text) return;

    const key = randomUUID();
    // `html` escapes the text, and bindings work in markup that arrives late.
    const note = html`<li id="note-${key}">
      <span>${text}</span>
      <button type="button" class="remove" aria-label="Remove ${text}" wb-on-click="removeNote" wb-key="${key}"></button>
    </li>`;
    return [
      {},
      [
        dom.addChild({ parent: notes, child: dom.fromString(note), position: "start" }),
        dom.resetForm({ target: dom.id("note-form") }),
        dom.focus({ target: dom.id("new-note") }),
      ],
    ];
  },
  { schema: z.object({ text: z.string().trim().max(200) }) },
);

export const removeNote = defineMethod("removeNote", (_state, req) => [
  {},
  [dom.removeNode({ target: dom.id(`note-${req.key}`) })],
]);

export const askToClear = defineMethod("askToClear", () => [{}, [dom.showModal({ target: clearDialog })]]);

export const clearNotes = defineMethod("clearNotes", () => [
  {},
  [
    dom.forEach({ target: dom.children(notes), callback: dom.removeNode({ target: dom.placeholder() }) }),
    dom.close({ target: clearDialog }),
  ],
]);
