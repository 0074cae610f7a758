import { fileURLToPath } from "node:url";
import { expect, test } from "@jest/globals";
import { afterTest, writeFolder } from "../support/app.js";
import { startServerProcess } from "../support/server-process.js";
import { page } from "./folder-app.js";

const ENTRY = fileURLToPath(new URL("../../dist/server/index.js", import.meta.url));

async function startNode(files) {
  const cwd = writeFolder({
    "package.json": '{ "type": "module" }',
    "node_modules/wirebind/package.json": '{ "name": "wirebind" }',
    "node_modules/wirebind/index.js": 'throw new Error("A second copy was loaded.");',
    "lib/loads.js": "export const loads = [];",
    "server.js": `import { createApp } from ${JSON.stringify(ENTRY)};
      import { loads } from "./lib/loads.js";
      loads.push("server");
      console.log((await createApp({ pagesDir: "my pages", dev: true }).listen({ port: 0 })).url);`,
    ...files,
  });
  const server = await startServerProcess(process.execPath, ["server.js"], { cwd, env: { NODE_OPTIONS: "" } });
  afterTest(() => server.stop());
  return async (path) => (await fetch(server.url + path)).text();
}

test("under plain node, each module loads once, and stacks point at the source", async () => {
  const counting = (from) => `import { visit } from "${from}";\n${page("mount: () => Response.json(visit())")}`;
  const get = await startNode({
    "lib/visits.ts": `import { loads } from "./loads.js";
      enum Step { One = 1 }
      loads.push("visits");
      let count: number = 0;
      export const visit = () => [(count += Step.One), ...loads];`,
    "my pages/a.ts": counting("../lib/visits.ts"),
    "my pages/b.ts": counting("../lib/visits.js"),
    "my pages/c/[id].ts": counting("../../lib/visits"),
    "my pages/d.js": counting("../lib/visits.ts"),
    "my pages/broken.ts": `interface Unused {\n  a: 1;\n}\n\n${page("mount(): never { throw new Error('here'); }")}`,
  });
  for (const [index, path] of ["/a", "/b", "/c/1", "/d"].entries()) {
    expect(JSON.parse(await get(path))).toEqual([index + 1, "server", "visits"]);
  }
  expect(await get("/broken")).toMatch(/here\n.*broken\.ts:6:/);
});

test("JSX loads with no set-up, and a package can export a component", async () => {
  const get = await startNode({
    "node_modules/badge/package.json": '{ "name": "badge", "type": "module", "exports": "./index.js" }',
    "node_modules/badge/index.js": `import { defineComponent, defineMethod } from "wirebind";
      import { jsx } from "wirebind/jsx-runtime";
      const clear = defineMethod("clear", () => [{ count: 0 }]);
      export const Badge = defineComponent({
        name: "Badge",
        initialState: ({ start }) => ({ count: start }),
        methods: [clear],
        view: ({ count }) => jsx("b", { onClick: clear, children: count }),
      });`,
    "lib/title.jsx": "export const Title = (props) => <h1 {...props} key='title' />;",
    "my pages/index.tsx": `import { Badge } from "badge";
      import { definePage } from "wirebind";
      import { Title } from "../lib/title";
      const start: number = 3;
      export default definePage({ view: () => <><Title>Mail</Title><Badge start={start} /></> });`,
  });
  expect(await get("/")).toMatch(/<h1[^>]*>Mail<\/h1><b wb-on-click="clear@[\w-]+">3<\/b>/);
});

test("a syntax error stops the start, and names the file and line", async () => {
  await expect(startNode({ "my pages/a.ts": "\nconst a: = 1;" })).rejects.toThrow(/Could not load .*a\.ts:2:/s);
});
