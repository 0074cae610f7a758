import { defineComponent, defineMethod, definePage } from "wirebind";
import { openPage } from "../../dist/packages/testing/index.js";
import { afterTest } from "../support/app.js";

export const put = defineMethod("put", (_state, req) => [req.value]);
const pause = defineMethod("pause", async () => {});
export const step = defineMethod("step", (state) => [{ count: state.count + 1 }]);

/**
 * Opens a page with this view, or these options, in the test kit. `page.put(diffs)` changes its state. What is done before
 * `page.pause()` is awaited waits behind it, as on a slow link.
 */
export async function open(given, initialState = {}, appOptions = {}) {
  const { methods = [], ...options } = typeof given === "function" ? { view: given } : given;
  const page = await openPage(definePage({ initialState, methods: [put, pause, ...methods], ...options }), appOptions);
  afterTest(() => page.close());
  return Object.assign(page, { put: (value) => page.call(put, { value }), pause: () => page.call(pause) });
}

export const bodyOf = (page) => page.find("body").html.slice("<body>".length, -"</body>".length);
export const textsOf = (page, selector) => page.findAll(selector).map(({ text }) => text);

/** A component that shows a count, and adds one to it on a click. */
export const counter = (name, { methods = [], ...options } = {}) =>
  defineComponent({
    name,
    initialState: (props) => ({ count: props.start ?? 0 }),
    methods: [step, put, ...methods],
    view: (state) => <output onClick={step}>{state.count}</output>,
    ...options,
  });

/** A promise, with its `resolve` and `reject`. */
export function gate() {
  let ends;
  const promise = new Promise((resolve, reject) => {
    ends = { resolve, reject };
  });
  return Object.assign(promise, ends);
}
