// One table of pages. Each is reached by a live link and by a full load, and the two must agree.
import { createServer } from "node:http";
import { expect, test } from "@jest/globals";
import { definePage, html, raw, redirect } from "wirebind";
import { listenOn, writeFolder } from "../support/app.js";
import { eventually, expectStatus, until, useBrowser } from "../support/browser.js";
import { startSite } from "../support/inline-site.js";
import { startRelay } from "../support/relay.js";

const browser = useBrowser();

const GAP = '<div style="height:2000px"></div>';
const far = (markup) => `${GAP}${markup}<button id="next">next</button>${GAP}`;
const sheet = (href, more = "") => `<link rel="stylesheet" href="${href}" ${more}>`;
const script = (name, more = "") => `<script src="/${name}.js" ${more}></script>`;
const shadow = (content, mode = "open") => `<div><template shadowrootmode="${mode}">${content}</template></div>`;
const csp = (policy) => ({ "content-security-policy": policy });
const moved =
  (location, status = 302) =>
  () =>
    new Response(null, { status, headers: { location, "cache-control": "no-store" } });
const note = (text) => `(window.effects ??= []).push(${text});`;

const FILES = {
  "one.css": "h1{order:1}",
  "two.css": "h1{order:2}",
  "tall.css": "h1{height:900px}",
  "sub/one.css": "h1{order:3}",
  "sub/a.js": note('"sub/a"'),
  ...Object.fromEntries(["a", "b", "c", "d"].map((name) => [`${name}.js`, note(`"${name}"`)])),
  "beside.js": 'const made = document.createElement("p"); made.append("made"); document.currentScript.after(made);',
  "write.js": 'document.write("<p>written</p>");',
  "anchor.js": 'document.querySelector("#next").id = "late";',
  "ready.js": `document.addEventListener("DOMContentLoaded", () => { ${note('"ready"')} });
    addEventListener("load", () => { ${note('"load"')} }); onload = () => { ${note('"onload"')} };`,
  "theme.js":
    'document.documentElement.classList.replace("no-js", "js"); document.documentElement.dataset.theme = "dark";',
  "element.js": `customElements.define("x-box", class extends HTMLElement {
    constructor() { super(); ${note("this.attachInternals().shadowRoot?.innerHTML")} } });`,
};

const NONCED = csp("style-src 'nonce-NONCE'; script-src 'self' 'nonce-NONCE'");
const TRUSTED = csp("require-trusted-types-for 'script'");
const THREAD = { body: far('<p id="c9">nine</p>') };

/**
 * `from` and `to` are pages, and `href` leads from one to the other, by way of `hop` if there is one. `loads` says that
 * the link falls back on a full load: "twice" where it must fetch the page to learn that, so that its `mount` runs again.
 */
