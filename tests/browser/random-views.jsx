// Random views, and random lives of the state that they show. A seed always gives the same ones.
import { defineComponent, defineMethod, dom, html, raw } from "wirebind";
import { Fragment, jsx, jsxs } from "wirebind/jsx-runtime";
import { seededRandom } from "../support/random.js";

const LONG = "a text that is long enough to travel as its difference from the last one";
const TEXTS = [
  "",
  "",
  " ",
  "\n",
  "a",
  "b c",
  "<&\"'>",
  "x\r\ny",
  "é😀",
  0,
  7,
  null,
  false,
  LONG,
  `${LONG}!`,
  `😀${LONG}`,
];
const CLASSES = "flex items-center justify-between gap-4 rounded-lg";
const VALUE_COUNT = 4;

/** For each kind of place: the tags that may stand there, each with the kind of place inside it. */
const PHRASING = { span: "phrasing", b: "phrasing", select: "select", svg: "svg", input: "", br: "", textarea: "text" };
const TAGS = {
  flow: { ...PHRASING, div: "flow", section: "flow", p: "phrasing", pre: "phrasing", ul: "list", table: "table" },
  phrasing: PHRASING,
  list: { li: "flow" },
  table: { tbody: "rows", thead: "rows" },
  rows: { tr: "cells" },
  cells: { td: "flow", th: "phrasing" },
  select: { option: "text", optgroup: "options" },
  options: { option: "text" },
  svg: { g: "svg", circle: "", text: "text", linearGradient: "", foreignObject: "flow" },
};
const TAKES_TEXT = /^(flow|phrasing|text)$/;
const MARKUP = {
  flow: [(text) => html`<p>${text}</p>${text}`, (text) => html`${text}<hr>`, () => raw("<!--note-->"), () => raw("")],
  phrasing: [(text) => html`<i title="${text}">${text}</i>`, (text) => html`${text}`, () => raw("a<u>b</u>c")],
  list: [(text) => html`<li>${text}</li>`, () => raw("<li>a<li>b</li>")],
  rows: [(text) => html`<tr><td>${text}</td></tr>`],
  cells: [(text) => html`<td>${text}</td> <td></td>`],
  svg: [(text) => html`<text>${text}</text>`, () => raw("<clipPath/>")],
};

export const noop = defineMethod("noop", () => {});

/** Components start from this and catch up with it, so that a fresh render shows what the ones that have lived do. */
export const clock = { now: 0 };
const catchUp = defineMethod("catchUp", () => [{ time: clock.now }]);

const timeOf = (props) => (props.isTimed ? clock.now : 0);
const Stateful = defineComponent({
  name: "Stateful",
  initialState: (props) => ({ time: timeOf(props) }),
  methods: [catchUp],
  view: ({ time }, { props }) => (
    <>
      {props.isTimed && (
        <data onClick={catchUp} wb-stop>
          {time}
        </data>
      )}
      {time % 3 === 2 ? null : props.children}
    </>
  ),
});
const Part = ({ draw, item, at }) => draw(item, at);
const Around = ({ children }) => children;
/** These have no name and the same source, as what `styled()` returns. */
const wrapper = () => (props) => props.children;
const WRAPPERS = [
  wrapper(),
  wrapper(),
  ...[0, 1].map(() => defineComponent({ name: "Twin", view: (_state, { props }) => props.children })),
];
/** No two of these are the same field. */
const FIELDS = [{}, { name: "a" }, { name: "b" }, { name: "a", type: "email" }, { id: "c" }, { type: "password" }];

const elementOf = (type, props, children, key) =>
  children.length > 1
    ? jsxs(type, { ...props, children }, key)
    : jsx(type, children.length ? { ...props, children: children[0] } : props, key);

/**
 * Gives `draw(item, at)`, for an item of `randomStates`. Each element has a `data-at` that names its place and the keys
 * around it, so two that have the same before and after a change have to be the same node. Two that differ only in a
 * number after a "~" stand in the same place, and must not be the same node.
 */
