// A Chromium that lends out contexts. Most of what a new context costs is its renderer process, so a context is kept,
// with a blank tab that holds the process, and is wiped between loans. Tabs are never reused.
import { quickestChromiumPath } from "../../scripts/programs.js";
import { preferPlainReads } from "./plain-reads.js";

/** The compositor crashes now and then. In a process of its own, it takes no tab with it. */
const FLAGS = ["--disable-gpu", "--disable-quic"];
/** These put every tab of a context into the process that it already has. */
const ONE_RENDERER = ["--renderer-process-limit=1", "--disable-site-isolation-trials"];
/** Fewer processes to talk to, and a tab keeps its compositor from one document to the next. */
const LESS_WORK = ["--enable-features=NetworkServiceInProcess2,RenderDocument:level/crashed-frame"];
/** Playwright's usual size. A tab that is born with it is cheaper than one that Playwright resizes. */
const WINDOW = ["--window-size=1280,720"];
/** The methods of a context whose effect a wipe does not undo. Those of its clock are such methods too. */
const LASTING = /^(addInitScript|close|expose|grant|route|set)/;

/** `options` are Playwright's. With any, tabs get their processes in Chromium's usual way. */
export async function launchChromium(options) {
  const { chromium } = await import("playwright-core");
  const args = options ? FLAGS : [...FLAGS, ...ONE_RENDERER, ...LESS_WORK, ...WINDOW];
  const defaults = options ? {} : { viewport: null };
  const browser = await chromium.launch({ executablePath: quickestChromiumPath(), args, ...options });
  const idle = [];

  return {
    /** Gives `{ context, giveBack }`. The context has these options, and no cookie, storage, cache or listener. */
    async borrow(contextOptions) {
      const key = JSON.stringify(contextOptions);
      const at = idle.findIndex((each) => each.key === key && each.isSound());
      const [kept] =
        at < 0 ? [{ key, ...(await keepContext(browser, { ...defaults, ...contextOptions })) }] : idle.splice(at, 1);
      return {
        context: kept.context,
        async giveBack() {
          if (await kept.wipe()) idle.push(kept);
        },
      };
    },
    close: () => browser.close(),
  };
}

async function keepContext(browser, options) {
  const context = await browser.newContext(options);
  context.setDefaultTimeout(10_000);
  const blank = await context.newPage();
  const devTools = await context.newCDPSession(blank);
  const origins = new Set();
  const listeners = [];
  let isSpoiled = false;
  const spoil = () => {
    isSpoiled = true;
  };

  blank.on("crash", spoil).on("close", spoil);
  context.on("page", (page) => {
    preferPlainReads(page);
    const note = (frame) => frame.url().startsWith("http") && origins.add(new URL(frame.url()).origin);
    note(page.mainFrame());
    page.on("framenavigated", note);
    // Chromium delays the new sockets of a renderer process whose earlier ones failed, by up to five seconds.
    page.on("websocket", (socket) => socket.on("socketerror", spoil));
  });
  watchCalls(context, LASTING, spoil);
  watchCalls(context.clock, /^[a-z]/, spoil);
  watchCalls(context, /^(on|once|addListener|prependListener)$/, (...args) => listeners.push(args));

  /** Resolves to whether the context can be lent again. If it cannot, it is closed. */
  async function wipe() {
    if (isSpoiled) {
      await context.close();
      return false;
    }
    const tabs = context.pages().filter((page) => page !== blank);
    await Promise.all(tabs.map((page) => page.close()));
    for (const [event, listener] of listeners.splice(0)) context.off(event, listener);
    await Promise.all([
      context.clearCookies(),
      devTools.send("Network.clearBrowserCache"),
      ...[...origins].map((origin) => devTools.send("Storage.clearDataForOrigin", { origin, storageTypes: "all" })),
    ]);
    origins.clear();
    return true;
  }

  return { context, wipe, isSound: () => !isSpoiled };
}

/** Calls `notice` with the arguments of each call of a method whose name matches. */
function watchCalls(object, pattern, notice) {
  const names = new Set();
  for (let owner = object; owner !== Object.prototype; owner = Object.getPrototypeOf(owner)) {
    for (const name of Object.getOwnPropertyNames(owner)) if (pattern.test(name)) names.add(name);
  }
  names.delete("constructor");
  for (const name of names) {
    const method = object[name];
    object[name] = (...args) => {
      notice(...args);
      return method.apply(object, args);
    };
  }
}
