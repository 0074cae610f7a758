import { expect, test } from "@jest/globals";
import { defineMethod, definePage, html } from "wirebind";
import { useBrowser } from "../support/browser.js";
import { startSite } from "../support/inline-site.js";
import { seededRandom } from "../support/random.js";
import { openBound } from "./bound-page.js";

const browser = useBrowser();
const open = (view) => openBound(browser, '<main wb-html="view"></main>', { view });

test("what a script added, removed, changed or moved stays until the server changes that part", async () => {
  const view = (n, word, more = "") =>
    `<h1>${n}</h1><ul><li>a</li><li>${word}</li>${more}</ul><button>${word}</button><p><b>${word}</b></p><i>${n}</i>`;
  const { page, set, markup } = await open(view(1, "x"));
  await page.evaluate(() => {
    const one = (css) => document.querySelector(css);
    one("li + li").remove();
    one("ul").insertAdjacentHTML("afterbegin", '<li>mine</li><li id="new">soon</li>');
    one("button").textContent = "Copied";
    one("p").innerHTML = "<u>widget</u>";
    one("main").prepend(one("i"));
  });
  await set({ view: view(2, "x") });
  expect(await markup("main")).toBe(
    '<i>2</i><h1>2</h1><ul><li>mine</li><li id="new">soon</li><li>a</li></ul><button>Copied</button><p><u>widget</u></p>',
  );
  await set({ view: view(2, "y", '<li id="new">now</li>') });
  expect(await markup("main")).toBe(
    '<i>2</i><h1>2</h1><ul><li>mine</li><li>a</li><li>y</li><li id="new">now</li></ul><button>y</button><p><b>y</b></p>',
  );
});

test("scrolling, selection, open elements, media and frames survive changes all around and within", async () => {
  const parts = (n) => [
    `<div class="log" style="height:20px;overflow:auto"><p style="height:200px">${n}</p></div>`,
    `<p class="text">${n} select me ${n}</p>`,
    `<details><summary>${n}</summary></details>`,
    `<div popover="manual">${n}</div>`,
    `<section><iframe></iframe><video muted></video>${n}</section>`,
    `<dialog>${n}</dialog>`,
  ];
  const { page, set } = await open(parts(1).join(" "));
  await page.evaluate(async () => {
    window.one = (css) => document.querySelector(css);
    one(".log").scrollTop = 50;
    one("details").open = true;
    one("[popover]").showPopover();
    one("iframe").contentWindow.mark = "kept";
    const canvas = document.createElement("canvas");
    one("video").srcObject = canvas.captureStream();
    canvas.getContext("2d").fillRect(0, 0, 1, 1);
    await one("video").play();
    getSelection().setBaseAndExtent(one(".text").firstChild, 2, one(".text").firstChild, 8);
  });
  const look = () =>
    page.evaluate(() => [
      one(".log").scrollTop,
      one("details").open && one("[popover]").matches(":popover-open") && !one("video").paused,
      one("iframe").contentWindow.mark,
    ]);
  const NEWS = "<div>new</div> <p>new</p> <section>new</section>";
  await set({ view: NEWS + parts(1).join(" ").replace("me 1", "me too") });
  expect(await page.evaluate(() => `${getSelection()}`)).toBe("select");
  await page.evaluate(() => one("dialog").showModal());
  for (const view of [parts(2).join(NEWS), parts(3).reverse().join(""), parts(4).join(" ")]) {
    await set({ view });
    expect([...(await look()), await page.locator(":modal").count()]).toEqual([50, true, "kept", 1]);
  }
});

test("a region that the server rendered keeps its rows and a script's nodes", async () => {
  const view = ({ n }) => html`<h1>${n}</h1> <template wb-each="x in list"> <b wb-text="x"></b> </template> <p>end</p>`;
  const index = definePage({
    initialState: { n: 1, list: ["a", "b"] },
    derived: { view },
    methods: [defineMethod("more", ({ n, list }) => [{ n: n + 1, list: [...list, n] }])],
    render: () => html`<main wb-html="view"></main>`,
  });
  const page = await browser.open((await startSite({ pages: { index } })).url);
  await page.$eval("p", (end) => end.append("!"));
  await page.evaluate(() => Wirebind.call("more").then(() => Wirebind.call("more")));
  expect((await page.textContent("main")).replaceAll(" ", "")).toBe("3ab12end!");
});

test("any markup morphs into any other", async () => {
  const pick = seededRandom(1);
  const tree = (depth) =>
    Array.from({ length: pick(5) }, () => {
      if (depth === 0 || pick(3) === 0) return ["a", " ", "<!--c-->", "<input>", `<input name="${pick(3)}">`][pick(5)];
      const tag = ["div", "span", "details"][pick(3)];
      return `<${tag}${["", ' class="k"', ` id="${pick(6)}"`][pick(3)]}>${tree(depth - 1)}</${tag}>`;
    }).join("");
  const views = Array.from({ length: 150 }, () => tree(3));
  const show = defineMethod("show", (_state, { value }) => [{ view: value }]);
  const { page } = await openBound(browser, '<main wb-html="view"></main>', { view: "" }, { methods: [show] });
  const shown = await page.evaluate(async (all) => {
    const seen = [];
    for (const value of all) {
      await Wirebind.call("show", { value });
      seen.push(document.querySelector("main").innerHTML);
    }
    return seen;
  }, views);
  expect(shown).toEqual(views);
});