export function randomView(seed) {
  const below = seededRandom(seed * 7919 + 1);
  const pick = (list) => list[below(list.length)];
  let count = 0;

  function choice(list) {
    const [index, shift] = [below(VALUE_COUNT), below(list.length)];
    const isLiteral = below(3) === 0;
    return (item) => list[(shift + (isLiteral ? 0 : item.values[index])) % list.length];
  }

  function attributes(tag) {
    const lists = {
      title: TEXTS,
      class: [null, "a", CLASSES, [CLASSES, { on: true }], `on ${CLASSES}`, { b: true }],
      style: [null, { top: "1px" }, { top: "2px", zIndex: 3 }],
      hidden: [true, false, 0],
      onClick: [undefined, noop, [noop, dom.focus({ target: dom.id("none") })]],
      ...(tag === "svg" && { viewBox: ["0 0 1 1", "0 0 2 2", null] }),
    };
    const chosen = Object.entries(lists).filter(() => below(4) === 0);
    if (tag === "select" || tag === "option") chosen.push(["value", ["a", "b", "c"]]);
    if (tag === "input" && below(2)) chosen.push(["value", ["", "a", '"b"', 5, LONG]]);
    else if (tag === "input") chosen.push(["type", ["checkbox"]], ["checked", [true, false]]);
    const readers = chosen.map(([name, list]) => [name, choice(list)]);
    return (item) => Object.fromEntries(readers.map(([name, read]) => [name, read(item)]));
  }

  const several = (place, depth) => Array.from({ length: below(4) }, () => content(place, depth));
  const drawAll = (parts, item, at) => parts.map((draw) => draw(item, at));

  function element(place, depth) {
    const [tag, inside] = pick(Object.entries(TAGS[place]));
    const [id, props] = [++count, attributes(tag)];
    // The parts of a table count for one level, or no view would reach a cell.
    const children = inside ? several(inside, depth - (/^(table|rows|cells)$/.test(inside) ? 0 : 1)) : [];
    return (item, at, key) =>
      elementOf(tag, { ...props(item), "data-at": `${at}:${id}` }, drawAll(children, item, at), key);
  }

  function group(type, props) {
    return (place, depth) => {
      const children = several(place, depth - 1);
      return (item, at, key) => elementOf(type, props(place), drawAll(children, item, at), key);
    };
  }

  function call(place, depth) {
    const draw = content(place, depth - 1);
    return (item, at, key) => <Part key={key} draw={draw} item={item} at={at} />;
  }

  function twins(place, depth) {
    const [children, which] = [several(place, depth - 1), choice([0, 1, 2, 3])];
    return (item, at, key) =>
      elementOf(WRAPPERS[which(item)], {}, drawAll(children, item, `${at}~${which(item)}`), key);
  }

  function madeByRun(place, depth) {
    const draw = content(place, depth - 1);
    return (item, at, key) => jsx(() => draw(item, at), {}, key);
  }

  function field(place, depth) {
    if (!/^(flow|phrasing)$/.test(place)) return element(place, depth);
    const [id, which] = [++count, choice([...FIELDS.keys()])];
    return (item, at, key) => (
      <input key={key} {...FIELDS[which(item)]} data-free data-at={`${at}:${id}~${which(item)}`} />
    );
  }

  function siblings(place, depth) {
    if (place !== "flow") return field(place, depth);
    const [id, draws] = [++count, [field, pick(KEYABLE), pick(KEYABLE)].map((make) => make(place, depth - 1))];
    const [order, props] = [choice(["012", "210", "1-0", "-20", "0-1-2", "--1"]), choice([{}, {}, { title: "x" }])];
    return (item, at) => {
      const children = [...order(item)].map((key) => draws[key]?.(item, `${at}/${id}.${key}`, key));
      return elementOf("div", { ...props(item), "data-at": `${at}:${id}` }, children);
    };
  }

  const KEYABLE = [
    twins,
    madeByRun,
    field,
    element,
    element,
    element,
    call,
    group(Fragment, () => ({})),
    group(Around, () => ({})),
    group(Stateful, (place) => ({ isTimed: TAKES_TEXT.test(place) })),
  ];

  function rows(place, depth) {
    const draw = pick(KEYABLE)(place, depth - 1);
    return (item, at) => item.rows.map((row) => draw(row, `${at}/${JSON.stringify(row.id)}`, row.id));
  }

  function rekeyed(place, depth) {
    const [draw, keyOf] = [pick(KEYABLE)(place, depth - 1), choice([1, 1, "1", 2])];
    const id = ++count;
    return (item, at) => {
      const key = `${id}.${keyOf(item)}`;
      return draw(item, `${at}/${key}`, key);
    };
  }

  function condition(place, depth) {
    const branch = choice([content(place, depth - 1), below(2) ? content(place, depth - 1) : () => null]);
    return (item, at) => branch(item)(item, at);
  }

  function markup(place, depth) {
    if (!MARKUP[place]) return () => null;
    const [write, text] = [choice(MARKUP[place]), choice(TEXTS)];
    if (place !== "flow" || below(2)) return (item) => write(item)(text(item));
    const island = group(Stateful, () => ({ isTimed: true }))(place, depth);
    return (item, at) => html`${text(item)}<div>${island(item, at)}${text(item)}</div>`;
  }

  function content(place, depth) {
    if (place === "text" || (TAKES_TEXT.test(place) && below(3) === 0)) return choice(TEXTS);
    if (depth <= 0) return TAKES_TEXT.test(place) ? choice(TEXTS) : () => null;
    return pick([...KEYABLE, element, rows, rows, rows, rekeyed, siblings, field, condition, condition, markup])(
      place,
      depth,
    );
  }

  const top = Array.from({ length: 4 }, () => content("flow", 5));
  return (item) => elementOf(Fragment, {}, drawAll(top, item, ""));
}

/** Each state is an item, `{ id, values, rows }` with items for rows, and shares with the last what did not change. */
export function randomStates(seed, count) {
  const below = seededRandom(seed * 104_729 + 1);
  let lastId = 0;

  const newItem = (depth) => ({
    id: below(2) ? ++lastId : `${++lastId}`,
    values: Array.from({ length: VALUE_COUNT }, () => below(48)),
    rows: Array.from({ length: depth > 0 ? below(5) : 0 }, () => newItem(depth - 1)),
  });

  function changeRows(rows, depth) {
    const [from, to] = [below(rows.length + 1), below(rows.length + 1)];
    return [
      () => rows.toSpliced(from, 0, newItem(depth - 1)),
      () => rows.toSpliced(from, 0, newItem(depth - 1), newItem(depth - 1)),
      () => rows.toSpliced(from, 1),
      () => rows.toSpliced(from, 1).toSpliced(to, 0, ...rows.slice(from, from + 1)),
      () => rows.toReversed(),
      () => (below(2) ? [] : newItem(depth).rows),
    ]
      [below(6)]()
      .slice(0, 6);
  }

  function change(item, depth) {
    const rows = item.rows.map((row) => (below(3) ? row : change(row, depth - 1)));
    return {
      id: item.id,
      values: below(2) ? item.values : item.values.map((value) => (below(2) ? value : below(48))),
      rows: depth > 0 && below(2) ? changeRows(rows, depth) : rows,
    };
  }

  const states = [newItem(2)];
  // Going back brings rows that the browser has had and lost.
  while (states.length < count) states.push(below(8) ? change(states.at(-1), 2) : states[below(states.length)]);
  return states;
}
