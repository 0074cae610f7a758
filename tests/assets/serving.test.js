import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { asset, createApp, defineMethod, definePage, html } from "wirebind";
import { openApp, openPage } from "wirebind/testing";
import { buildAssets, imposed } from "../../dist/server/internal.js";
import { afterTest, startApp, writeFolder } from "../support/app.js";
import { rawRequest } from "../support/http.js";
import { siteOptions } from "../support/inline-site.js";

const SHARED = "shared text ".repeat(200);
const FILES = {
  "main.ts": `import { text } from "./_shared.ts"; import logo from "./images/a logo.svg"; import "./_widget.css";
    const shown: string = text + logo; console.log(shown);`,
  "other.ts": 'import { text } from "./_shared.ts"; console.log(text);',
  "_shared.ts": `export const text = "${SHARED}";`,
  "_widget.css": ".widget { color: red }",
  "style.css": "@font-face { font-family: a; src: url(./fonts/a.woff2) }",
  "fonts/a.woff2": "font",
  "twins/a.woff2": "font",
  "images/a logo.svg": "<svg/>",
  "data.json": "[1]",
};

async function start(files = FILES, options = {}) {
  const started = await startApp({ assetsDir: writeFolder(files), ...options });
  return { ...started, get: (path, headers) => rawRequest(started.port, path, { headers }) };
}

test("each kind of file is bundled, named by its content and kept for good, under the base path", async () => {
  const { get } = await start(FILES, { basePath: "/app", authenticate: () => null });
  expect(asset("main.ts")).toMatch(/^\/app\/_wb\/assets\/main-\w{8}\.js$/);
  const main = await get(asset("main.ts"));
  expect(main.headers).toMatchObject({
    "content-type": "text/javascript; charset=utf-8",
    "cache-control": "public, max-age=31536000, immutable",
  });
  expect(main.text).toContain(decodeURI(asset("images/a logo.svg")));
  expect((await get(asset("images/a logo.svg"))).headers["content-type"]).toBe("image/svg+xml");
  expect((await get(asset("main.ts.css"))).text).toContain(".widget{color:red}");
  expect((await get(asset("style.css"))).text).toContain(asset("fonts/a.woff2"));
  expect((await get(asset("twins/a.woff2"))).text).toBe("font");
  expect((await get(asset("data.json"))).text).toBe("[1]");
  expect((await get(/sourceMappingURL=(\S+)/.exec(main.text)[1])).text).toContain("const shown: string");

  const [chunk] = /\/app\/_wb\/assets\/chunk-\w+\.js/.exec(main.text);
  expect((await get(asset("other.ts"))).text).toContain(chunk);
  const packed = await get(chunk, { "accept-encoding": "br" });
  expect(packed.headers.vary).toBe("Accept-Encoding");
  expect(String(brotliDecompressSync(packed.body))).toContain(SHARED);
  expect((await get(chunk, { "if-none-match": packed.headers.etag })).status).toBe(304);
  expect((await get("/app/_wb/assets/style.css")).headers.location).toBe(asset("style.css"));
});

test("mistakes name their cause", async () => {
  const { get } = await start();
  expect(() => asset("mian.ts")).toThrow('There is no asset "mian.ts". Did you mean "main.ts"?');
  expect(() => asset("_shared.ts")).toThrow("can only be imported");
  expect(() => asset()).toThrow("takes the name of a file");
  expect(await get("/_wb/assets/_shared.ts")).toMatchObject({ status: 404, headers: { "cache-control": "no-store" } });
  await expect(start({ "a.ts": "let a = ;" })).rejects.toThrow(/could not be built.*a\.ts:1:8/s);
  await expect(start({ "a.ts": 'import "wirebind";' })).rejects.toThrow('imports "wirebind/client"');
  await expect(startApp({ assetsDir: "nowhere" })).rejects.toThrow("assetsDir: there is no folder");
  expect(() => createApp({ assetPlugins: [() => {}] })).toThrow("a list of esbuild plugins");
});

test("a browser that asks for another release's file is sent round again, but not for ever", async () => {
  const { get } = await start({});
  const ask = (query) => get(`/_wb/assets/main-AAAAAAAA.js${query}`, { "sec-fetch-dest": "script" });
  expect((await ask("")).headers).toMatchObject({ location: "?try=1", "cache-control": "no-store" });
  expect((await ask("?try=10")).status).toBe(404);
});

test("a built folder is served without its sources, under the same names", async () => {
  const [assetsDir, folder] = [writeFolder(FILES), writeFolder({})];
  const fromSource = await start();
  const before = asset("style.css");
  await fromSource.server.close();
  expect(await buildAssets(createApp({ assetsDir }), folder)).toBe(true);
  rmSync(assetsDir, { recursive: true });
  imposed.builtAssets = folder;
  afterTest(() => delete imposed.builtAssets);
  const { get } = await start({}, { assetsDir });
  expect(asset("style.css")).toBe(before);
  const packed = readdirSync(join(folder, "files")).find((name) => name.endsWith(".js.gz"));
  const reply = await get(`/_wb/assets/${packed.slice(0, -3)}`, { "accept-encoding": "gzip" });
  expect(String(gunzipSync(reply.body))).toContain(SHARED);
  await expect(start({}, { basePath: "/app" })).rejects.toThrow('built for the basePath "", not "/app"');
});

test("in the test kit, each of two apps gets its own assets: at a top level, in a page and in a late method", async () => {
  const later = defineMethod("later", async () => [{ url: await Promise.resolve("a.css").then(asset) }]);
  const index = definePage({
    initialState: { url: "" },
    methods: [later],
    render: () => html`<p>${asset("a.css")}</p>`,
  });
  const alone = await openPage(index);
  expect(alone.find("p").text).toBe("/_wb/assets/a.css");
  await alone.close();

  const apps = [];
  for (const color of ["red", "tan"]) {
    const apiDir = writeFolder({
      "url.mjs":
        'import { asset } from "wirebind"; const url = asset("a.css"); export const GET = () => [url, asset("a.css")];',
    });
    const assetsDir = writeFolder({ "a.css": `a { color: ${color} }` });
    const app = await openApp(siteOptions({ pages: { index }, assetsDir, apiDir }));
    afterTest(() => app.close());
    apps.push([app, color]);
  }
  for (const [app, color] of apps) {
    const page = await app.open("/");
    await page.call(later);
    const { url } = page.state;
    expect([page.find("p").text, ...(await (await app.fetch("/api/url")).json())]).toEqual([url, url, url]);
    expect(await (await app.fetch(url)).text()).toContain(color);
  }
  expect(() => asset("a.css")).toThrow("Several apps");
});
