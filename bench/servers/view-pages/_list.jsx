// One list, written three ways. A row is five elements with long literal class names.
import { defineMethod } from "wirebind";
import { listMethods } from "../../list-methods.js";
import { makeRows } from "../../rows.js";

export const ROW = "flex items-center justify-between gap-4 rounded-lg border border-slate-200 bg-white px-4 py-3";
export const BOX = "h-4 w-4 shrink-0 rounded border-slate-300 text-indigo-600 focus:ring-2 focus:ring-indigo-500";
export const TEXT = "min-w-0 flex-1 truncate text-sm font-medium leading-6 text-slate-900 hover:text-indigo-600";
export const BADGE = "inline-flex items-center rounded-full bg-slate-100 px-2 py-1 text-xs font-medium text-slate-600";
export const BUTTON = "rounded-md px-2.5 py-1.5 text-sm font-semibold text-rose-600 shadow-sm hover:bg-rose-50";

const toggle = listMethods.find(({ name }) => name === "toggle");
const remove = defineMethod("remove", ({ rows }, { key }) => [{ rows: rows.filter(({ id }) => id !== key) }]);

export const live = {
  initialState: (ctx) => ({ count: 0, rows: makeRows(Number(ctx.params.rows)) }),
  methods: [...listMethods, remove],
};

export const row = ({ id, text, done }, key) => (
  <li key={key} class={[ROW, { done }]}>
    <input type="checkbox" class={BOX} checked={done} onChange={toggle} />
    <span class={TEXT}>{text}</span>
    <small class={BADGE}>#{id}</small>
    <button type="button" class={BUTTON} onClick={remove}>
      Remove
    </button>
  </li>
);

export const Row = ({ item }) => row(item);
export const List = ({ rows }) => (
  <ul>
    {rows.map((item) => (
      <Row key={item.id} item={item} />
    ))}
  </ul>
);
