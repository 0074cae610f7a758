import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build as bundle } from "esbuild";
import { root, run, write } from "../docs/manual.js";
import { counterPage, launch, wirebind } from "./command.js";

const FILES = {
  "shared/outside.ts": 'export const outside: string = "outside";',
  "app/package.json": '{ "type": "module", "imports": { "#count": "./lib/count.ts" } }',
  "app/base.json": '{ "compilerOptions": { "paths": { "@/*": ["./lib/*"] } } }',
  "app/tsconfig.json": '\uFEFF{ // A comment.\r\n "extends": "./base.json", }',
  "app/.env": "GREETING=from the file\nPORT=1",
  "app/app.ts": `import { createApp } from "wirebind";
    import "#count";
    import "./lib/名 1";
    export default createApp({ pagesDir: new URL("pages", import.meta.url), apiDir: "api", publicDir: "public", assetsDir: "assets" });`,
  "app/lib/count.ts":
    "globalThis.loads = (globalThis.loads ?? 0) + 1;\nexport const loads = (): number => globalThis.loads;",
  "app/lib/plain.js": 'export { loads } from "./count.js";',
  "app/lib/old.cjs": 'exports.old = "old";',
  "app/lib/note.txt": "a note",
  "app/lib/fail.ts": 'type Gone = 1;\n\nexport const stack = () => new Error("here").stack;',
  "app/pages/_layout.tsx": "export default (content) => <html><head></head><body><main>{content}</main></body></html>;",
  "app/pages/[name].ts": counterPage(),
  "app/lib/名 1.ts": "export {};",
  "app/assets/main.ts": 'import { loads } from "@/count"; console.log("in the browser", loads());',
  "app/pages/admin/_guard.ts": `import { defineGuard, redirect } from "wirebind";
    export default defineGuard(() => redirect("/in"));`,
  "app/pages/admin/index.ts": counterPage(),
  "app/public/a.js": 'import "./b";',
  "app/public/.well-known/a.txt": "known",
  "app/api/facts.ts": `import { readFileSync } from "node:fs";
    import { createRequire } from "node:module";
    import { loads } from "@/plain";
    import { old } from "../lib/old.cjs";
    import { outside } from "../../shared/outside";
    export const GET = async () => ({
      same: [loads(), old, outside, readFileSync(new URL("../lib/note.txt", import.meta.url), "utf8")],
      greeting: process.env.GREETING,
      stack: (await import("@/fail")).stack(),
      hasEsbuild: Object.keys(createRequire(import.meta.url).cache).some((path) => path.includes("/esbuild/")),
      hasHooks: import.meta.resolve("../lib/count").endsWith(".ts"),
    });`,
};

let folder;
let app;
let built;

beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), "wirebind-build-"));
  app = join(folder, "app");
  for (const [name, text] of Object.entries(FILES)) await write(join(folder, name), text);
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(root, join(folder, "node_modules/wirebind"));
  built = await wirebind("build", app);
}, 60_000);

afterAll(() => rmSync(folder, { recursive: true, force: true }));

/** A copy of the build, with no source beside it. */
function ship() {
  const copy = join(mkdtempSync(join(folder, "shipped-")), "site");
  cpSync(join(app, "dist"), copy, { recursive: true });
  return copy;
}

async function visit(place, env) {
  const server = launch(["start", place], env);
  const url = await server.url();
  const text = async (path) => (await fetch(url + path)).text();
  const seen = {
    page: await text("/any"),
    guarded: (await fetch(`${url}/admin`, { redirect: "manual" })).headers.get("location"),
    files: [await text("/a.js"), await text("/.well-known/a.txt")],
    script: await text("/_wb/assets/main.ts"),
    ...JSON.parse(await text("/api/facts")),
  };
  await server.stop();
  return { ...seen, output: server.output };
}

