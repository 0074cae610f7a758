// Figures that take a while, and may not come. The rest of the page neither waits for them nor fails with them.
import { defineComponent, defineMethod } from "wirebind";

export type Figure = { name: string; value: number };

/** The signal aborts when nobody waits for the figures any more. */
type Load = (signal: AbortSignal) => Promise<Figure[]>;

const Figures = defineComponent({
  name: "Figures",
  initialState: async ({ load }: { load: Load }, ctx) => ({ figures: await load(ctx.signal) }),
  loading: () => <p class="loading">Loading…</p>,
  failed: () => <p class="error">The figures could not be loaded. Reload to try again.</p>,
  view: ({ figures }) => (
    <dl>
      {figures.map(({ name, value }) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value.toLocaleString("en")}</dd>
        </div>
      ))}
    </dl>
  ),
});

const reload = defineMethod("reload", (state: { attempt: number }) => [{ attempt: state.attempt + 1 }]);

export const SlowPanel = defineComponent({
  name: "SlowPanel",
  initialState: (_props: { title: string; load: Load }) => ({ attempt: 1 }),
  methods: [reload],
  view: ({ attempt }, { props }) => (
    <div class="slow-panel">
      <h3>{props.title}</h3>
      <button type="button" class="quiet" onClick={reload}>
        Reload
      </button>
      <div role="status">
        {/* A new key starts a component afresh. */}
        <Figures key={attempt} load={props.load} />
      </div>
    </div>
  ),
});
