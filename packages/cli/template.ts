// The files of `wirebind new`.

const APP = `import { createApp } from "wirebind";
import { chooseBackend } from "./backend.ts";

export default createApp({
  pagesDir: new URL("pages", import.meta.url),
  apiDir: new URL("api", import.meta.url),
  publicDir: new URL("public", import.meta.url),
  assetsDir: new URL("assets", import.meta.url),
  backend: chooseBackend(),
  notice: true,
  securityHeaders: true,
  healthPath: "/health",
});
`;

const BACKEND = `import { accessSync, constants, mkdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { memory } from "wirebind";

// A file keeps open pages over a restart. It serves one process, so for several use \`redis\` of "wirebind/redis".
export function chooseBackend() {
  const folder = process.env.STATE_DIRECTORY || fileURLToPath(new URL(".data", import.meta.url));
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  } catch {
    console.warn(\`\${folder} cannot be written, so open pages start afresh after a restart. Set STATE_DIRECTORY.\`);
    return memory();
  }
  return memory({ file: join(folder, "pages") });
}
`;

const LAYOUT = `import { asset, type Layout } from "wirebind";

const layout: Layout = (content) => (
  <html lang="en">
    <head>
      <meta charset="utf-8" />
      <meta name="viewport" content="width=device-width, initial-scale=1" />
      <link rel="stylesheet" href={asset("style.css")} />
    </head>
    <body>
      <main>{content}</main>
    </body>
  </html>
);

export default layout;
`;

const PAGE = `import { defineMethod, definePage } from "wirebind";

type State = { count: number };

const increment = defineMethod("increment", (state: State) => [{ count: state.count + 1 }]);

export default definePage({
  title: "Counter",
  initialState: { count: 0 },
  methods: [increment],
  view: (state) => (
    <>
      <h1>Counter</h1>
      <p>
        Clicks so far: <output>{state.count}</output>
      </p>
      <button type="button" onClick={increment}>
        Add one
      </button>
    </>
  ),
});
`;

const TEST = `import assert from "node:assert/strict";
import { test } from "node:test";
import { openPage } from "wirebind/testing";
import counter from "../pages/index.tsx";

test("the counter counts", async (t) => {
  const page = await openPage(counter);
  t.after(() => page.close());
  await page.findByText("Add one").click();
  assert.equal(page.find("output").text, "1");
  assert.equal(page.state.count, 1);
});
`;

const STYLE = `:root {
  color-scheme: light dark;
  font: 1rem/1.5 system-ui, sans-serif;
}

main {
  max-width: 40rem;
  margin: 3rem auto;
  padding: 0 1rem;
}

button,
input {
  font: inherit;
  padding: 0.4rem 0.8rem;
}

/* Wirebind marks what is waiting for the server. The delay keeps a quick answer from flashing. */
[aria-busy="true"]:is(html, form, button) {
  cursor: progress;
}

button[aria-busy="true"],
form[aria-busy="true"] [type="submit"] {
  opacity: 0.6;
  transition: opacity 0.2s 0.15s;
}

html[aria-busy="true"]::before {
  content: "";
  position: fixed;
  inset: 0 0 auto;
  z-index: 100;
  height: 3px;
  background: royalblue;
  transform-origin: left;
  animation: loading 8s 0.15s cubic-bezier(0, 1, 0.3, 1) both;
}

@keyframes loading {
  from {
    scale: 0 1;
  }

  to {
    scale: 0.9 1;
  }
}
`;

const json = (value: object) => `${JSON.stringify(value, null, 2)}\n`;

export function templateFiles(name: string, wirebind: string): Record<string, string> {
  // npm 12 fetches from git, and runs the script that compiles a clone, only where the project allows it.
  const isFromGit = /^git(\+\w+|hub|lab)?:/.test(wirebind);
  return {
    ...(isFromGit && { ".npmrc": "allow-git=root\n" }),
    "package.json": json({
      name,
      private: true,
      type: "module",
      scripts: {
        dev: "wirebind dev",
        build: "wirebind build",
        start: "wirebind start",
        test: "node --import wirebind/register --test tests/*.test.ts",
        check: "tsc",
      },
      dependencies: { wirebind },
      devDependencies: { typescript: "^7.1.2" },
      // A tarball is compiled already, and esbuild works without its script.
      allowScripts: {
        ...(isFromGit && { [wirebind.replace(/#.*/, "")]: true }),
        ...(wirebind.startsWith("file:") && { [wirebind]: false }),
        esbuild: false,
      },
    }),
    "tsconfig.json": json({
      compilerOptions: {
        target: "es2023",
        module: "nodenext",
        strict: true,
        noEmit: true,
        jsx: "react-jsx",
        jsxImportSource: "wirebind",
        allowImportingTsExtensions: true,
        skipLibCheck: true,
        types: ["node"],
      },
      exclude: ["dist", "node_modules"],
    }),
    ".gitignore": "node_modules\ndist\n.env\n.data\n",
    ".vscode/settings.json": json({ "html.customData": ["./node_modules/wirebind/dist/html-data.json"] }),
    "app.ts": APP,
    "backend.ts": BACKEND,
    "pages/_layout.tsx": LAYOUT,
    "pages/index.tsx": PAGE,
    "api/health.ts": 'export const GET = () => ({ status: "ok" });\n',
    "assets/style.css": STYLE,
    "public/robots.txt": "User-agent: *\nAllow: /\n",
    "tests/counter.test.ts": TEST,
  };
}
