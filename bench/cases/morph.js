import { createRequire } from "node:module";
import { createApp, dom, raw } from "wirebind";
import { diff } from "../../dist/packages/protocol/diff.js";
import { launch, openPage } from "../browser.js";
import { check, interleave, MORE_ROUNDS, printTable, ratioToFloor, spread } from "../measure.js";
import { makeRows } from "../rows.js";

const first = makeRows(1000);
const change = (isChanged) => first.map((row, at) => (isChanged(at) ? { ...row, text: `${row.text} !!!` } : row));
const CHANGES = [
  ["one cell", change((at) => at === 500)],
  ["every tenth row", change((at) => at % 10 === 0)],
  ["every row", change(() => true)],
  ["a row inserted", first.toSpliced(500, 0, { id: "new", text: "A new row" })],
];

function tableOf(rows, hasIds) {
  const cells = ({ id, text }) =>
    `<td>${id}</td><td><span>${text}</span></td><td><button type="button">×</button></td>`;
  const lines = rows.map((row) => `<tr${hasIds ? ` id="row-${row.id}"` : ""}>${cells(row)}</tr>`);
  return `<table><tbody>${lines.join("")}</tbody></table>`;
}

const WORK = [false, true].flatMap((hasIds) =>
  CHANGES.map(([label, rows]) => ({
    label: `${label}, ${hasIds ? "with" : "no"} ids`,
    before: tableOf(first, hasIds),
    after: tableOf(rows, hasIds),
  })),
);

const SIDES = [
  { name: "morphdom", path: "target.html", frameFor: (markup) => ({ markup }) },
  {
    name: "wb-html",
    path: "markup.html",
    frameFor: (markup, shown) => ({ patch: { markup: diff(shown, markup) } }),
  },
  {
    name: "dom.morph",
    path: "target.html",
    frameFor: (markup) => ({ actions: [dom.morph({ target: dom.first(dom.query("main")), value: raw(markup) })] }),
  },
];

/** In the page. Layout would cost every side the same and hide the difference, so the table is not displayed. */
async function timeFrame([text, expected]) {
  const main = document.querySelector("main");
  main.hidden = true;
  await new Promise((resolve) => setTimeout(resolve));
  const startedAt = performance.now();
  await window.receive(text);
  await Promise.resolve();
  return { ms: performance.now() - startedAt, isRight: main.innerHTML === expected };
}

async function useBareMorphdom(page) {
  await page.addScriptTag({ path: createRequire(import.meta.url).resolve("morphdom/dist/morphdom-umd.min.js") });
  await page.evaluate(() => {
    const main = document.querySelector("main");
    window.receive = (text) => window.morphdom(main, `<main>${JSON.parse(text).markup}</main>`, { childrenOnly: true });
  });
}

export default async function run() {
  const server = await createApp({ publicDir: new URL("../dom", import.meta.url) }).listen({ port: 0 });
  const browser = await launch();
  try {
    const sides = [];
    for (const { name, path, frameFor } of SIDES) {
      const page = await openPage(browser, `${server.url}/${path}`);
      if (name === "morphdom") await useBareMorphdom(page);
      let [seq, shown] = [0, undefined];
      const show = async (markup) => {
        const text = JSON.stringify({ t: "update", seq: ++seq, ...frameFor(markup, shown) });
        shown = markup;
        const { ms, isRight } = await page.evaluate(timeFrame, [text, markup]);
        check(isRight, `the table of ${name}`);
        return ms;
      };
      sides.push({ name, floor: "morphdom", show });
    }

    const rows = [];
    for (const { label, before, after } of WORK) {
      const measure = ({ show }) => show(before).then(() => show(after));
      const results = await interleave(sides, measure, { ...MORE_ROUNDS, warmUps: 2 });
      rows.push([
        label,
        ...results.map(({ samples }) => spread(samples, 1)),
        ...results.slice(1).map((side) => ratioToFloor(results, side, (ms) => ms)),
      ]);
    }
    printTable(
      "Morphing a table of 1,000 rows in Chromium, without layout",
      ["change", "morphdom, ms", "`wb-html`, ms", "`dom.morph`, ms", "`wb-html`, ratio", "`dom.morph`, ratio"],
      rows,
    );
  } finally {
    await browser.close();
    await server.close();
  }
}
