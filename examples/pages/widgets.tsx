// The components are in ../widgets, one to a file. This page owns the data, and they own how it is being handled.
import { randomUUID } from "node:crypto";
import { asset, type Child, defineMethod, definePage, invalid } from "wirebind";
import { z } from "zod";
import { Autocomplete } from "../widgets/autocomplete.tsx";
import { type Comment, Comments } from "../widgets/comments.tsx";
import { EditableRow } from "../widgets/editable-row.tsx";
import { COMMENTS, fetchSales, findCities, PRODUCTS } from "../widgets/sample-data.ts";
import { SlowPanel } from "../widgets/slow-panel.tsx";
import { type Toast, Toasts, withToast } from "../widgets/toasts.tsx";

type State = {
  from: string;
  to: string;
  products: typeof PRODUCTS;
  comments: Comment[];
  isDown: boolean;
  toasts: Toast[];
};

const pickFrom = defineMethod("pickFrom", (_state: State, { value }) => [{ from: value }], { schema: z.string() });
const pickTo = defineMethod("pickTo", (_state: State, { value }) => [{ to: value }], { schema: z.string() });

const saveProduct = defineMethod(
  "saveProduct",
  ({ products, toasts }: State, { key, value }) => {
    if (products.some(({ id, name }) => id !== key && name === value.name)) {
      throw invalid({ name: "Another product has this name." });
    }
    return [
      {
        products: products.map((product) => (product.id === key ? { ...product, ...value } : product)),
        toasts: withToast(toasts, `Saved ${value.name}.`),
      },
    ];
  },
  {
    schema: z.object({
      name: z.string().trim().min(1, "Give it a name.").max(40, "Keep it shorter."),
      stock: z
        .string()
        .regex(/^\d{1,6}$/, "Give a whole number.")
        .transform(Number),
    }),
  },
);

const addReply = defineMethod(
  "addReply",
  (state: State, { key, value: text }) => {
    const reply = { id: randomUUID(), author: "You", text, postedAt: new Date(), replies: [] };
    const addTo = (comment: Comment): Comment => ({
      ...comment,
      replies: comment.id === key ? [...comment.replies, reply] : comment.replies.map(addTo),
    });
    return [{ comments: state.comments.map(addTo), toasts: withToast(state.toasts, "Your reply is posted.") }];
  },
  { schema: z.string() },
);

const sayHello = defineMethod("sayHello", ({ toasts }: State) => [
  { toasts: withToast(toasts, "Hello from the server.") },
]);

const removeToast = defineMethod("removeToast", ({ toasts }: State, { key }) => [
  { toasts: toasts.filter(({ id }) => id !== key) },
]);

const Demo = ({ title, hint, children }: { title: string; hint: string; children: Child }) => (
  <section class="card" aria-label={title}>
    <h2>{title}</h2>
    <p class="hint">{hint}</p>
    {children}
  </section>
);

export default definePage({
  title: "Widgets",
  initialState: (): State => ({ from: "", to: "", products: PRODUCTS, comments: COMMENTS, isDown: false, toasts: [] }),
  methods: [pickFrom, pickTo, saveProduct, addReply, sayHello, removeToast],
  writable: ["isDown"],
  view: (state, { $ }) => (
    <>
      <link rel="stylesheet" href={asset("widgets.css")} />
      <h1>Widgets</h1>
      <p class="lead">Each is a component with a state of its own, and none has any client code.</p>
      <div class="widgets">
        <Demo title="Autocomplete" hint="Type a letter, then use the arrow keys and Enter.">
          <div class="columns">
            <Autocomplete label="From" search={findCities} onPick={pickFrom} />
            <Autocomplete label="To" search={findCities} onPick={pickTo} />
          </div>
          <output id="trip">
            {state.from && state.to ? `From ${state.from} to ${state.to}.` : "Pick two cities."}
          </output>
        </Demo>

        <Demo title="Editable rows" hint="Open several at once. Each has its own errors.">
          <table>
            <thead>
              <tr>
                <th>Product</th>
                <th>In stock</th>
                <td />
              </tr>
            </thead>
            <tbody>
              {state.products.map(({ id, name, stock }) => (
                <EditableRow
                  key={id}
                  label={name}
                  cells={[
                    { name: "name", label: "Product", value: name },
                    { name: "stock", label: "In stock", value: String(stock) },
                  ]}
                  onSave={saveProduct}
                />
              ))}
            </tbody>
          </table>
        </Demo>

        <Demo title="Comment tree" hint="One component, which shows itself for each reply.">
          <Comments comments={state.comments} onReply={addReply} />
        </Demo>

        <Demo title="Slow panel" hint="The page does not wait for it. Take the service down, and reload the panel.">
          <SlowPanel title="Sales this month" load={(signal) => fetchSales(state.isDown, signal)} />
          <label class="switch">
            <input type="checkbox" wb-model={$.isDown} /> The service is down
          </label>
        </Demo>

        <Demo title="Toasts" hint="Saving a row or posting a reply shows one too.">
          <button type="button" onClick={sayHello}>
            Show a toast
          </button>
        </Demo>
      </div>
      <Toasts toasts={state.toasts} onDismiss={removeToast} />
    </>
  ),
});