const TABLE = {
  redirects: {
    "with a fragment": { hop: () => redirect("/to#c9"), to: THREAD },
    "that inherits the fragment": { href: "/hop#c9", hop: () => redirect("/to"), to: THREAD },
    "whose fragment wins": { href: "/hop#next", hop: moved("to#c9", 307), to: THREAD },
    "with an empty fragment": { href: "/hop#c9", hop: moved("/to#", 301), to: THREAD },
    "in a chain": { hop: ({ n }) => redirect(n ? "/to" : "/hop?n=1#c9"), to: THREAD },
    "with raw UTF-8": { hop: moved("/to?q=\xc3\xa9") },
    "with a cookie": {
      hop(_params, ctx) {
        ctx.responseHeaders.append("set-cookie", "flash=1");
        return redirect("/to");
      },
    },
    "by authenticate": { href: "/private" },
    "to a page that needs a load": {
      hop: () => redirect("/to#c9"),
      to: { body: `${THREAD.body}<script>${note(1)}</script>` },
      loads: "twice",
    },
    "to another origin": { hop: (_params, _ctx, other) => redirect(`${other}/#c9`), loads: "once" },
    "to an API route": { hop: () => redirect("/api/text"), loads: "once" },
    "to a missing page": { hop: () => redirect("/missing"), loads: "once" },
  },
  fragments: {
    "a named anchor": { href: "/to#top", to: { body: far('<a name="top">top</a>') } },
    "top, with no such element": { href: "/to#top", to: THREAD },
    "no such element": { href: "/to#none", to: { body: far("<input autofocus>") } },
    "percent-encoded": { href: "/to#caf%C3%A9", to: { body: far('<p id="café">x</p>') } },
    "an id with a percent sign": { href: "/to#50%", to: { body: far('<p id="50%">x</p>') } },
    "an id that looks encoded": { href: "/to#a%20b", to: { body: far('<p id="a%20b">x</p>') } },
    "styled by :target": {
      href: "/to#t",
      to: { head: "<style>h1:target{order:4}</style>", body: far('<h1 id="t">x</h1>') },
    },
    "with no hashchange": {
      href: "/to#c9",
      both: { head: `<script>onhashchange = ({ type }) => { ${note("type")} };</script>` },
      to: THREAD,
    },
    "in closed details": { href: "/to#t", to: { body: far('<details><p id="t">x</p></details>') } },
    "hidden until found": { href: "/to#t", to: { body: far('<p id="t" hidden="until-found">x</p>') } },
    "a field, beside autofocus": { href: "/to#t", to: { body: `<input autofocus>${far('<input id="t">')}` } },
    "made by a script": { href: "/to#late", to: { body: far("") + script("anchor") } },
    "moved by a stylesheet in the body": { href: "/to#c9", to: { body: sheet("/tall.css") + THREAD.body } },
    text: { href: "/to#:~:text=nine", to: THREAD, loads: "once" },
    "autofocus on what cannot take it": {
      to: { body: `<input autofocus disabled><input autofocus hidden>${far('<input id="t" autofocus>')}` },
    },
    "autofocus in an open dialog": { to: { body: '<dialog open><input id="t" autofocus></dialog>' } },
  },
  scripts: {
    "writes beside itself": { to: { body: `<div>${script("beside")}</div><p>after</p>` } },
    "writes beside itself again": { from: { body: script("beside") }, to: { body: script("beside") }, loads: "twice" },
    "inline, writes beside itself again": { both: { body: `<script>${FILES["beside.js"]}</script>` }, loads: "twice" },
    "an embed of another origin, again": {
      both: { body: '<div><script src="OTHER/beside.js"></script></div>' },
      loads: "twice",
    },
    "document.write": { to: { body: `${script("write")}<p>after</p>` }, loads: "twice" },
    "of each kind, in order": {
      to: {
        head: script("a", "defer") + script("b", 'type="module"') + script("a", "nomodule"),
        body: script("c") + script("missing") + script("d", 'type="text/ecmascript"'),
      },
    },
    "waits for the load": { to: { head: script("ready") } },
    "shared, in head and body": { both: { head: script("a"), body: `${script("b")}<script>${note(1)}</script>` } },
    "shared, beside a shadow root": { both: { head: script("a"), body: script("b") + shadow("x") } },
    data: {
      from: { head: '<script type="application/ld+json">1</script>' },
      to: { head: '<script type="application/ld+json">2</script>', body: '<script type="text/plain">3</script>' },
    },
    "in SVG": { to: { body: '<svg><script href="/a.js"></script></svg>' }, loads: "twice" },
    "onload of the body": { to: { bodyTag: `onload='${note(1)}'` }, loads: "twice" },
  },
  markup: {
    "a shadow root": { to: { body: shadow("<h1>inside</h1>") } },
    "nested and closed shadow roots": {
      to: { body: shadow(shadow("<p>open</p>") + shadow("<p>closed</p>", "closed")) },
    },
    "a custom element's shadow root": {
      to: { body: `<x-box><template shadowrootmode="closed">x</template></x-box>${script("element")}` },
    },
    "a script in a shadow root": { to: { body: shadow(script("a"), "closed") }, loads: "twice" },
    noscript: {
      to: {
        head: `<noscript><img src="/pixel"><style>h1{order:9}</style></noscript>${sheet("/one.css")}`,
        body: '<p title="<noscript>">a<NOSCRIPT class="x"><div><input autofocus></div></NOSCRIPT>b</p><textarea></noscript></textarea>',
      },
    },
    "attributes of html and body": {
      from: { htmlTag: 'lang="en" class="a both" data-from style="order:1"', bodyTag: 'class="a"' },
      to: { htmlTag: 'dir="rtl" class="both b" data-to="a>b"', bodyTag: 'id="b"' },
    },
    "attributes of html that a script set": { both: { htmlTag: 'class="no-js"', head: script("theme") } },
    "bound attributes of html": { from: { htmlTag: 'wb-class-on="on" wb-attr-data-n="n"' } },
    "the order of the head": {
      from: { head: '<meta name="b"><meta name="a">' },
      to: { head: '<meta name="a"><meta name="b"><link rel="canonical" href="/x"><meta name="c">' },
    },
    base: { to: { head: `<base href="/sub/">${sheet("one.css")}<script src="a.js"></script>` } },
    "a base that is left": { from: { head: `<base href="/sub/">${sheet("one.css")}` }, to: { head: sheet("one.css") } },
    "quirks mode": { to: { doctype: "" }, loads: "twice" },
    "a refresh": { to: { head: '<meta http-equiv="refresh" content="600">' }, loads: "twice" },
    "a refresh that is left": { from: { head: '<meta http-equiv="refresh" content="600">' }, loads: "once" },
    "an error status": { to: { fails: true }, loads: "twice" },
  },
  "styles and policies": {
    "stylesheets in another order": {
      from: { head: sheet("/one.css") + sheet("/two.css") },
      to: { head: sheet("/two.css") + sheet("/one.css") },
    },
    "a stylesheet that switches itself on": {
      to: { head: sheet("/one.css", `media="print" onload="this.media='all'"`) },
    },
    "a stylesheet that was an alternate": {
      from: { head: '<link rel="alternate stylesheet" title="x" href="/one.css">' },
      to: { head: sheet("/one.css") },
    },
    "stylesheets that never load": {
      to: { head: sheet("") + sheet("/one.css", 'type="text/less"') + sheet("/two.css", "disabled") },
    },
    "a nonce on a stylesheet": {
      both: { headers: NONCED },
      to: { head: sheet("/one.css", 'nonce="NONCE"') },
      loads: "twice",
    },
    "a nonce on a shared stylesheet": { both: { headers: NONCED, head: sheet("/one.css", 'nonce="NONCE"') } },
    "a nonce in the body": {
      both: { headers: NONCED },
      to: { body: sheet("/one.css", 'nonce="NONCE"') },
      loads: "twice",
    },
    "a nonce in a shadow root": {
      both: { headers: NONCED },
      to: { body: shadow('<style nonce="NONCE">p{height:99px}</style><p>', "closed") },
      loads: "twice",
    },
    "a stricter policy": { to: { headers: csp("style-src 'none'"), head: sheet("/one.css") }, loads: "twice" },
    "a policy that is left": {
      from: { headers: csp("style-src 'none'") },
      to: { head: sheet("/one.css") },
      loads: "twice",
    },
    "a policy in a meta that is left": {
      from: { head: `<meta http-equiv="Content-Security-Policy" content="style-src 'none'">` },
      to: { head: sheet("/one.css") },
      loads: "twice",
    },
    "a script that strict-dynamic refuses": {
      both: {
        headers: csp("script-src 'nonce-NONCE' 'strict-dynamic'"),
        head: '<script nonce="NONCE" src="/_wb/client.js" defer></script>',
      },
      to: { body: script("a") },
      loads: "twice",
    },
    "Trusted Types": {
      both: { headers: TRUSTED, htmlTag: 'class="a"', head: script("a") },
      to: { body: `${shadow("x")}<noscript>y</noscript>` },
    },
    "Trusted Types and a new script": { both: { headers: TRUSTED }, to: { body: script("a") } },
  },
};

