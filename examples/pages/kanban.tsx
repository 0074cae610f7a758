// The parts are in ../kanban: start with state.ts, then methods/ and views/.
import { asset, definePage } from "wirebind";
import { Filter } from "../kanban/card.ts";
import * as attaching from "../kanban/methods/attaching.ts";
import * as editing from "../kanban/methods/editing.ts";
import * as moving from "../kanban/methods/moving.ts";
import { initialState } from "../kanban/state.ts";
import { Board } from "../kanban/views/board.tsx";
import { Chart } from "../kanban/views/chart.tsx";
import { Editor } from "../kanban/views/editor.tsx";
import { Filters, Presence } from "../kanban/views/toolbar.tsx";

export default definePage({
  title: "Kanban board",
  initialState,
  methods: [editing, moving, attaching],
  onQuery: (_state, params) => [{ filter: Filter.parse(params) }],
  view: (state) => (
    <div class="kanban">
      <link rel="stylesheet" href={asset("kanban.css")} />
      <script type="module" src={asset("kanban.ts")} />
      <header>
        <div>
          <h1>Kanban board</h1>
          <p class="lead">
            <a href="/kanban" target="_blank" rel="noopener">
              Open a second tab
            </a>{" "}
            to share it. <span id="moving">Drag a card, or press Shift and an arrow key on it.</span>
          </p>
        </div>
        <Presence people={state.people} me={state.me} />
      </header>
      <Filters {...state.filter} />
      <Board state={state} />
      <p id="refusal" role="alert" />
      <p class="unseen" role="status" id="announcement">
        {state.announcement}
      </p>
      <Chart flow={state.board.flow} />
      <Editor draft={state.draft} attachments={state.board.attachments} />
    </div>
  ),
});
