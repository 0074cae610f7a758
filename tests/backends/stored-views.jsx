// The site whose views and components the backend tests store. The files of format 2 in tests/fixtures name its
// methods and components, and the places that these have in its views.
import { defineComponent, defineMethod, definePage, dom, html } from "wirebind";
import { startSite } from "../support/inline-site.js";

/** With data that looks like the stored form of a date. */
export const RICH = {
  at: new Date(86_400_000),
  big: -(2n ** 70n),
  none: undefined,
  list: [undefined, 1n, { $: ["date", 5] }],
  text: "é😀",
};

const add = defineMethod("add", ({ count, rich }, _req, ctx) => {
  ctx.emit("added", { told: count + 1 });
  return [{ count: count + 1, rich: { ...rich, big: rich.big + 1n, at: new Date(+rich.at + 1) } }];
});
const put = defineMethod("put", (_state, req) => [req.value]);
const listen = defineMethod("listen", (_state, req, ctx) => void ctx.sub(req.value));
const later = defineMethod("later", (_state, req, ctx) => void ctx.trigger(add, {}, req.value));

/** The state of a <Tally> after so many calls of `add`. */
export const tallied = (count) => ({
  count,
  rich: { ...RICH, big: RICH.big + BigInt(count), at: new Date(+RICH.at + count) },
});

/** `tally` replaces options of that component, and `stamp` gives a text that is not in the state. */
export function startStoredViews(backend, { tally, stamp = () => "", ...options } = {}) {
  const Tally = defineComponent({
    name: "Tally",
    initialState: tallied(0),
    methods: [add, listen, later],
    view: ({ count }, { props }) => (
      <output onClick={add} title={props.since?.toISOString()}>
        {count}
        {props.children}
      </output>
    ),
    ...tally,
  });
  const index = definePage({
    initialState: { keys: ["a", 1], told: 0, rich: RICH },
    methods: [put],
    view: ({ keys, told }) => (
      <div>
        <p>{told}</p>
        {stamp()}
        {keys.map((key) => (
          <Tally key={key} onAdded={put} />
        ))}
      </div>
    ),
  });
  const plain = definePage({
    initialState: { told: 0 },
    methods: [put],
    render: () => (
      <Tally since={RICH.at} onAdded={[put, dom.focus({ target: dom.id("a") })]}>
        <i>{html`<u>!</u>`}</i>
      </Tally>
    ),
  });
  return startSite({ backend, pages: { index, plain }, ...options });
}