/** Runs in the page. */
function observe() {
  const PER_LOAD = /^(nonce|wb-status)$/;
  const describe = (node) => {
    if (!(node instanceof Element)) return node.nodeValue?.trim() ? [node.nodeValue] : [];
    if (node.matches("#wb-data,meta[name=wb-page],html>[aria-live]")) return [];
    // A stylesheet is fetched before the address changes, and so by its whole URL.
    const read = ({ name, value }) => `${name}=${node.matches("link") && name === "href" ? node.href : value}`;
    const attributes = [...node.attributes].filter(({ name }) => !PER_LOAD.test(name)).map(read);
    const children = [node.shadowRoot, node].flatMap((parent) => [...(parent?.childNodes ?? [])]).flatMap(describe);
    return [`<${node.localName} ${attributes.sort().join(" ")}>`, ...children, "</>"];
  };
  return {
    dom: describe(document.documentElement),
    url: location.href,
    base: document.baseURI,
    scroll: Math.round(scrollY),
    height: document.body.getBoundingClientRect().height,
    focus: document.activeElement.localName + document.activeElement.id,
    target: document.querySelector(":target")?.outerHTML,
    styles: [...document.querySelectorAll("h1")].map((element) => getComputedStyle(element).order),
    effects: window.effects,
    cookie: document.cookie,
    mode: document.compatMode,
  };
}

