// Pages with a view, and components.
import {
  type ComponentOptions,
  type Context,
  defineComponent,
  defineMethod,
  definePage,
  edit,
  type Handler,
  type Html,
  html,
  type Layout,
  type PageOptions,
  type Req,
  restart,
  type ViewPageOptions,
} from "wirebind";
import { openPage } from "wirebind/testing";
import { z } from "zod";

type Row = { id: bigint; text: string; due: Date; note: string | undefined; replies: Row[] };
type State = { rows: Row[]; draft: string; user: { name: string } | null };
const start = (): State => ({ rows: [], draft: "", user: null });

const add = defineMethod("add", (state: State) => [
  { rows: [...state.rows, { id: 1n, text: state.draft, due: new Date(), note: undefined, replies: [] }] },
]);
const postpone = defineMethod("postpone", (state: State, req: Req & { key: number }) => [
  edit(state, (draft) => {
    draft.rows[req.key].due = new Date(state.rows[req.key].due.getTime() + 1);
  }),
]);

const rows = definePage({
  mount: () => ({ name: "a" }),
  initialState: (_ctx, data): State => ({ ...start(), user: data }),
  methods: [add, postpone],
  writable: ["draft", "user.name", "rows.*.text", "rows.0.replies.*.replies.*.note"],
  view: (state, { $, params, identity, basePath }) => (
    <form onSubmit={add} action={`${basePath}/${params.id}`} hidden={identity}>
      {state.rows.map((row, index) => (
        <input key={row.id} wb-model={$.rows[index].text} title={row.due.toISOString()} />
      ))}
    </form>
  ),
});
(await openPage(rows)).state.rows[0].due satisfies Date;
definePage({ initialState: { at: new Date(), id: 0n }, view: (state) => state.at.getTime() });
definePage({ render: () => <p />, actions: { more: () => <li /> } });
export const layout: Layout = (content) => <main>{content}</main>;

// @ts-expect-error a misspelt key of the state
definePage({ initialState: start, view: (state) => state.darft });
// @ts-expect-error a misspelt path
definePage({ initialState: start, view: (_state, { $ }) => <input wb-model={$.darft} /> });
// @ts-expect-error a path as the whole view
definePage({ initialState: start, view: (_state, { $ }) => $.draft });
// @ts-expect-error a page has no props
definePage({ view: (_state, { props }) => props });
// @ts-expect-error a view cannot be async
definePage({ view: async () => <p /> });
// @ts-expect-error both
definePage({ view: () => <p />, render: () => html`` });
// @ts-expect-error neither
definePage({ initialState: start });
// @ts-expect-error a view works its values out itself
definePage({ initialState: start, derived: { a: () => 1 }, view: () => <p /> });

type Props = {
  start: number;
  online?: boolean;
  onFull?: Handler<number>;
  onClose?: Handler;
  onPick?: Handler<{ id: number }>;
};
const count = defineMethod("count", (state: { count: number }) => [{ count: state.count + 1 }]);
declare function audit(ctx: Context): void;
const step = defineMethod("step", (state: { count: number }, req, ctx: Context<Props>) => {
  if (state.count === ctx.props.start) ctx.emit("full", 10);
  ctx.emit("close");
  audit(ctx);
  return count(state, req, ctx);
});
const untyped = defineMethod("untyped", (_state: object, _req, ctx) => ctx.emit("full", ctx.props.start));

const Stepper = defineComponent({
  name: "Stepper",
  initialState: async (props: Props, ctx) => ({ count: props.start, id: ctx.pageId, since: new Date() }),
  methods: [step, count, untyped],
  writable: ["count"],
  onConnect: (ctx) => [{ count: ctx.props.start }],
  view: (state, { props, $ }) => (
    <input onClick={[step, props.onClose]} onBlur={props.onFull} wb-model={$.count} max={state.since.getDay()} />
  ),
  loading: (props) => props.start,
  failed: (error, props) => `${error.message} ${props.start}`,
});
const Fixed = defineComponent({
  name: "Fixed",
  initialState: { count: 0 },
  methods: [step],
  view: (state, { props }: { props: Props }) => state.count + props.start,
});
const Bare = defineComponent({
  name: "Bare",
  initialState: { count: 0 },
  methods: [count],
  view: (state) => state.count,
});

defineComponent({
  name: "Retried",
  initialState: async (props: Props, ctx) => ({ count: props.start, field: ctx.domId }),
  methods: [step, restart],
  view: (_state, { domId }) => <input id={domId} onMouseDown={step} wb-prevent />,
  failed: () => <button type="button" onClick={restart} />,
});

const Tree = defineComponent({
  name: "Tree",
  initialState: (_props: { row: Row }) => ({ isOpen: true }),
  view: (state, { props }) => state.isOpen && props.row.replies.map((row) => <Tree key={row.id} row={row} />),
});

