import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { startApp, writeFolder } from "../support/app.js";
import { joinPage } from "../support/socket.js";
import { until } from "../support/wait.js";
import { counterPage, launch, wirebind } from "./command.js";

const readJson = (file) => JSON.parse(readFileSync(file, "utf8"));

test("every command has help", async () => {
  const overview = await wirebind("--help");
  for (const name of ["new", "dev", "build", "start", "routes"]) {
    expect(overview.stdout).toContain(`\n  ${name} `);
    const help = await wirebind(name, "--help");
    expect(help).toEqual({ code: 0, stdout: expect.stringMatching(`^Usage: wirebind ${name} `), stderr: "" });
  }
  expect((await wirebind("help", "dev")).stdout).toContain("--port");
  expect((await wirebind("--version")).stdout).toBe(
    `${readJson(new URL("../../package.json", import.meta.url)).version}\n`,
  );
});

test("a mistake gets one line that names it", async () => {
  const { port } = await startApp();
  const app = writeFolder({ "public/index.html": "" });
  const missing = join(app, "missing");
  const noPages = writeFolder({
    "app.ts": 'import { createApp } from "wirebind"; export default createApp({ pagesDir: "pages" });',
  });
  const cases = [
    [["start", app, "--port", port], `Port ${port} is in use.`],
    [["dev", app, "--port", port], `Port ${port} is in use.`],
    ...["start", "dev", "routes"].map((name) => [[name, missing], `There is no folder ${missing}.`]),
    [["start", writeFolder({})], "has no app.ts and no pages folder"],
    [["routes", noPages], "pagesDir: there is no folder"],
    [["routes", writeFolder({ "app.ts": "export {};" })], "app.ts must end with: export default createApp"],
    [["start", app, "--port", "http"], 'not "http"'],
    [["start", missing, "--host="], "--host needs a value"],
    [["start", "--prot", "1"], "--prot"],
    [["strat"], 'Did you mean "start"?'],
    [["new", app], "is not an empty folder"],
  ];
  const results = await Promise.all(cases.map(([args]) => wirebind(...args.map(String))));
  for (const [index, { code, stdout, stderr }] of results.entries()) {
    expect(stderr).toContain(cases[index][1]);
    expect({ code, stdout, stderr }).toEqual({
      code: 1,
      stdout: "",
      stderr: expect.stringMatching(/^wirebind: .*\n$/),
    });
  }
});

test("routes names the guards of each route, and dev takes up a guard that is saved", async () => {
  const guard = (verdict) =>
    `import { defineGuard, notFound } from "wirebind"; export default defineGuard(() => ${verdict});`;
  const folder = writeFolder({
    "pages/index.ts": counterPage(),
    "pages/admin/index.ts": counterPage(),
    "pages/admin/_guard.ts": guard("undefined"),
    "api/_guard.ts": guard("undefined"),
    "api/ping.ts": "export const GET = () => 1;",
  });
  const dev = launch(["dev", folder]);
  const rows = (await wirebind("routes", folder)).stdout.trimEnd().split("\n");
  expect(rows.map((row) => row.split(/ {2,}/)[4])).toEqual([
    "GUARDS",
    undefined,
    "pages/admin/_guard.ts",
    "api/_guard.ts",
  ]);
  const url = `${await dev.url()}/admin`;
  expect((await fetch(url)).status).toBe(200);
  writeFileSync(join(folder, "pages/admin/_guard.ts"), guard("notFound()"));
  await until(async () => (await fetch(url)).status === 404, { timeoutMs: 30_000 });
});

test("routes lists pages, page actions and API routes", async () => {
  const folder = writeFolder({
    "pages/index.ts": counterPage(),
    "pages/notes/[id].ts": `import { definePage, html } from "wirebind";
      setInterval(() => {}, 1000);
      export default definePage({ render: () => html\`\`, actions: { remove: () => "" } });`,
    "api/files/[...path].ts": "export const GET = () => 1; export const PUT = () => 2;",
  });
  const { code, stdout } = await wirebind("routes", folder);
  expect(
    stdout
      .trimEnd()
      .split("\n")
      .map((line) => line.split(/ {2,}/)),
  ).toEqual([
    ["METHOD", "PATH", "KIND", "FILE"],
    ["GET", "/", "live page", "pages/index.ts"],
    ["GET PUT", "/api/files/[...path]", "API route", "api/files/[...path].ts"],
    ["GET", "/notes/[id]", "page", "pages/notes/[id].ts"],
    ["POST PUT PATCH DELETE", "/notes/[id]/remove", "page action", "pages/notes/[id].ts"],
  ]);
  expect(code).toBe(0);
});

test("start lets a running method finish on SIGTERM, resumes its page, and has no development aids", async () => {
  const folder = writeFolder({
    "app.ts": `import { once } from "node:events";
      import { createApp, defineMethod, memory } from "wirebind";
      const slow = defineMethod("slow", async () => {
        const signalled = once(process, "SIGTERM");
        console.log("Waiting");
        await signalled;
        return [{ done: true }];
      });
      export default createApp({ initialState: { done: false }, methods: [slow], backend: memory({ file: "saved" }) });`,
  });
  const first = launch(["start", folder]);
  const url = await first.url();
  for (const path of ["inspector", "dev"]) expect((await fetch(`${url}/_wb/${path}`)).status).toBe(404);
  const client = await joinPage(url);
  const answer = client.call("slow");
  await until(() => first.output.includes("Waiting"));
  expect(await first.stop()).toBe(0);
  expect((await answer).t).toBe("update");
  expect(existsSync(join(folder, "saved"))).toBe(true);

  const resumed = await joinPage(await launch(["start", folder]).url(), { page: client.page });
  expect([resumed.page, resumed.state]).toEqual([client.page, { done: true }]);
});
