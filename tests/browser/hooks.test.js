import { expect, test } from "@jest/globals";
import { dom, html } from "wirebind";
import { useBrowser } from "../support/browser.js";
import { openBound } from "./bound-page.js";

const browser = useBrowser();

/** `stages()` gives what the hook "log" was told since the last time, with the element's text at that moment. */
async function open(body, state) {
  const opened = await openBound(browser, body, state);
  await opened.page.evaluate(() => {
    window.log = [];
    const note = (stage) => (element) => log.push(`${stage} ${element.textContent}`);
    Wirebind.hook("log", { mounted: note("mounted"), updated: note("updated"), destroyed: note("destroyed") });
  });
  // An update waits for the code that runs hooks.
  await opened.set({});
  return { ...opened, stages: () => opened.page.evaluate(() => log.splice(0)) };
}

test("a hook defined late mounts, and is told once of each update that reaches its element", async () => {
  const body = '<template wb-if="on"><p wb-hook="log"><b wb-text="a"></b><b wb-text="b"></b></p></template>';
  const { set, stages } = await open(body, { on: true, a: 1, b: 1, other: 1 });
  expect(await stages()).toEqual(["mounted 11"]);
  await set({ a: 2, b: 2 });
  await set({ other: 2 });
  await set({ on: false });
  await set({ on: true, a: 3 });
  expect(await stages()).toEqual(["updated 22", "destroyed 22", "mounted 32"]);
});

test("a row that moves is not mounted again", async () => {
  const body = '<template wb-each="r in rows" wb-by="id"><p wb-hook="log" wb-text="r.id"></p></template>';
  const { set, stages } = await open(body, { rows: [{ id: 1 }, { id: 2 }] });
  await set({ rows: [{ id: 2 }, { id: 1 }] });
  await set({ rows: [{ id: 1 }] });
  expect(await stages()).toEqual(["mounted 1", "mounted 2", "destroyed 2"]);
});

test("an ignored widget in morphed markup is told of updates and of removal", async () => {
  const view = (n) => `<div wb-hook="log" wb-ignore data-n="${n}">${n}</div>`;
  const { set, stages, attribute } = await open('<main wb-html="view"></main>', { view: view(1) });
  await set({ view: view(2) });
  expect(await attribute("div", "data-n")).toBe("2");
  await set({ view: "" });
  expect(await stages()).toEqual(["mounted 1", "updated 1", "destroyed 1"]);
});

test("DOM actions that change its children count as updates", async () => {
  const { run, stages } = await open('<div id="a" wb-hook="log"></div><div id="b"></div>', {});
  await run(dom.addChild({ parent: dom.id("a"), child: dom.fromString(html`<p id="p">x</p>`) }));
  await run(dom.addChild({ parent: dom.id("b"), child: dom.id("p") }));
  await run(dom.removeNode({ target: dom.id("a") }));
  expect(await stages()).toEqual(["mounted ", "updated x", "updated ", "destroyed "]);
});

test("each element has a `this` of its own, and a hook that throws stops nothing", async () => {
  const body =
    '<i id="x" wb-hook="bad"></i><p wb-hook="own" wb-attr-title="n">a</p><p wb-hook="own" wb-attr-title="n">b</p>';
  const { page, set, stages, errors } = await open(body, { n: 1 });
  await page.evaluate(() => {
    Wirebind.hook("bad", {
      mounted() {
        throw "no canvas";
      },
    });
    Wirebind.hook("own", {
      mounted() {
        this.kept = this.el.textContent;
      },
      updated() {
        log.push(this.kept + this.el.title);
      },
    });
  });
  await set({ n: 2 });
  expect(await stages()).toEqual(["a2", "b2"]);
  expect(await errors()).toEqual([
    { code: "hook_error", message: 'mounted of the hook "bad": no canvas', element: "x" },
  ]);
});

test("a hook is mounted within Wirebind.hook, and so hears the very next update", async () => {
  const { page, set } = await openBound(browser, '<i wb-hook="chart"></i><p wb-text="n"></p>', { n: 1 });
  const atOnce = await page.evaluate(() => {
    window.log = [];
    Wirebind.hook("chart", {
      mounted() {
        log.push(`mounted ${document.querySelector("p").textContent}`);
        this.on("points", (points) => log.push(points));
      },
    });
    return [...log];
  });
  expect(atOnce).toEqual(["mounted 1"]);
  await set({ n: 2 }, [dom.dispatch({ event: "points", detail: [3] })]);
  expect(await page.evaluate(() => log)).toEqual(["mounted 1", [3]]);
});
