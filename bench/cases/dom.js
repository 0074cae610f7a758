import { createApp } from "wirebind";
import { diff } from "../../dist/packages/protocol/diff.js";
import { launch, openPage } from "../browser.js";
import { check, interleave, printTable, ratioToFloor, spread } from "../measure.js";
import { makeRows } from "../rows.js";

const created = makeRows(1000);
const updated = created.map((row, index) => (index % 10 === 0 ? { ...row, text: `${row.text} !!!` } : row));
const swapped = updated.with(1, updated[998]).with(998, updated[1]);
const STEPS = [
  ["create 1,000 rows", created],
  ["update every tenth", updated],
  ["swap two", swapped],
  ["remove one", swapped.toSpliced(4, 1)],
  ["clear", []],
].map(([label, rows], index, steps) => ({ label, rows, patch: { rows: diff(steps[index - 1]?.[1] ?? [], rows) } }));

/**
 * In the page. Each side gets its frame as text, from a stand-in for the socket so that the network is not timed.
 * The clock stops after a forced layout, and after the tasks that the change queued, such as observers.
 */
async function timeStep([text, index]) {
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  const startedAt = performance.now();
  await window.receive(text, index);
  await Promise.resolve();
  void document.body.offsetHeight;
  const ms = performance.now() - startedAt;
  return { ms, shown: [...document.querySelectorAll("tr")].map((row) => row.textContent).join() };
}

/** A view's frames come from the real server. They are held back, to be handed over as the others are. */
function holdUpdates() {
  window.held = [];
  window.WebSocket = class extends WebSocket {
    constructor(url) {
      super(url);
      window.receive = (data) => this.onmessage({ data });
      this.addEventListener("message", (event) => {
        if (!event.data.startsWith('{"t":"update"')) return;
        event.stopImmediatePropagation();
        window.held.push(event.data);
      });
    }
  };
}

export default async function run() {
  const app = createApp({
    publicDir: new URL("../dom", import.meta.url),
    pagesDir: new URL("../dom-pages", import.meta.url),
  });
  const server = await app.listen({ port: 0 });
  const browser = await launch();
  try {
    const sides = [];
    for (const [name, path] of [
      ["by hand", "by-hand.html"],
      ["bindings", "bound.html"],
      ["view", "view"],
    ]) {
      const page = await openPage(browser, `${server.url}/${path}`, name === "view" ? holdUpdates : undefined);
      sides.push({ name, page, floor: "by hand", frames: { seq: 0 } });
    }

    const frameFor = async ({ name, page, frames }, { rows, patch }) => {
      if (name !== "view") return JSON.stringify({ t: "update", seq: ++frames.seq, patch });
      app.broadcast("clients", [{ rows }]);
      return (await page.waitForFunction(() => window.held.shift())).jsonValue();
    };
    const runSteps = async (side) => {
      const times = [];
      for (const [index, step] of STEPS.entries()) {
        const { label, rows } = step;
        const { ms, shown } = await side.page.evaluate(timeStep, [await frameFor(side, step), index]);
        check(shown === rows.map(({ id, text }) => `${id}${text}×`).join(), `the rows after "${label}"`);
        times.push(ms);
      }
      return times;
    };
    const results = await interleave(sides, runSteps, { rounds: 15, warmUps: 4 });
    printTable(
      "In Chromium, from the frame's arrival through layout",
      ["work", "by hand, ms", "bindings, ms", "view, ms", "bindings, ratio", "view, ratio"],
      STEPS.map(({ label }, index) => [
        label,
        ...results.map(({ samples }) =>
          spread(
            samples.map((times) => times[index]),
            2,
          ),
        ),
        ...results.slice(1).map((side) => ratioToFloor(results, side, (times) => times[index])),
      ]),
    );
  } finally {
    await browser.close();
    await server.close();
  }
}