export function pickerOf<Item>(label: (item: Item) => string) {
  type Given = { items: Item[]; onPick: Handler<Item> };
  const pick = defineMethod("pick", (state: { found: Item[] }, _req, ctx: Context<Given>) => {
    ctx.emit("pick", state.found[0]);
  });
  return defineComponent({
    name: "Picker",
    initialState: (props: Given) => ({ found: props.items, query: "" }),
    methods: [pick],
    writable: ["query"],
    view: (state, { $ }) => <input wb-model={$.query} onChange={pick} title={state.found.map(label).join()} />,
  });
}

const takesNumber = defineMethod("takesNumber", (_state: object, _req: Req<number>) => []);
const takesText = defineMethod("takesText", () => [], { schema: z.string() });
const takesArgs = defineMethod("takesArgs", () => [], { args: z.object({ id: z.number() }) });
const List = (props: { onRemove: typeof takesArgs }) => <b onClick={props.onRemove.with({ id: 1 })} />;

<Stepper key="a" start={1} onFull={takesNumber} onClose={takesText} onPick={takesArgs.with({ id: 1 })} />;
<Fixed start={1} onFull={[count, takesNumber]} />;
<Bare key={1} />;
<List onRemove={takesArgs} />;

type Fields<Name extends string = string> = { names: Name[]; onSave: Handler<Record<NoInfer<Name>, string>> };
const Form: <Name extends string>(props: Fields<Name>) => Html = defineComponent({
  name: "Form",
  view: (_state, { props }: { props: Fields }) => <form onSubmit={props.onSave} />,
});
const takesName = defineMethod("takesName", () => [], { schema: z.object({ name: z.string() }) });
<Form names={["name", "note"]} onSave={takesName} />;
// @ts-expect-error the method needs a field that the form lacks
<Form names={["note"]} onSave={takesName} />;

// @ts-expect-error a missing prop
<Stepper />;
// @ts-expect-error a wrong prop
<Fixed start="1" />;
// @ts-expect-error a misspelt prop
<Stepper start={1} strat={1} />;
// @ts-expect-error it takes no props
<Bare start={1} />;
// @ts-expect-error it takes no children
<Stepper start={1}>a</Stepper>;
// @ts-expect-error an event that it does not have
<Stepper start={1} onEmpty={count} />;
// @ts-expect-error the event gives a number
<Stepper start={1} onFull={takesText} />;
// @ts-expect-error missing args
<Stepper start={1} onFull={takesArgs} />;

defineMethod("a", (_state: object, _req, ctx: Context<Props>) => {
  // @ts-expect-error an event that it does not have
  ctx.emit("empty");
  // @ts-expect-error a prop that only starts like one
  ctx.emit("line");
  // @ts-expect-error a wrong value
  ctx.emit("full", "10");
  // @ts-expect-error a missing value
  ctx.emit("full");
  // @ts-expect-error a misspelt prop
  ctx.props.strat;
});
const view = () => null;
// @ts-expect-error the props lack what the method needs
defineComponent({ name: "A", initialState: (_props: { id: string }) => ({ count: 0 }), methods: [step], view });
// @ts-expect-error the state lacks what the method needs
defineComponent({ name: "A", initialState: (_props: Props, _ctx) => ({ total: 0 }), methods: [step], view });
// @ts-expect-error a misspelt key of the state
defineComponent({ name: "A", initialState: { count: 0 }, view: (state) => state.cuont });

function titled<Data, Own extends object, Derived, Path extends string>(
  options: PageOptions<Data, Own, Derived, Path>,
) {
  return definePage({ title: "Shop", ...options });
}
function framed<Data, Own extends object, Path extends string>(options: ViewPageOptions<Data, Own, Path>) {
  return definePage<Data, Own, object, Path>({
    ...options,
    view: (state, context) => <main>{options.view(state, context)}</main>,
  });
}
function guarded<Given extends object, Own extends object, Path extends string>(
  options: ComponentOptions<Given, Own, Path>,
) {
  return defineComponent({ failed: () => <p role="alert">Sorry.</p>, ...options });
}

const wrapped = titled({ initialState: start, methods: [add], writable: ["draft"], view: (state) => state.draft });
(await openPage(wrapped)).state.draft satisfies string;
titled({ mount: () => ({ a: 1 }), initialState: start, render: (data, $) => html`${data.a} ${$.draft}` });
framed({ initialState: start, view: (state) => state.draft });
const Guarded = guarded({
  name: "Guarded",
  initialState: (props: Props, _ctx) => ({ count: props.start }),
  methods: [step],
  view: (state) => state.count,
});
titled({
  mount: () => 1,
  initialState: (_ctx, data) => ({ count: data }),
  methods: [count],
  view: (state) => state.count,
});
// @ts-expect-error the wrapper keeps the state's type
titled({ initialState: start, view: (state) => state.darft });
// @ts-expect-error and the check of paths
framed({ initialState: start, writable: ["darft"], view });
// @ts-expect-error and the props
<Guarded />;
