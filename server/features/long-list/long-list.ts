// <LongList>: its markup. client/on-demand/long-list.ts holds the scroll position.
import { CURSOR, EDGE, LANDED, LIST, PARKED, type Side } from "../../../packages/protocol/long-list.ts";
import type { Cell } from "../../core/instance/cell.ts";
import { writing } from "../../core/methods/bound.ts";
import type { Html } from "../../values/markup.ts";
import { type Child, createElement as element, jsx } from "../jsx/element.ts";
import { givenProps } from "../jsx/handler.ts";
import { defineComponent } from "../views/component.ts";
import { makingNoWork } from "../views/work-done.ts";
import { edgeOf, GROW, initialState, refresh, type State, seek } from "./methods.ts";
import { type Cursor, type LongListProps, nameOf, type Props } from "./source.ts";

// The browser's own scroll anchoring is off, so that every browser is held in the same way.
const LIST_STYLE = "position:relative;overflow-y:clip;overflow-anchor:none;outline:none";
const PARKED_STYLE = "position:absolute;top:0;inset-inline:0;opacity:0;pointer-events:none";
/** A sensor reaches a screen's height into the rows, so that more are asked for before the last is seen. */
const REACH = { before: "0 0 -100vh", after: "-100vh 0 0" };

const sensor = (inset: string, attributes: object) =>
  element("div", { ...attributes, style: `position:absolute;inset:${inset};pointer-events:none` });

function Row({ row, show, name, isParked }: { row: unknown; show: Props["row"]; name: string; isParked: boolean }) {
  const attributes = { role: "listitem", [CURSOR]: name, [PARKED]: isParked || null, style: isParked && PARKED_STYLE };
  return element("div", attributes, show(row));
}

function rowsOf({ rows, parked }: State, props: Props): Child {
  // The methods in a row belong to whoever wrote the list into a view.
  const writer = givenProps.get(writing.cell as Cell)?.writer;
  const shown = !parked ? rows : parked.side === "before" ? [parked.row, ...rows] : [...rows, parked.row];
  const items = shown.map((row) => {
    const [cursor, name] = [props.cursor(row), nameOf(props, row)];
    const given = { row, show: props.row, name, isParked: row === parked?.row };
    return Object.assign(jsx(Row, given, typeof cursor === "object" ? name : cursor), { writer });
  });
  return element("div", { role: "list" }, items);
}

function edge(state: State, side: Side, props: Props): Child {
  if (!state.more[side]) return null;
  const { loading = "Loading…", retry = "Loading failed. Try again" } = props;
  const from = { "wb-key": edgeOf(state, side, props) };
  const hasFailed = state.failed[side];
  return element(
    "div",
    { [EDGE]: side, style: "position:relative" },
    hasFailed
      ? element("div", { role: "alert" }, element("button", { ...from, type: "button", onClick: GROW[side] }, retry))
      : loading,
    // It is made anew after each change, and so fires again if it is still in view.
    !hasFailed && sensor(REACH[side], { ...from, key: state.changes, onVisible: GROW[side] }),
  );
}

/**
 * Shows a list of any length through a window of rows, which follows the scrolling and is found again after a reload.
 *
 * @example
 * <LongList load={loadOrders} cursor={(order) => order.id} row={(order) => <p>{order.customer}</p>} />
 */
export const LongList = defineComponent({
  name: "LongList",
  initialState,
  methods: [GROW.before, GROW.after, seek, refresh].map(makingNoWork),
  view: (state, { props }) =>
    element(
      "div",
      { [LIST]: state.name, [LANDED]: state.landed, "wb-on-seek": seek, tabindex: -1, style: LIST_STYLE },
      edge(state, "before", props),
      state.rows.length > 0 ? rowsOf(state, props) : !state.more.after && props.empty,
      edge(state, "after", props),
      state.version !== props.version && sensor("0", { key: `version ${props.version}`, onVisible: refresh }),
    ),
}) as <Row, At extends Cursor>(props: LongListProps<Row, At>) => Html;