async function startTable() {
  const site = { row: undefined, href: "/hop", mounts: [] };
  const other = await listenOn(
    createServer(({ url }, response) => {
      const file = FILES[url.slice(1)];
      response.writeHead(200, { "content-type": file ? "text/javascript" : "text/html" }).end(file ?? THREAD.body);
    }),
  );
  const pageFor = (name) =>
    definePage({
      initialState: { on: true, n: 1 },
      mount(_params, ctx) {
        site.mounts.push(name);
        const page = { ...site.row.both, ...site.row[name] };
        if (page.answer) return page.answer;
        if (page.fails) throw new Error("It fails.");
        const nonce = crypto.randomUUID();
        const fill = (text) => text.replaceAll("NONCE", nonce).replaceAll("OTHER", other.url);
        for (const [header, value] of Object.entries(page.headers ?? {})) ctx.responseHeaders.set(header, fill(value));
        const { doctype = "<!doctype html>", htmlTag = "", head = "", bodyTag = "", body = "" } = page;
        const links = name === "from" ? `<a wb-link href="${site.href}">link</a>` : "";
        return fill(`${doctype}<html ${htmlTag}><head><meta charset="utf-8"><title>${name}</title>${head}</head>
          <body ${bodyTag}><h1>${name}</h1>${links}${body}</body></html>`);
      },
      render: (markup) => html`${raw(markup)}`,
    });
  const counted = (name, handle) => (params, ctx) => site.mounts.push(name) && handle(params, ctx);
  const { url } = await startSite({
    publicDir: writeFolder(FILES),
    authenticate: ({ url }) => (url.includes("/private") ? redirect("/to#c9") : "user"),
    pages: {
      _layout: (content) => content,
      from: pageFor("from"),
      to: pageFor("to"),
      private: pageFor("private"),
      hop: definePage({
        mount: counted("hop", (params, ctx) => site.row.hop(params, ctx, other.url)),
        render: () => html``,
      }),
    },
    api: {
      text: { GET: counted("api", () => new Response("text")) },
      file: { GET: counted("file", () => new Response("text", { headers: { "content-disposition": "attachment" } })) },
    },
  });
  return Object.assign(site, { url });
}

/** Opens the first page, and follows its link. */
async function follow(site, page) {
  await page.context().clearCookies();
  await page.goto(`${site.url}/from`);
  const findPart = () =>
    performance.getEntriesByType("resource").find(({ name }) => name.includes("navigate.js"))?.name;
  await page.evaluate(
    async (url) => {
      await import(`${url.split("#")[0]}#0`);
      window.isFirstDocument = true;
    },
    await until(() => page.evaluate(findPart)),
  );
  site.mounts.length = 0;
  await page.$eval("a", (element) => element.click());
}

