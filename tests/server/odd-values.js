// Puts seeded values, as database libraries give them, into every place that takes one, and prints the outcomes by place.
import { deepStrictEqual } from "node:assert";
import { defineMethod, definePage, dom, html } from "wirebind";
import { jsx } from "wirebind/jsx-runtime";
import { z } from "zod";
import { openPage } from "../../dist/packages/testing/index.js";
import { toJson } from "../../dist/server/values/to-json.js";
import { seededRandom } from "../support/random.js";

const SEEDS = 60;
const rejected = () => Promise.reject(new Error("Nobody awaits this."));

class Row {
  constructor(fields) {
    Object.assign(this, fields);
  }
}

const doubled = (wrap) => Array.from({ length: 40 }).reduce(wrap, "leaf");

function makeValue(seed) {
  const below = seededRandom(seed * 7919);
  const made = [];
  const odd = [
    rejected,
    // biome-ignore lint/suspicious/noThenProperty: a query builder is such a thenable
    () => ({ then: () => {} }),
    () => Buffer.from("bytes"),
    () => new Map([["key", make(1)]]),
    () => new Set([rejected()]),
    () => new Row({ lazy: rejected(), inner: make(1) }),
    () => doubled((inner) => [inner, inner]),
    () => doubled((inner) => ({ left: inner, right: inner })),
  ];
  function make(depth) {
    if (seed % 3 > 0 && below(6) === 0) return odd[below(odd.length)]();
    const kind = below(depth > 0 ? 8 : 3);
    if (kind < 3) return [`text ${below(9)}`, below(100), null][kind];
    // One that is still being filled in makes a cycle, and any other a shared reference.
    if (kind === 3 && made.length > 0) return made[below(made.length)];
    const container = kind < 6 ? [] : kind === 6 ? {} : Object.create(null);
    if (seed % 2) made.push(container);
    for (let index = below(4); index >= 0; index--) {
      const child = make(depth - 1);
      if (Array.isArray(container)) container.push(child);
      else if (below(3)) container[`key${index}`] = child;
      else Object.defineProperty(container, `key${index}`, { get: () => child, enumerable: true });
    }
    made.push(container);
    return container;
  }
  return make(4);
}

const SAMPLES = [
  () => [1, 2, 3].map(async () => rejected()),
  () => ({ first: rejected(), second: { deep: [rejected()] } }),
  () =>
    [rejected(), rejected()].map((promise) =>
      Object.defineProperty({}, "lazy", { get: () => promise, enumerable: true }),
    ),
  () => doubled((inner) => [inner, inner]),
  () => doubled((inner) => ({ left: inner, right: inner })),
  ...Array.from({ length: SEEDS }, (_, seed) => () => makeValue(seed + 1)),
];

let sample;
let shown;
const pick = defineMethod("pick", () => [], { args: z.any() });
const Show = ({ first }) => jsx("p", { children: first });
const show = (view) => () => {
  shown = view;
  return [{ turn: Math.random() }];
};
const PLACES = {
  state: () => [{ value: sample() }],
  "a whole result": () => [{ value: sample() }, [], { turn: 0, value: sample() }],
  "the store": (ctx) => void ctx.store.put("key", sample()),
  "a broadcast": (ctx) => void ctx.pub("channel", "pick", { value: sample() }),
  "an event's detail": () => [{}, [dom.dispatch({ event: "odd", detail: sample() })]],
  args: () => void pick.with({ value: sample() }),
  "a JSON reply": () => void toJson(sample(), "the result"),
  "an html attribute": () => void html`<p data-value="${{ value: sample() }}" title="${"a"}"></p>`,
  "a view's content": show(() => jsx("div", { children: [sample(), sample()] })),
  props: show(() => jsx(Show, { first: sample(), second: rejected() })),
  "a custom element's property": show(() => jsx("x-chart", { data: { value: sample() } })),
};

const methods = Object.entries(PLACES).map(([, place], at) =>
  defineMethod(`m${at}`, (_state, _req, ctx) => place(ctx)),
);
function view() {
  const once = shown;
  shown = undefined;
  return jsx("main", { children: once?.() });
}
const page = await openPage(definePage({ initialState: { turn: 0, value: null }, methods: [...methods, pick], view }));

const outcomes = {};
for (const [at, place] of Object.keys(PLACES).entries()) {
  const codes = new Set();
  for (const make of SAMPLES) {
    sample = make;
    const code = await page.call(`m${at}`).then(
      () => "ok",
      (error) => (error.code === "bad_result" ? error.code : error.message),
    );
    codes.add(code);
    if (place === "state" && code === "ok") {
      deepStrictEqual(JSON.stringify(page.state.value), JSON.stringify(make()));
    }
  }
  outcomes[place] = [...codes].sort();
}
await page.close();
console.log(JSON.stringify(outcomes));
