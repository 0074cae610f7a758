// Guesses, refusals and another tab's writes over a slow link that fails. GUESS_STEPS and GUESS_SEED make a longer run.
import { expect, test } from "@jest/globals";
import { defineMethod, definePage, defineQuery, dom, html, invalid } from "wirebind";
import { defineEitherWay } from "../support/as-view.js";
import { eventually, expectStatus, expectText, useBrowser } from "../support/browser.js";
import { startSite } from "../support/inline-site.js";
import { seededRandom } from "../support/random.js";
import { startRelay } from "../support/relay.js";

const STEPS = Number(process.env.GUESS_STEPS ?? 60);
const SEED = Number(process.env.GUESS_SEED ?? 1);
const REPLAY_BYTES = 20_000;

const browser = useBrowser();
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

const ADD = [
  dom.addChild({
    parent: dom.id("list"),
    child: dom.fromString(html`<li class="guess"><b wb-text="$form.value.text"></b></li>`),
  }),
  dom.resetForm({ target: dom.self() }),
];
const row = dom.closest("li");
const BODY = html`<main><ul id="list"><template wb-each="row in rows" wb-by="id">
  <li class="row" wb-class-done="row.done"><b wb-text="row.id"></b>
    <button name="finish" wb-on-click="finish" wb-optimistic="${dom.toggleClass({ target: row, className: "done", forceTo: true })}"></button>
    <button name="remove" wb-on-click="remove" wb-optimistic="${dom.removeNode({ target: row })}"></button>
    <button name="raise" wb-on-click="raise" wb-optimistic="${dom.addChild({ parent: dom.id("list"), child: row, position: 1 })}"></button>
  </li></template></ul></main>
  <form id="form" wb-on-submit="add" wb-optimistic="${ADD}"><input name="text"></form><a href="/away" wb-link>Away</a>`;

/** A row with "!" in its text is refused: at once if it starts with it, else whenever it is to be changed. */
async function startList(below, options) {
  let rows = [];
  const query = defineQuery("rows", async () => {
    const read = rows;
    await pause(below(8));
    return read;
  });
  const write = (name, change) =>
    defineMethod(name, async (_state, { key, value }, ctx) => {
      if (name === "add" ? value.text.startsWith("!") : key.endsWith("!")) throw invalid({ "": "No." });
      rows = change(key ?? value.text);
      // Room for another tab's write to load this one before it is answered.
      await pause(below(3) * 10);
      ctx.invalidate(query);
    });
  const methods = [
    write("add", (id) => [...rows, { id, done: false }]),
    write("remove", (key) => rows.filter(({ id }) => id !== key)),
    write("finish", (key) => rows.map((each) => (each.id === key ? { ...each, done: true } : each))),
    write("raise", (key) => [...rows.filter(({ id }) => id === key), ...rows.filter(({ id }) => id !== key)]),
  ];
  const index = defineEitherWay({
    initialState: async (ctx) => ({ rows: await ctx.watch(query, { as: "rows" }) }),
    methods,
    render: () => BODY,
  });
  const away = definePage({
    initialState: {},
    methods: [defineMethod("poke", () => {})],
    render: () => html`<ul id="list"></ul><h1>Away</h1>`,
  });
  const start = () => startSite({ pages: { index, away }, ...options });
  const site = await start();
  return { site, start, relay: await startRelay(site.port), rows: () => rows };
}

/** Runs in the page. It looks at the list after every task that has changed it, which is more often than it is painted. */
function watchList() {
  const expected = new Map();
  window.faults = [];
  window.looks = 0;
  window.act = (name, pick) => {
    const mine = [...document.querySelectorAll(".row")].filter((each) => each.textContent.includes(window.owner));
    const row = mine[pick % mine.length];
    const id = row?.querySelector("b").textContent;
    if (id?.endsWith("!")) expected.delete(id);
    else if (id && name !== "raise") expected.set(id, name);
    row?.querySelector(`[name=${name}]`).click();
  };
  window.add = (text) => {
    if (!text.startsWith("!")) expected.set(text, "add");
    form.elements.text.value = text;
    form.requestSubmit();
  };
  new MutationObserver(() => {
    looks++;
    const rows = [...document.querySelectorAll("li")].map((each) => [each.querySelector("b").textContent, each]);
    const shown = new Map(rows);
    if (shown.size < rows.length) faults.push(`twice: ${rows.map(([id]) => id)}`);
    for (const [id, last] of expected) {
      const holds =
        last === "remove" ? !shown.has(id) : last === "add" ? shown.has(id) : shown.get(id)?.matches(".done");
      if (!holds) faults.push(`${last} of ${id} went back`);
    }
  }).observe(document.querySelector("main"), { subtree: true, childList: true, attributes: true, characterData: true });
}

