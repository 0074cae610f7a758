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
  { column: "Review", label: "Bug", title: "Back forgets the filter", notes: "Pick a label, then press Back." },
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
    for (const card of CARDS) {
      // Each goes through the columns before its own, which gives the chart something to show.
      const id = insertCard({ ...card, column: "Backlog" });
      for (const column of Column.options.slice(1, Column.options.indexOf(card.column) + 1)) placeCard(id, column);
    }
  });
}
