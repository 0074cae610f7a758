import { defineMethod } from "wirebind";
import { startPageEitherWay } from "../support/inline-site.js";

/** Runs in the page ahead of the client, and keeps each wb:status and wb:error as `[name, detail]`. */
export function recordEvents() {
  window.events = [];
  for (const name of ["status", "error"]) {
    document.addEventListener(`wb:${name}`, ({ detail }) => {
      window.events.push([name, { ...detail, element: detail.element?.id }]);
    });
  }
}

/** Opens a page with this body and state. `set(diffs, actions)` resolves once the page shows that result. */
export async function openBound(browser, body, initialState = {}, { before, methods = [], ...options } = {}) {
  const results = [];
  const next = defineMethod("next", () => results.shift());
  const started = await startPageEitherWay(body, { initialState, methods: [next, ...methods], ...options });
  const page = await browser.open(`${started.url}/`, {
    async before(tab) {
      await tab.addInitScript(recordEvents);
      await before?.(tab);
    },
  });

  function set(diffs, actions = []) {
    results.push([diffs, actions]);
    return page.evaluate(() => Wirebind.call("next"));
  }

  return {
    ...started,
    page,
    set,
    run: (...actions) => set({}, actions),
    texts: (selector) => page.locator(selector).allTextContents(),
    markup: (selector) => page.$eval(selector, (element) => element.innerHTML),
    attribute: (selector, name) => page.$eval(selector, (element, key) => element.getAttribute(key), name),
    errors: () => page.evaluate(() => events.filter(([name]) => name === "error").map(([, detail]) => detail)),

    /** Notes the elements that match now. The result gives, for each later match, where it was then, or -1. */
    async track(selector) {
      const known = await page.evaluateHandle((css) => [...document.querySelectorAll(css)], selector);
      return () =>
        known.evaluate((old, css) => [...document.querySelectorAll(css)].map((e) => old.indexOf(e)), selector);
    },

    /** What a MutationObserver sees of one update: "+text" added, "-text" removed, "~text" edited, "@name" an attribute. */
    async mutations(diffs) {
      await page.evaluate(() => {
        window.seen = [];
        window.watcher?.disconnect();
        window.watcher = new MutationObserver((records) => {
          for (const { type, target, attributeName, addedNodes, removedNodes } of records) {
            if (type === "characterData") seen.push(`~${target.data}`);
            if (attributeName && attributeName !== "wb-rows") seen.push(`@${attributeName}`);
            for (const node of removedNodes) seen.push(`-${node.textContent}`);
            for (const node of addedNodes) seen.push(`+${node.textContent}`);
          }
        });
        watcher.observe(document.body, { subtree: true, childList: true, attributes: true, characterData: true });
      });
      await set(diffs);
      return page.evaluate(() => seen);
    },
  };
}
