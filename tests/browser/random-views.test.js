// SEEDS=2000 gives a long run, and FIRST_SEED=17 SEEDS=1 repeats one case.

import { expect, test } from "@jest/globals";
import { defineMethod, definePage } from "wirebind";
import { useBrowser } from "../support/browser.js";
import { startSite } from "../support/inline-site.js";
import { seededRandom } from "../support/random.js";
import { open as openInKit, put } from "../views/open.jsx";
import { clock, noop, randomStates, randomView } from "./random-views.jsx";

const SEEDS = Number(process.env.SEEDS ?? 15);
const FIRST_SEED = Number(process.env.FIRST_SEED ?? 1);
const STEPS = 12;
/** How a change reaches the browser. */
const WAYS = [...Array(14).fill("patch"), "snapshot", "snapshot", "replay", "whole", "tick", "tick", "restart"];

const browser = useBrowser();

/** Runs in the page ahead of the client. It lets the test lose frames, and spoil the next join. */
function tapSocket() {
  window.problems = [];
  document.addEventListener("wb:error", ({ detail }) => {
    // A tick may take away a component that has just been clicked too.
    if (detail.code !== "component_gone") problems.push(detail.message);
  });
  const { send } = WebSocket.prototype;
  WebSocket.prototype.send = function (text) {
    window.socket = this;
    const frame = JSON.parse(text);
    if (frame.method === "wb:view" && !frame.req.isWanted) problems.push("The first response was not adopted.");
    send.call(this, frame.t === "join" ? JSON.stringify({ ...frame, ...window.spoilt }) : text);
    if (frame.t === "join") window.spoilt = undefined;
  };
}

/** Runs in the page. Gives the first step after which something is wrong. */
async function live([seed, ways]) {
  const next = (target, type) => new Promise((done) => target.addEventListener(type, done, { once: true }));
  const places = () => new Map([...document.querySelectorAll("[data-at]")].map((each) => [each.dataset.at, each]));

  function outline(parent) {
    const lines = [];
    for (const node of parent.childNodes) {
      if (node.nodeType === Node.COMMENT_NODE) lines.push(`<!--${node.data}-->`);
      else if (node.nodeType === Node.TEXT_NODE) lines.push(node.data);
      else if (node.id !== "wb-data") {
        // Each instance gives its components ids of its own.
        const attributes = [...node.attributes].map(({ name, value }) => `${name}="${value.replace(/@.*/, "")}"`);
        const isChosen = node.localName === "select" && node.querySelector("[selected]");
        const holds = isChosen || node.matches("input,textarea") ? [node.value, node.checked] : "";
        lines.push(
          `\n<${node.namespaceURI.slice(-4)}:${node.localName} ${attributes.sort()} ${holds}>${outline(node)}</>`,
        );
      }
    }
    return lines.join("");
  }

  async function change(way, step) {
    const url = `/?seed=${seed}&step=${step}`;
    history.replaceState(null, "", url);
    const { socket } = window;
    const answered = Wirebind.call("go", { value: { step, ticks: way === "tick" } });
    if (way === "snapshot" || way === "replay") {
      socket.onmessage = null;
      await next(socket, "message");
      window.spoilt = way === "snapshot" ? { seen: undefined } : undefined;
      dispatchEvent(new Event("online"));
    }
    await answered;
    if (way === "whole") await Wirebind.call("wb:view", { isWanted: true });
    if (way === "tick") for (const each of document.querySelectorAll("data")) each.click();
    if (way === "restart") {
      window.spoilt = { tab: "another" };
      dispatchEvent(new Event("online"));
      await next(document, "wb:status");
    }
  }

  for (const [step, way] of ways.entries()) {
    const before = places();
    if (step > 0) await change(way, step);
    await Wirebind.call("noop");
    const fresh = new DOMParser().parseFromString(await (await fetch(location.href)).text(), "text/html");
    const [shown, wanted] = [document, fresh].map(({ body }) => outline(body));
    const remade = [...places()].filter(([at, node]) => way !== "restart" && (before.get(at) ?? node) !== node);
    const placeOf = (at) => at.replace(/~\d/g, "");
    for (const [at, node] of way === "restart" ? [] : before) {
      const now = node.dataset.at;
      if (now !== at && placeOf(now) === placeOf(at)) problems.push(`${now} has the node of ${at}.`);
    }
    if (shown !== wanted || remade.length > 0 || problems.length > 0) {
      return { step, way, shown, wanted, remade: remade.map(([at]) => at), problems };
    }
  }
}

