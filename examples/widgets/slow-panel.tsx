// Figures that take a while, and may not come. The rest of the page neither waits for them nor fails with them.
import { type Child, defineComponent, restart } from "wirebind";

export type Figure = { name: string; value: number };

/** The signal aborts when nobody waits for the figures any more. */
type Props = { title: string; load: (signal: AbortSignal) => Promise<Figure[]> };

const Panel = ({ title, children }: { title: string; children: Child }) => (
  <div class="slow-panel">
    <h3>{title}</h3>
    <button type="button" class="quiet" onClick={restart}>
      Reload
    </button>
    <div role="status">{children}</div>
  </div>
);

export const SlowPanel = defineComponent({
  name: "SlowPanel",
  initialState: async ({ load }: Props, ctx) => ({ figures: await load(ctx.signal) }),
  methods: [restart],
  loading: ({ title }) => (
    <Panel title={title}>
      <p class="loading">Loading…</p>
    </Panel>
  ),
  failed: (_error, { title }) => (
    <Panel title={title}>
      <p class="error">The figures could not be loaded. Reload to try again.</p>
    </Panel>
  ),
  view: ({ figures }, { props }) => (
    <Panel title={props.title}>
      <dl>
        {figures.map(({ name, value }) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value.toLocaleString("en")}</dd>
          </div>
        ))}
      </dl>
    </Panel>
  ),
});
