import { randomUUID } from "node:crypto";
import { defineMethod, definePage, dom, html } from "wirebind";
import { z } from "zod";

const HEART = [".##.##.", "#######", "#######", ".#####.", "..###..", "...#..."];
const tileRow = (row: string) =>
  html`<div>${[...row].map((tile) => html`<i class="${tile === "#" && "lit"}"></i>`)}</div>`;

const board = dom.id("board");
const rows = dom.children(board);

// Loops nest: the outer placeholder is a row, and the inner one is a tile of that row.
const invertTiles = defineMethod("invertTiles", () => [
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
const shiftLeft = defineMethod("shiftLeft", () => {
  const row = dom.placeholder();
  const rotate = dom.addChild({ parent: row, child: dom.first(dom.children(row)) });
  return [{}, [dom.forEach({ target: rows, callback: rotate })]];
});

const shiftDown = defineMethod("shiftDown", () => [
  {},
  [dom.addChild({ parent: board, child: dom.last(rows), position: "start" })],
]);

const toggleShape = defineMethod("toggleShape", () => [
  {},
  [dom.toggleAttribute({ target: board, attribute: "data-round" })],
]);

const notes = dom.id("notes");
const clearDialog = dom.id("clear-dialog");

const addNote = defineMethod(
  "addNote",
  (_state, req) => {
    const { text } = req.value;
    if (!text) return;

    const key = randomUUID();
    // `html` escapes the text, and bindings work in markup that arrives late.
    const note = html`<li id="note-${key}">
      <span>${text}</span>
      <button type="button" class="remove" aria-label="Remove ${text}" wb-on-click="${removeNote}" wb-key="${key}"></button>
    </li>`;
    return [
      {},
      [
        dom.addChild({ parent: notes, child: dom.fromString(note), position: "start" }),
        dom.focus({ target: dom.id("new-note") }),
      ],
    ];
  },
  { schema: z.object({ text: z.string().trim().max(200) }) },
);

const removeNote = defineMethod("removeNote", (_state, req) => [
  {},
  [dom.removeNode({ target: dom.id(`note-${req.key}`) })],
]);

const askToClear = defineMethod("askToClear", () => [{}, [dom.showModal({ target: clearDialog })]]);

const clearNotes = defineMethod("clearNotes", () => [
  {},
  [
    dom.forEach({ target: dom.children(notes), callback: dom.removeNode({ target: dom.placeholder() }) }),
    dom.close({ target: clearDialog }),
  ],
]);

export default definePage({
  title: "DOM actions",
  methods: [invertTiles, shiftLeft, shiftDown, toggleShape, addNote, removeNote, askToClear, clearNotes],
  render: () => html`
    <h1>DOM actions</h1>
    <p class="lead">Nothing here is state. The server answers with DOM actions for the browser to run.</p>

    <div class="columns">
      <section class="card" aria-label="Tiles">
        <div id="board" class="board" role="img" aria-label="A pattern of tiles">${HEART.map(tileRow)}</div>
        <footer class="toolbar pairs">
          <button type="button" wb-on-click="${invertTiles}">Invert</button>
          <button type="button" wb-on-click="${toggleShape}">Change shape</button>
          <button type="button" wb-on-click="${shiftLeft}">Shift left</button>
          <button type="button" wb-on-click="${shiftDown}">Shift down</button>
        </footer>
      </section>

      <section class="card notes" aria-label="Notes">
        <form class="entry" wb-on-submit="${addNote}" wb-reset>
          <input id="new-note" name="text" aria-label="New note" placeholder="A note" maxlength="200" autocomplete="off">
          <button type="submit" class="primary">Add</button>
        </form>
        <ul id="notes" class="list" aria-live="polite"></ul>
        <p class="empty">Notes you add live only in this page.</p>
        <footer class="toolbar">
          <button type="button" class="quiet" wb-on-click="${askToClear}">Clear notes…</button>
        </footer>
      </section>
    </div>

    <dialog id="clear-dialog" class="card" aria-labelledby="clear-title">
      <h2 id="clear-title">Clear all notes?</h2>
      <p>The server has no copy of them.</p>
      <form method="dialog">
        <button type="submit">Keep them</button>
        <button type="button" class="primary" wb-on-click="${clearNotes}">Clear</button>
      </form>
    </dialog>
  `,
});