const idle = (page) => expectText(page, "[aria-busy],html>[hidden],.guess", []);
/** Empty comments are kept, since one would be a guess's mark. */
const markup = (page) => page.$eval("main", (main) => main.innerHTML.replace(/ wb-rows="\d+"/, ""));

test(
  "no row shows twice, no guess goes back before it is confirmed, and the end is a page that never guessed",
  async () => {
    const below = seededRandom(SEED);
    const { site, relay, rows } = await startList(seededRandom(SEED + 1), {
      limits: { maxBufferedBytes: REPLAY_BYTES },
    });
    const [slow, other, idler] = [
      await browser.open(relay.url),
      await browser.open(site.url),
      await browser.open(site.url),
    ];
    const joins = { replay: 0, snapshot: 0 };
    slow.on("websocket", (socket) =>
      socket.on("framereceived", ({ payload }) => {
        const { t, state } = JSON.parse(payload);
        if (t === "joined") joins[state ? "snapshot" : "replay"]++;
      }),
    );
    for (const [page, owner] of [
      [slow, "slow"],
      [other, "other"],
    ]) {
      await page.evaluate(watchList);
      await page.evaluate((name) => Object.assign(window, { owner: name }) && undefined, owner);
    }

    let cuts = 0;
    for (let step = 0; step < STEPS; step++) {
      const [page, owner] = below(3) ? [slow, "slow"] : [other, "other"];
      const choice = below(20);
      if (choice < 8) {
        const text = [`!${owner}${step}`, `${owner}${step}!`][below(8)] ?? `${owner}${step}`;
        await page.evaluate((given) => add(given), text);
      } else if (choice < 17) {
        await page.evaluate((given) => act(...given), [["remove", "finish", "raise"][below(3)], below(100)]);
      } else if (choice < 19) relay.delay(below(120), below(2) ? "up" : "down");
      else {
        relay.cut();
        // More than the server keeps, so that this cut ends in a snapshot rather than a replay.
        const flood = dom.dispatch({ event: "flood", detail: "x".repeat(REPLAY_BYTES) });
        if (cuts++ % 2 === 0) site.app.broadcast("clients", [{}, [flood]]);
        await pause(below(100));
        await slow.evaluate(() => dispatchEvent(new Event("online")));
      }
      await pause(below(25));
    }

    relay.delay(0);
    await expectStatus(slow, "connected");
    for (const page of [slow, other]) await idle(page);
    await eventually(async () => {
      await expectText(
        idler,
        "li b",
        rows().map(({ id }) => id),
      );
      for (const page of [slow, other]) expect(await markup(page)).toBe(await markup(idler));
    });
    for (const page of [slow, other]) expect(await page.evaluate("faults")).toEqual([]);
    const looks = await slow.evaluate("looks");
    expect(looks).toBeGreaterThan(STEPS / 4);
    expect(joins.snapshot).toBeGreaterThan(0);
    if (process.env.GUESS_STEPS) console.log({ looks, rows: rows().length, ...joins });
  },
  60_000 + STEPS * 200,
);

test("a guess outlasts a restart in place, and does not follow to the next page", async () => {
  const { site, start, relay } = await startList(() => 0);
  const page = await browser.open(relay.url);
  await page.evaluate(watchList);
  await page.evaluate(() => ["a", "b"].map((text) => Object.assign(window, { owner: "" }).add(text)));
  await expectText(page, ".row b", ["a", "b"]);

  relay.refuse();
  relay.cut();
  await expectStatus(page, "reconnecting");
  await page.evaluate(() => [add("c"), act("remove", 0), act("finish", 0)]);
  await site.server.close();
  relay.retarget((await start()).port);
  relay.accept();
  await page.evaluate(() => dispatchEvent(new Event("online")));
  await expectText(page, ".row b", ["b", "c"]);
  await idle(page);
  expect(await page.evaluate("faults")).toEqual([]);

  await page.evaluate(() => {
    window.send = WebSocket.prototype.send;
    // These calls never arrive, so their guesses still wait on the next page.
    WebSocket.prototype.send = function (text) {
      if (!text.includes('"add"')) send.call(this, text);
    };
    add("d");
  });
  await expectText(page, ".guess", "d");
  await page.click("a");
  await expectText(page, "h1", "Away");
  await page.evaluate(() => Wirebind.call("poke"));
  await expectText(page, "li,html>[hidden]", []);
  expect(await page.evaluate("typeof add")).toBe("function");
});