test("a shipped build serves what its source does, with no compiler and no hooks", async () => {
  expect(built).toMatchObject({ code: 0, stderr: "" });
  expect(existsSync(join(app, "dist/.env"))).toBe(false);
  const [source, shipped] = await Promise.all([visit(app), visit(ship(), { GREETING: "real" })]);
  for (const seen of [source, shipped]) {
    expect(seen).toMatchObject({ same: [1, "old", "outside", "a note"], guarded: "/in" });
    expect(seen.files).toEqual(['import "./b";', "known"]);
    expect(seen.page).toContain("<main><h1>One</h1>");
    expect(seen.script).toContain("in the browser");
    expect(seen.stack).toMatch(/lib\/fail\.ts:3:/);
    expect(seen.output).toMatch(/^Listening at \S+\n$/);
  }
  expect(source).toMatchObject({ hasHooks: true, greeting: "from the file" });
  expect(shipped).toMatchObject({ hasHooks: false, hasEsbuild: false, greeting: "real" });
}, 60_000);

test("pages have the same names and marks in a build, which is what stored instances go by", async () => {
  const cli = join(root, "dist/packages/cli/load-app.js");
  const script = `const { enter, loadApp } = await import(${JSON.stringify(cli)});
    enter(".");
    const { pages } = await (await loadApp()).load();
    console.log(pages.routes.routes.map(({ target }) => target.behaviour.name + " " + target.behaviour.build).join());`;
  await write(join(folder, "marks.mjs"), script);
  const marks = (place) => run(place, process.execPath, join(folder, "marks.mjs"));
  const [source, shipped] = await Promise.all([marks(app), marks(ship())]);
  expect(source.output).toMatch(/admin\/index \w+/);
  expect(shipped).toEqual(source);
}, 60_000);

test.each([
  ["pages/admin/__guard.ts.mjs", undefined, "it lacks, or has another, pages/admin/__guard.ts.mjs"],
  ["public/a.js", "", "it lacks, or has another, public/a.js"],
  ["_wirebind/build.json", '{"wire', "_wirebind/build.json cannot be read"],
  ["_wirebind/build.json", '{"wirebind":"0.0.1","source":".."}', "Wirebind 0.0.1 made this build"],
])("a build with %s as %j is refused", async (file, text, message) => {
  const copy = ship();
  if (text === undefined) rmSync(join(copy, file));
  else await write(join(copy, file), text);
  expect(await wirebind("start", copy)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
});

test("a build replaces neither another folder nor the data in the last build", async () => {
  const copy = ship();
  await write(join(copy, "data/app.db"), "rows");
  expect((await wirebind("build", app, "--out", copy)).stderr).toContain("would lose data/app.db");
  expect((await wirebind("build", app, "--out", folder)).stderr).toContain("holds something other than a build");
  expect(readFileSync(join(copy, "data/app.db"), "utf8")).toBe("rows");
});

test("a build takes over the folder .data, in which a new app keeps its open pages", async () => {
  const copy = ship();
  await write(join(copy, ".data/pages"), "instances");
  expect(await wirebind("build", app, "--out", copy)).toMatchObject({ code: 0 });
  expect(readFileSync(join(copy, ".data/pages"), "utf8")).toBe("instances");
});

test("a failed build leaves the last one, which says that it is stale and reads the source's .env", async () => {
  await write(join(app, "pages/new.ts"), "export default (");
  const failed = await wirebind("build", app);
  const seen = await visit(join(app, "dist"));
  rmSync(join(app, "pages/new.ts"));
  expect(failed).toMatchObject({ code: 1, stderr: expect.stringContaining("pages/new.ts") });
  expect(readdirSync(app).filter((name) => name.includes("dist"))).toEqual(["dist"]);
  expect(seen.output).toContain("This build is stale: pages/new.ts changed.");
  expect(seen.greeting).toBe("from the file");
}, 60_000);

test("a server of one's own can be bundled with wirebind external, and its pages keep their aliases", async () => {
  const contents = `import { createApp } from "wirebind";
    const server = await createApp({ apiDir: "api" }).listen({ port: 0 });
    console.log((await (await fetch(server.url + "/api/facts")).json()).same.join());
    process.exit();`;
  const outfile = join(folder, "server.mjs");
  await bundle({ stdin: { contents }, bundle: true, platform: "node", format: "esm", external: ["wirebind"], outfile });
  expect(await run(app, process.execPath, outfile)).toEqual({ ok: true, output: "1,old,outside,a note\n" });
}, 60_000);
