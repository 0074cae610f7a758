import { execFile } from "node:child_process";
import { cp, mkdtemp, readdir, readFile, rename, rm, symlink, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { delimiter, join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { templateFiles } from "../../dist/packages/cli/template.js";
import { readPage, root, tsc, write } from "../docs/manual.js";
import { expectText, useBrowser } from "../support/browser.js";
import { startServerProcess } from "../support/server-process.js";

const INSTALL_TIMEOUT_MS = 300_000;
const PAGE = "pages/hello/[name].tsx";
const BUILD_TOOLS = ["typescript", "terser", "morphdom", "ioredis", "@types/ws"];
const browser = useBrowser();

// Under `npm test` or a git hook, these variables would point npm and git back at the checkout.
const inherited = /^(npm_(package_|lifecycle_|config_(local_)?prefix)|GIT_(DIR|WORK_TREE|INDEX_FILE)$|NODE_ENV$)/;
const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !inherited.test(name))),
  npm_config_prefer_offline: "true",
  npm_config_audit: "false",
  npm_config_fund: "false",
  // For tsc, which a new app would get from an install of its own.
  PATH: `${process.env.PATH}${delimiter}${join(root, "node_modules/.bin")}`,
};

function run(cwd, command, ...args) {
  return new Promise((resolve, reject) => {
    execFile(command, args, { cwd, env, timeout: INSTALL_TIMEOUT_MS }, (error, stdout) => {
      if (error) reject(new Error(`${error.message}\n${stdout}`));
      else resolve(stdout);
    });
  });
}

let scratch;

beforeAll(async () => {
  scratch = await mkdtemp(join(tmpdir(), "wirebind-package-"));
});

afterAll(() => rm(scratch, { recursive: true, force: true }));

/** Packing and starting both build, which empties dist/. They get a copy, because other tests are using the checkout's. */
async function copyCheckout() {
  const copy = await mkdtemp(join(scratch, "source-"));
  const filter = (path) => ![".git", "dist", "node_modules"].includes(relative(root, path));
  await cp(root, copy, { recursive: true, filter });
  await symlink(join(root, "node_modules"), join(copy, "node_modules"));
  return copy;
}

/** Type checking is most of a build, and the tarball is where it is tested. */
async function shortenBuild(source) {
  const config = JSON.parse(await readFile(join(source, "tsconfig.json"), "utf8"));
  config.compilerOptions.noCheck = true;
  await writeFile(join(source, "tsconfig.json"), JSON.stringify(config));
}

async function tarball() {
  const source = await copyCheckout();
  const output = await run(source, "npm", "pack", "--pack-destination", scratch);
  return join(scratch, output.trim().split("\n").at(-1));
}

async function gitUrl() {
  const source = await copyCheckout();
  await shortenBuild(source);
  // npm installs every development dependency in its clone, and the build needs few of them.
  const manifest = JSON.parse(await readFile(join(source, "package.json"), "utf8"));
  manifest.devDependencies = Object.fromEntries(BUILD_TOOLS.map((name) => [name, manifest.devDependencies[name]]));
  await writeFile(join(source, "package.json"), JSON.stringify(manifest));
  const settings = ["user.name=Test", "user.email=test@example.invalid", "commit.gpgsign=false"];
  await run(source, "git", "init");
  await run(source, "git", "add", ".");
  await run(source, "git", ...settings.flatMap((setting) => ["-c", setting]), "commit", "--no-verify", "-m", "Copy");
  return `git+${pathToFileURL(source)}`;
}

