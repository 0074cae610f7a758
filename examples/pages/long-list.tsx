import { asset, defineMethod, definePage, LongList, type Req } from "wirebind";
import { ENTRY_COUNT, type Entry, loadEntries, toggleStar } from "../long-list/logbook.ts";

const star = defineMethod("star", (state: { edits: number }, req: Req & { key: number }) => {
  toggleStar(Number(req.key));
  return [{ edits: state.edits + 1 }];
});

const showEntry = ({ id, station, text, starred }: Entry) => (
  <article class="log-entry">
    <h2>
      <span>{id.toLocaleString("en")}</span> {station}
    </h2>
    <button type="button" class="quiet" aria-label={`Star entry ${id}`} aria-pressed={!!starred} onClick={star}>
      {starred ? "★" : "☆"}
    </button>
    <p>{text}</p>
  </article>
);

export default definePage({
  title: "Long list",
  initialState: { edits: 0 },
  methods: [star],
  view: (state) => (
    <>
      <link rel="stylesheet" href={asset("long-list.css")} />
      <h1>Long list</h1>
      <p class="lead">
        A logbook of {ENTRY_COUNT.toLocaleString("en")} entries, of which the page holds about 150. Scroll, press End or
        Home, and reload.
      </p>
      <div class="logbook">
        <LongList load={loadEntries} cursor={(entry) => entry.id} row={showEntry} version={state.edits} />
      </div>
    </>
  ),
});
