import { expect } from "@jest/globals";
import { defineMethod } from "wirebind";
import { ON_VIEWS } from "../support/as-view.js";
import { eventually } from "../support/browser.js";
import { startPageEitherWay } from "../support/inline-site.js";
import { startRelay } from "../support/relay.js";

/**
 * Opens a page behind a relay. Its methods include `set`, which merges `req.value` into the state, and `note`,
 * which adds the `req` and the state that it saw to `notes`. Every key of the state is writable.
 */
export async function openBehindRelay(browser, body, initialState = {}, { methods = [], open, ...options } = {}) {
  const notes = [];
  const set = defineMethod("set", (_state, req) => [req.value]);
  const note = defineMethod("note", (state, req) => void notes.push({ ...req, state }));
  const writable = Object.keys(initialState);
  const started = await startPageEitherWay(body, {
    initialState,
    writable,
    methods: [set, note, ...methods],
    ...options,
  });
  const relay = await startRelay(started.port);
  const page = await browser.open(relay.url, open);
  const call = (method, value) => page.evaluate(([name, value]) => Wirebind.call(name, { value }), [method, value]);
  return {
    page,
    relay,
    notes,
    call,
    /** Changes the state with no call from this page. */
    news: (diffs) => started.app.broadcast("clients", [diffs]),
    /** The state on the server, which the page may not have heard of yet. */
    serverState: () => started.app.inspect()[0].state,
    /** Resolves once every earlier call is answered. */
    drain: () => call("set", {}),
    async expectState(state) {
      await eventually(async () => expect(await stateOf(page, started.app)).toMatchObject(state));
      // The server has it, and the page may not have heard yet.
      if (ON_VIEWS) await call("set", {});
    },
  };
}

/** The browser's copy of the state. A view's state is private, so there it is the server's. */
export async function stateOf(page, app) {
  const [state, id] = await page.evaluate(() => [Wirebind.state, document.querySelector("[name=wb-page]")?.content]);
  return state?.$view ? app.inspect().find((instance) => instance.id === id).state : state;
}

/** The focused element's id, value and caret. */
export const focusOf = (page) =>
  page.evaluate(() => ["id", "value", "selectionStart"].map((name) => document.activeElement[name]));

/** An input method, driven as the operating system would. */
export async function startIme(page) {
  const session = await page.context().newCDPSession(page);
  return {
    compose: (text) =>
      session.send("Input.imeSetComposition", { text, selectionStart: text.length, selectionEnd: text.length }),
    commit: (text) => session.send("Input.insertText", { text }),
  };
}
