import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { defineMethod, definePage, dom, html, raw, redirect, refresh } from "wirebind";
import { programPath } from "../../scripts/programs.js";
import { startPage, writeFolder } from "../support/app.js";
import { defineEitherWay, ON_VIEWS } from "../support/as-view.js";
import { eventually, expectStatus, expectText, expectValue, until, useBrowser } from "../support/browser.js";
import { freePort } from "../support/free-port.js";
import { startSite } from "../support/inline-site.js";
import { startNginx } from "../support/nginx.js";
import { startRelay } from "../support/relay.js";
import { stateOf } from "./slow-link.js";

const quickBrowser = useBrowser({ ignoreHTTPSErrors: true });
let browser = quickBrowser;

const BODY = `<button id="add" wb-on-click="add">Add</button><output wb-text="count"></output><ol id="log"></ol>
  <input id="model" wb-model="name"><input id="box" type="checkbox" wb-model="agreed">
  <input id="value" wb-value="city"><textarea id="unbound"></textarea><a href="/other">Other</a>
  <ul><template wb-each="row in rows" wb-by="id"><li><input wb-model="row.note"></li></template></ul>`;

/** Static HTML has no view, so the run on views takes a rendered page in its place. */
const KINDS = ON_VIEWS ? ["rendered"] : ["static", "rendered"];

const upTo = (count) => Array.from({ length: count }, (_, index) => String(index + 1));
const errors = (page) => page.evaluate(() => window.errors);
const fire = (page, name) => page.evaluate((type) => dispatchEvent(new Event(type)), name);
const userOf = (request) => /user=(\w+)/.exec(request.headers.get("cookie"))?.[1];
const setUser = (url, value) => browser.context.addCookies([{ name: "user", value, url }]);

/** Starts the page as "static" HTML or "rendered". `runs` has the `req.value` of each run of "add". */
async function serve(kind, { onConnect, ...options } = {}) {
  const runs = [];
  const add = defineMethod("add", ({ count }, req) => {
    runs.push(req.value);
    const row = dom.fromString(html`<li>${count + 1}</li>`);
    return [{ count: count + 1 }, [dom.addChild({ parent: dom.id("log"), child: row })]];
  });
  const live = {
    initialState: { count: 0, name: "", agreed: false, city: "Oslo", rows: [1, 2].map((id) => ({ id, note: "" })) },
    writable: ["name", "agreed", "rows"],
    methods: [add],
    onConnect,
  };
  if (kind === "static") return { ...(await startPage(BODY, { ...live, ...options })), runs };
  const logout = (_params, ctx) => {
    ctx.disconnect((identity) => identity === ctx.identity);
    ctx.responseHeaders.set("set-cookie", "user=guest");
    return refresh();
  };
  const form = html`<form method="post" action="/logout"><button id="logout">Log out</button></form>`;
  const pages = {
    index: defineEitherWay({
      ...live,
      actions: { logout },
      render: (_data, _$, ctx) => html`<h1>${ctx.identity}</h1>${raw(BODY)}${form}`,
    }),
    other: definePage({ render: () => html`<h1>Other</h1>` }),
  };
  return { ...(await startSite({ pages, ...options })), runs };
}

/** Opens a tab that notes its errors and statuses. `script` runs ahead of the client. */
const open = (url, script = () => {}) =>
  browser.open(url, {
    async before(page) {
      await page.addInitScript(script);
      await page.addInitScript(() => {
        Object.assign(window, { errors: [], statuses: [] });
        document.addEventListener("wb:error", ({ detail }) => window.errors.push(detail.code));
        document.addEventListener("wb:status", ({ detail }) => window.statuses.push(detail.status));
      });
    },
  });

async function start(kind, { script, user, ...options } = {}) {
  const served = await serve(kind, options);
  const relay = await startRelay(served.port);
  if (user) await setUser(relay.url, user);
  return { ...served, relay, page: await open(relay.url, script) };
}

async function expectCount(page, count) {
  await expectText(page, "output", String(count));
  await expectText(page, "#log li", upTo(count));
}

async function goOffline(page, relay) {
  relay.refuse();
  relay.cut();
  await expectStatus(page, "reconnecting");
}

