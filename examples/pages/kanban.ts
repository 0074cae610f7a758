// The parts are in ../kanban: start with state.ts, then methods/ and views/.
import { definePage, html } from "wirebind";
import { Filter } from "../kanban/card.ts";
import { derived } from "../kanban/derived.ts";
import * as attaching from "../kanban/methods/attaching.ts";
import * as editing from "../kanban/methods/editing.ts";
import * as moving from "../kanban/methods/moving.ts";
import { initialState, reload } from "../kanban/state.ts";
import { board } from "../kanban/views/board.ts";
import { chart } from "../kanban/views/chart.ts";
import { editor } from "../kanban/views/editor.ts";
import { filters, presence } from "../kanban/views/toolbar.ts";

export default definePage({
  title: "Kanban board",
  initialState,
  derived,
  methods: [editing, moving, attaching, reload],
  onQuery: (_state, params) => [{ filter: Filter.parse(params) }],
  // A tab that was away for long heard nothing of the board in the meantime.
  onConnect(ctx, { missed }) {
    if (missed) ctx.trigger(reload);
  },
  render: (_data, $) => html`
    <link rel="stylesheet" href="/kanban.css">
    <script src="/api/vendor/sortable.js" defer></script>
    <script src="/kanban.js" defer></script>

    <div class="kanban">
      <header>
        <div>
          <h1>Kanban board</h1>
          <p class="lead">
            <a href="/kanban" target="_blank" rel="noopener">Open a second tab</a> to share it.
            <span id="moving">Drag a card, or press Shift and an arrow key on it.</span>
          </p>
        </div>
        ${presence($)}
      </header>
      ${filters($)} ${board($)} ${chart($)} ${editor($)}
    </div>
  `,
});