test(
  "after any change a view equals a fresh render, and its elements keep their nodes",
  async () => {
    let view;
    let states;
    const go = defineMethod("go", (_state, { value }) => {
      if (value.ticks) clock.now++;
      return [{ item: states[value.step] }];
    });
    const index = definePage({
      initialState: ({ params }) => ({ item: states[params.step] }),
      methods: [go, noop],
      view: ({ item }) => view(item),
    });
    const { url, logs } = await startSite({ pages: { index } });
    const page = await browser.context.newPage();
    await page.addInitScript(tapSocket);

    for (let seed = FIRST_SEED; seed < FIRST_SEED + SEEDS; seed++) {
      [view, states, clock.now] = [randomView(seed), randomStates(seed, STEPS), 0];
      const below = seededRandom(seed * 31 + 1);
      await page.goto(`${url}/?seed=${seed}&step=0`);
      expect([seed, logs.filter(({ level }) => level === "error").map(({ text }) => text)]).toEqual([seed, []]);
      const fault = await page.evaluate(live, [seed, states.map(() => WAYS[below(WAYS.length)])]);
      const { step, way, shown, wanted, remade = [], problems = [] } = fault ?? {};
      const where = `seed ${seed}, step ${step}, by ${way}`;
      expect({ where: fault && where, shown, remade, problems }).toEqual({ shown: wanted, remade: [], problems: [] });
    }
  },
  60_000 + SEEDS * 5000,
);

/** Runs in the page. Gives its own outline, and that of the markup which the test kit shows. */
function outlines(markup) {
  function outline(parent) {
    const parts = [...parent.childNodes].map((node) => {
      if (node.nodeType === Node.TEXT_NODE) return node.data;
      if (node.nodeType === Node.COMMENT_NODE || node.localName === "script") return "";
      // The kit keeps what a control holds in its markup.
      const isField = node.matches("input,textarea");
      const names = node.getAttributeNames().filter((name) => !(isField && name === "value"));
      const attributes = names.sort().map((name) => `${name}="${node.getAttribute(name).replace(/@.*/, "")}"`);
      return `<${node.localName} ${attributes}>${isField ? node.value : outline(node)}</>`;
    });
    return parts.join("");
  }
  // Line ends do not outlast being written as markup and parsed again.
  const tidy = ({ body }) =>
    outline(body)
      .replace(/[\r\n]/g, "")
      .replaceAll("<", "\n<");
  return [document, new DOMParser().parseFromString(markup, "text/html")].map(tidy);
}

test(
  "the test kit shows what the browser shows, and the same fields keep their text",
  async () => {
    let view;
    let states;
    const options = { methods: [noop], view: ({ item }) => view(item) };
    const index = definePage({ ...options, initialState: () => ({ item: states[0] }), methods: [put, noop] });
    const { url } = await startSite({ pages: { index } });
    const page = await browser.context.newPage();
    const fates = new Set();

    for (let seed = FIRST_SEED; seed < FIRST_SEED + SEEDS; seed++) {
      [view, states, clock.now] = [randomView(seed), randomStates(seed, STEPS / 2), 0];
      await page.goto(url);
      const kit = await openInKit(options, { item: states[0] });
      for (const [step, item] of states.entries()) {
        await Promise.all([kit.put({ item }), page.evaluate((value) => Wirebind.call("put", { value }), { item })]);
        const [shown, inKit] = await page.evaluate(outlines, kit.find("body").html);
        expect({ seed, step, shown: inKit }).toEqual({ seed, step, shown });

        const fields = kit.findAll("[data-free]");
        for (const [at, field] of fields.entries()) {
          if (step > 0) fates.add(field.value ? "kept" : "empty");
          await field.type(`${step}.${at}`);
        }
        await page.$$eval(
          "[data-free]",
          (all, first) => {
            for (const [at, each] of all.entries()) each.value = `${first}.${at}`;
          },
          step,
        );
      }
    }
    if (SEEDS > 5) expect([...fates].sort()).toEqual(["empty", "kept"]);
  },
  60_000 + SEEDS * 5000,
);
