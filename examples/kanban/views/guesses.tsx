// What the editor's buttons show at once. The server's answer replaces it, and a refusal opens the editor again.
import { dom } from "wirebind";
import { Column } from "../card.ts";
import { hide } from "../methods/editing.ts";

const chosenLane = Column.options.map(
  (column) => `.kanban:has([name=column] [value=${column}]:checked) .lane[data-column=${column}] ol`,
);

export const showAdded = [
  ...hide,
  dom.addChild({
    parent: dom.first(dom.query(chosenLane.join())),
    child: dom.fromString(
      <li>
        <div class="tile pending">
          <b wb-text="$form.value.title" />
          <span class="excerpt" wb-text="$form.value.notes" />
          <span class="facts">
            <span class="tag" wb-attr-data-label="$form.value.label" wb-text="$form.value.label" />
          </span>
        </div>
      </li>,
    ),
  }),
];

/** A loop, since a filter may have hidden the card. */
export const showDeleted = (id: number) => [
  ...hide,
  dom.forEach({ target: dom.query(`li:has(> #card-${id})`), callback: dom.removeNode({ target: dom.placeholder() }) }),
];
