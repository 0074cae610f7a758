import { Column } from "../card.ts";

const sumFrom = (counts: number[], first: number) => counts.slice(first).reduce((sum, count) => sum + count, 0);

/** The upper edge of a column's area, in a box of 100 by 100. The area holds that column and those after it. */
function edge(flow: number[][], index: number): string {
  const highest = Math.max(1, ...flow.map((counts) => sumFrom(counts, 0)));
  const x = (step: number) => (100 * step) / Math.max(1, flow.length - 1);
  const y = (counts: number[]) => 100 - (96 * sumFrom(counts, index)) / highest;
  return flow.map((counts, step) => `${x(step).toFixed(1)},${y(counts).toFixed(1)}`).join(" ");
}

export const Chart = ({ flow }: { flow: number[][] }) => (
  <section class="card flow" aria-labelledby="flow">
    <div>
      <h2 id="flow">Cumulative flow</h2>
      <p>The last {flow.length} changes</p>
      <dl>
        {Column.options.map((column, index) => (
          <div key={column} data-column={column}>
            <dt>{column}</dt>
            <dd>{flow.at(-1)?.[index] ?? 0}</dd>
          </div>
        ))}
      </dl>
    </div>
    <svg viewBox="0 0 100 100" preserveAspectRatio="none" role="img" aria-label="Cards in each column over time">
      {Column.options.map((column, index) => (
        <g key={column} data-column={column}>
          <polygon points={`0,100 ${edge(flow, index)} 100,100`} />
          <polyline points={edge(flow, index)} />
        </g>
      ))}
    </svg>
  </section>
);