test.each(Object.keys(TABLE))(
  "a live link gives what a full load gives: %s",
  async (group) => {
    const site = await startTable();
    const page = await browser.context.newPage();
    const look = async () => ({
      ...(await page.evaluate(observe)),
      isLoad: !(await page.evaluate(() => window.isFirstDocument)),
    });

    for (const [index, [name, row]] of Object.entries(TABLE[group]).entries()) {
      // With a query of its own, so that it is not a fragment of the row before.
      const href = (row.href ?? (row.hop ? "/hop" : "/to")).replace(/#|$/, `?row=${index}$&`);
      Object.assign(site, { row, href, mounts: [] });
      await page.context().clearCookies();
      await page.goto(site.url + href);
      // Autofocus and the scroll to a fragment wait for a frame.
      await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
      const loaded = await look();
      const mounts = [...site.mounts, ...(row.loads === "twice" ? ["to"] : [])];
      await follow(site, page);
      await eventually(async () =>
        expect({ name, ...(await look()), mounts: site.mounts }).toEqual({
          name,
          ...loaded,
          isLoad: !!row.loads,
          mounts,
        }),
      );
    }
  },
  120_000,
);

test("a redirect to a download saves the file, runs each handler once, and leaves the page", async () => {
  const site = await startTable();
  site.row = { hop: () => redirect("/api/file") };
  const page = await browser.context.newPage();
  await Promise.all([page.waitForEvent("download"), follow(site, page)]);
  expect(site.mounts).toEqual(["hop", "file"]);
  expect(await page.evaluate(() => [location.pathname, document.documentElement.ariaBusy])).toEqual(["/from", null]);
});

test("a redirect to a script URL does not run it", async () => {
  const site = await startTable();
  site.row = { hop: moved("javascript:console.log('ran')") };
  const page = await browser.context.newPage();
  const logs = [];
  page.on("console", (message) => logs.push(message.text()));
  await Promise.all([
    page.waitForEvent("requestfailed", (request) => request.isNavigationRequest()),
    follow(site, page),
  ]);
  expect(logs).not.toContain("ran");
});

test("Back finds a fragment's target again, and follows a redirect that is new", async () => {
  const site = await startTable();
  Object.assign(site, { href: "/to#c9", row: { to: { body: `${THREAD.body}<a wb-link href="/from">a</a>` } } });
  const page = await browser.context.newPage();
  const expectAt = (...place) =>
    eventually(async () => {
      const read = () => [
        document.title,
        location.hash,
        document.querySelector(":target")?.id,
        scrollY,
        window.isFirstDocument,
      ];
      expect(await page.evaluate(read)).toEqual([...place, true]);
    });
  await follow(site, page);
  await page.waitForSelector(":target");
  await page.evaluate(() => scrollTo(0, 123));
  await page.$eval("a", (link) => link.click());
  await expectAt("from", "", undefined, 0);
  await page.evaluate(() => history.back());
  await expectAt("to", "#c9", "c9", 123);
  site.row = { from: { answer: redirect("/to#t") }, to: { body: '<p id="t">x</p>' } };
  await page.evaluate(() => history.back());
  await expectAt("to", "#t", "t", 0);
});

test("a server that hides its redirects from the link still leads to the last URL", async () => {
  const site = await startTable();
  Object.assign(site, { href: "/hop#c9", row: { hop: () => redirect("/to"), to: THREAD } });
  const page = await browser.context.newPage();
  await page.addInitScript(() => {
    const plain = fetch;
    window.fetch = (url, options) => plain(url, { ...options, headers: {} });
  });
  await follow(site, page);
  await page.waitForSelector("#c9:target");
  expect([page.url(), site.mounts]).toEqual([`${site.url}/to#c9`, ["hop", "to"]]);
});

test("a page that starts afresh under Trusted Types gains nothing from its noscript and shadow roots", async () => {
  const index = definePage({
    initialState: {},
    mount: (_params, ctx) => ctx.responseHeaders.set(...Object.entries(TRUSTED)[0]),
    render: () => html`${raw(shadow("<p>inside</p>"))}<noscript><input></noscript>`,
  });
  const [first, second] = [await startSite({ pages: { index } }), await startSite({ pages: { index } })];
  const relay = await startRelay(first.port);
  const page = await browser.open(relay.url);
  const before = await page.evaluate(observe);
  relay.retarget(second.port);
  relay.cut();
  await until(() => second.app.inspect().length > 0);
  await expectStatus(page, "connected");
  expect(await page.evaluate(observe)).toEqual(before);
});
