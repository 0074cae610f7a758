// The cards that a new board starts with.
import { type CardFields, Column } from "./card.ts";
import { insertCard, placeCard } from "./cards.ts";
import { transaction } from "./database.ts";
import { listFlow } from "./flow.ts";

const CARDS: CardFields[] = [
  {
    column: "Done",
    label: "Feature",
    title: "Keep the board in SQLite",
    notes: "Restart the server. It is all still here.",
  },
  { column: "Done", label: "Design", title: "Follow the system's dark mode", notes: "" },
  { column: "Review", label: "Bug", title: "Bring the filter back on Back", notes: "Pick a label, then press Back." },
  { column: "Done", label: "Docs", title: "Write the first page", notes: "" },
  {
    column: "Doing",
    label: "Feature",
    title: "Drag this card to Review",
    notes: "Every open tab follows, and so does the chart.",
  },
  { column: "Review", label: "Design", title: "Sketch the empty state", notes: "" },
  { column: "Backlog", label: "Feature", title: "Attach a file", notes: "Open a card and drop one in." },
  {
    column: "Doing",
    label: "Bug",
    title: "Refuse a title that is too short",
    notes: "The schema's message shows by the field.",
  },
  { column: "Backlog", label: "Docs", title: "List the keyboard shortcuts", notes: "" },
  { column: "Backlog", label: "Design", title: "Fit the board on a phone", notes: "" },
];

export function seedOnce(): void {
  if (listFlow().length > 0) return;
  transaction(() => {
    // Each card goes through the columns before its own, a few cards apart, which gives the chart something to show.
    const ids: number[] = [];
    for (let turn = 0; turn < CARDS.length + 2 * Column.options.length; turn++) {
      const arriving = CARDS[turn];
      if (arriving) ids.push(insertCard({ ...arriving, column: "Backlog" }));
      for (const [step, column] of Column.options.entries()) {
        const [id, card] = [ids[turn - 2 * step], CARDS[turn - 2 * step]];
        if (id && card && step <= Column.options.indexOf(card.column)) placeCard(id, column);
      }
    }
  });
}