describe.each(KINDS)("a %s page", (kind) => {
  test("runs each click and appends each row once, across cuts, held frames and half-open links", async () => {
    const { page, relay, runs } = await start(kind, { heartbeatMs: 400 });
    let clicks = 0;
    const click = async () => {
      await page.click("#add", { clickCount: 3 });
      clicks += 3;
    };
    for (const breakLink of [relay.cut, relay.halfOpen]) {
      for (const direction of ["up", "down"]) {
        relay.hold(direction);
        await click();
        // On a busy machine the client may give the held link up before the clicks are out.
        const hasGivenUp = async () => (await page.getAttribute("html", "wb-status")) !== "connected";
        if (direction === "down") await until(async () => runs.length === clicks || (await hasGivenUp()));
        breakLink();
        await click();
        relay.release();
        await expectCount(page, clicks);
      }
    }
    expect(runs).toHaveLength(24);
    expect(await errors(page)).toEqual([]);
    expect(await page.getAttribute("#add", "aria-busy")).toBe(null);
  });

  test("keeps a half-filled form over a restart, and rejects the call of unknown fate without rerunning it", async () => {
    const { page, relay, runs, server, app } = await start(kind);
    const typed = { "#value": "Bergen", "#unbound": "a draft", "ul li:last-child input": "a note", "#model": "half" };
    await page.check("#box");
    for (const [selector, text] of Object.entries(typed)) await page.fill(selector, text);
    await eventually(async () => expect((await stateOf(page, app)).name).toBe("half"));
    relay.hold("down");
    await page.evaluate(() => {
      window.fate = Wirebind.call("add", { value: "unknown" }).catch((error) => error.code);
    });
    await until(() => runs.length);
    await goOffline(page, relay);
    relay.release();
    await server.close();
    await page.keyboard.type(" way");
    await page.evaluate(() => void Wirebind.call("add", { value: "waiting" }));

    const next = await serve(kind);
    relay.retarget(next.port);
    relay.accept();
    await expectCount(page, 1);
    expect(await page.evaluate(() => window.fate)).toBe("page_gone");
    expect(await errors(page)).toEqual(["page_gone"]);
    expect(next.runs).toEqual(["waiting"]);
    await page.keyboard.type("!");
    const rows = [
      { id: 1, note: "" },
      { id: 2, note: "a note" },
    ];
    await eventually(async () =>
      expect(await stateOf(page, next.app)).toMatchObject({ name: "half way!", agreed: true, rows }),
    );
    for (const [selector, text] of Object.entries({ ...typed, "#model": "half way!" })) {
      await expectValue(page, selector, text);
    }
    expect(await page.isChecked("#box")).toBe(true);
    expect(await page.locator("ul li").count()).toBe(2);
  });

  test.each([false, true])("hands nothing to another user's cookie (the instance has ended: %s)", async (hasEnded) => {
    const { page, relay, runs, app } = await start(kind, { authenticate: userOf, user: "first" });
    await page.click("#add");
    await page.fill("#model", "private");
    await eventually(async () => expect((await stateOf(page, app)).name).toBe("private"));
    await goOffline(page, relay);
    await page.click("#add");
    if (hasEnded) await app.disconnect(() => true);
    await setUser(relay.url, "second");
    relay.accept();
    await page.evaluate(() => Wirebind.call("get", { key: "name" }).catch(() => {}));
    expect(runs).toHaveLength(1);
    await expectStatus(page, "closed");
    expect(await errors(page)).toContain("unauthorized");
  });
});

test("hundreds of calls made offline all run, in order", async () => {
  const { page, relay, runs } = await start(KINDS[0]);
  await goOffline(page, relay);
  await page.evaluate((values) => {
    for (const value of values) Wirebind.call("add", { value });
  }, upTo(700));
  relay.accept();
  await expectCount(page, 700);
  expect(runs).toEqual(upTo(700));
  expect(await errors(page)).toEqual([]);
});

const stopTimers = () => {
  window.setTimeout = window.setInterval = () => 0;
};

test.each(["online", "visibilitychange"])("after a sleep, %s resumes with no timer's help", async (name) => {
  const connects = [];
  const onConnect = (_ctx, info) => void connects.push(info);
  const { page, relay, app } = await start("rendered", { graceMs: 300, onConnect, script: stopTimers });
  await page.click("#add");
  await expectCount(page, 1);
  await goOffline(page, relay);
  await until(() => app.inspect()[0].phase === "asleep");
  await page.click("#add");
  relay.accept();
  await page.evaluate((type) => document.dispatchEvent(new Event(type, { bubbles: true })), name);
  await expectCount(page, 2);
  expect(connects.at(-1)).toEqual({ resumed: true, missed: true });
});

test("online replaces a socket that died silently", async () => {
  const { page, relay } = await start(KINDS[0], { script: stopTimers });
  relay.halfOpen();
  await page.click("#add");
  await fire(page, "online");
  await expectCount(page, 1);
});

test("a tab whose timers do not run stays connected", async () => {
  const { url } = await serve(KINDS[0], { heartbeatMs: 500 });
  let pings = 0;
  browser.context.on("page", (tab) =>
    tab.on("websocket", (socket) => socket.on("framereceived", ({ payload }) => payload.includes('"ping"') && pings++)),
  );
  const page = await open(url, stopTimers);
  await until(() => pings >= 5);
  await page.click("#add");
  await expectCount(page, 1);
  expect(await page.evaluate(() => window.statuses)).toEqual(["connecting", "connected"]);
});