describe.each([
  { source: "a tarball", makeSpecifier: tarball, runsReadme: true },
  { source: "a git URL", makeSpecifier: gitUrl, runsReadme: false },
])("installed from $source", ({ makeSpecifier, runsReadme }) => {
  let project;
  let specifier;

  beforeAll(async () => {
    project = await mkdtemp(join(scratch, "app-"));
    const files = (await readPage("README.md")).blocks.filter(({ name }) => name);
    expect(files.map((file) => file.name)).toEqual(["server.mts", "public/index.html", PAGE]);
    for (const { name, text } of files) await write(join(project, name), text);
    specifier = await makeSpecifier();
    // What a new app allows must be enough for an npm that refuses every other script.
    const allowed = templateFiles("app", specifier.replace(/^(?!git\+)/, "file:"));
    const { allowScripts } = JSON.parse(allowed["package.json"]);
    await write(join(project, "package.json"), JSON.stringify({ allowScripts }));
    await write(join(project, ".npmrc"), `${allowed[".npmrc"] ?? ""}strict-allow-scripts=true\n`);
    await run(project, "npm", "install", specifier, ...(runsReadme ? ["tsx@4"] : []));
  }, INSTALL_TIMEOUT_MS);

  test("the package holds the build and the docs, and no source or tests", async () => {
    const entries = await readdir(join(project, "node_modules/wirebind"));
    expect(entries.sort()).toEqual(["LICENSE", "README.md", "dist", "docs", "package.json"]);
  });

  test("wirebind new makes an app that installs from the same place, and passes its test and type check", async () => {
    await run(project, join(project, "node_modules/.bin/wirebind"), "new", "made");
    // Inside the project, it finds the packages that are installed already.
    const made = join(project, "made");
    const { dependencies } = JSON.parse(await readFile(join(made, "package.json"), "utf8"));
    expect(dependencies).toEqual({ wirebind: specifier.startsWith("git+") ? specifier : `file:${specifier}` });
    const [tested] = await Promise.all([run(made, "npm", "test"), run(made, "npm", "run", "check")]);
    expect(tested).toMatch(/pass 1\n. fail 0\n/);
  });

  // Both sources give the same dist/, and the new app's test has imported it.
  if (!runsReadme) return;

  test("the new app's build is served with esbuild taken away", async () => {
    const command = join(project, "node_modules/.bin/wirebind");
    await run(project, command, "new", "shipped");
    await run(join(project, "shipped"), "npm", "run", "build");
    const [esbuild, aside] = [join(project, "node_modules/esbuild"), join(project, "esbuild-aside")];
    await rename(esbuild, aside);
    try {
      const server = await startServerProcess(command, ["start", "shipped/dist"], { cwd: project });
      browser.defer(server.stop);
      expect(await (await fetch(server.url)).text()).toContain("Clicks so far");
    } finally {
      await rename(aside, esbuild);
    }
  });

  test("the README's example counts clicks in a browser", async () => {
    const server = await startServerProcess(join(project, "node_modules/.bin/tsx"), ["server.mts"], { cwd: project });
    browser.defer(server.stop);
    const page = await browser.open(server.url);
    await expectText(page, "button", "Clicked 0 times");
    await page.click("button");
    await expectText(page, "button", "Clicked 1 times");
  });

  test("the README's page is rendered, and live, once pagesDir is added", async () => {
    const first = await readFile(join(project, "server.mts"), "utf8");
    await writeFile(join(project, "site.mts"), first.replace("createApp({", 'createApp({ pagesDir: "pages",'));
    const server = await startServerProcess(join(project, "node_modules/.bin/tsx"), ["site.mts"], { cwd: project });
    browser.defer(server.stop);
    const page = await browser.open(`${server.url}/hello/%3Cb%3Eworld`);
    await expectText(page, "h1", "Hello, <b>world");
    await page.click("button");
    await expectText(page, "button", "Waves: 1");
  });

  test("the README's example and the declarations type-check, and a mistake does not", async () => {
    const mistake = `import { createApp } from "wirebind";\n// @ts-expect-error\ncreateApp({ publicDir: 1 });\n`;
    await writeFile(join(project, "mistake.mts"), mistake);
    const flags = [
      "--noEmit",
      "--strict",
      "--module",
      "nodenext",
      "--jsx",
      "react-jsx",
      "--jsxImportSource",
      "wirebind",
    ];
    expect(await run(project, process.execPath, tsc, ...flags, "server.mts", PAGE, "mistake.mts")).toBe("");
  });
});

test("npm start builds, serves the gallery, and stops with npm", async () => {
  const source = await copyCheckout();
  await shortenBuild(source);
  // An install here would go through the link and replace the checkout's packages.
  await writeFile(join(source, "package-lock.json"), '{ "packages": {} }');
  const server = await startServerProcess("npm", ["start"], { cwd: source });
  const { status } = await fetch(`${server.url}/_wb/client.js`, { method: "HEAD" });
  expect((await server.stop()).code).toBe(0);
  expect(status).toBe(200);
  await expect(fetch(server.url)).rejects.toThrow("fetch failed");
}, 120_000);