describe("in the full browser", () => {
  // Only it has a back-forward cache, and Playwright turns that off.
  const fullBrowser = useBrowser({
    launch: { executablePath: programPath("chromium"), ignoreDefaultArgs: ["--disable-back-forward-cache"] },
  });
  beforeAll(() => {
    browser = fullBrowser;
  });
  afterAll(() => {
    browser = quickBrowser;
  });

  test.each(KINDS)("Back restores a %s page from the back-forward cache, and it resumes", async (kind) => {
    const script = () => addEventListener("pageshow", (event) => Object.assign(window, { persisted: event.persisted }));
    const { page, app } = await start(kind, {
      script,
      ...(kind === "static" && { files: { "other/index.html": "Other" } }),
    });
    await page.click("#add");
    await expectCount(page, 1);
    await page.click("a");
    await until(() => app.inspect()[0].phase === "detached");
    // Playwright loses track of a restored page, so the rest goes by the DevTools protocol.
    const devTools = await browser.context.newCDPSession(page);
    const run = async (expression) =>
      (await devTools.send("Runtime.evaluate", { expression, awaitPromise: true, returnByValue: true })).result.value;
    await run("history.back()");
    await until(() => run("window.persisted"));
    expect(await run("Wirebind.call('add').then(() => log.innerText)")).toBe("1\n2");
    expect(app.inspect()).toHaveLength(1);
  });
});

test("a duplicated tab gets an instance of its own, and both work", async () => {
  const { url, app } = await serve("rendered");
  const body = await (await fetch(url)).text();
  const openCopy = () =>
    browser.open(url, {
      async before(page) {
        await browser.context.grantPermissions(["local-network-access"]);
        await page.route(`${url}/`, (route) => route.fulfill({ body, contentType: "text/html" }), { times: 1 });
      },
    });
  const first = await openCopy();
  await first.click("#add");
  await expectCount(first, 1);
  const second = await openCopy();
  await second.click("#add", { clickCount: 3 });
  await first.click("#add");
  await expectCount(second, 3);
  await expectCount(first, 2);
  expect(app.inspect().map(({ phase }) => phase)).toEqual(["attached", "attached"]);
});

test("an onConnect that always throws is logged and tried again, on one socket and one load", async () => {
  const onConnect = () => {
    throw new Error("no database");
  };
  const { page, logs, app } = await start("rendered", { onConnect });
  await until(async () => (await errors(page)).length >= 2);
  await page.click("#add");
  await expectCount(page, 1);
  expect(logs[0].text).toContain("no database");
  expect(await page.evaluate(() => window.statuses)).toEqual(["connecting", "connected"]);
  expect(app.inspect()).toHaveLength(1);
});

test("logging out ends the other tab, whose calls then fail", async () => {
  const { page, relay, runs } = await start("rendered", { authenticate: userOf, user: "first" });
  const other = await open(relay.url);
  await page.click("#logout");
  await expectText(page, "h1", "guest");
  await expectStatus(other, "closed");
  await fire(other, "online");
  expect(await other.evaluate(() => Wirebind.call("add").catch((error) => error.code))).toBe("disconnected");
  expect(runs).toEqual([]);
});

test("a tab that was offline during the logout ends when it comes back", async () => {
  const authenticate = (request) => userOf(request) ?? redirect("/other");
  const { page, relay, app } = await start("rendered", { authenticate, user: "first" });
  await goOffline(page, relay);
  await app.disconnect(() => true);
  await browser.context.clearCookies();
  relay.accept();
  await expectStatus(page, "closed");
  expect(await errors(page)).toEqual(["unauthorized"]);
});

test("with TLS ending at nginx, the socket and page actions are admitted", async () => {
  const { url } = await serve("rendered", { authenticate: (request) => userOf(request) ?? "first" });
  const folder = writeFolder({});
  const [key, certificate] = ["key.pem", "certificate.pem"].map((name) => join(folder, name));
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=localhost";
  execFileSync(programPath("openssl"), [...request.split(" "), "-keyout", key, "-out", certificate], { stdio: "pipe" });
  const port = await freePort();
  await startNginx(
    `listen 127.0.0.1:${port} ssl; ssl_certificate ${certificate}; ssl_certificate_key ${key};
    location / {
      proxy_pass ${url}; proxy_http_version 1.1; proxy_set_header Host $http_host;
      proxy_set_header Upgrade $http_upgrade; proxy_set_header Connection $http_connection;
    }`,
  );
  const page = await open(`https://127.0.0.1:${port}`);
  await page.click("#add");
  await expectCount(page, 1);
  await page.click("#logout");
  await expectText(page, "h1", "guest");
  expect(page.url()).toBe(`https://127.0.0.1:${port}/`);
});

test("pasting more than the size limit fails that call; the text and the page survive", async () => {
  const { page, app } = await start(KINDS[0], { limits: { maxMessageBytes: 2000 } });
  const text = "é".repeat(1200);
  await page.focus("#model");
  await page.keyboard.insertText(text);
  await eventually(async () => expect(await errors(page)).toEqual(["too_large"]));
  await page.click("#add");
  await expectCount(page, 1);
  // Leaving the field offers its unsent text once more.
  expect(await errors(page)).toEqual(["too_large", "too_large"]);
  await expectValue(page, "#model", text);
  await page.fill("#model", "shorter");
  await eventually(async () => expect((await stateOf(page, app)).name).toBe("shorter"));
  expect(await page.evaluate(() => window.statuses)).toEqual(["connecting", "connected"]);
});
