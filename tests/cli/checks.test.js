import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { defineMethod, definePage, raw } from "wirebind";
import { catalogue } from "../../examples/pages/_catalogue.ts";
import { VOCABULARY } from "../../packages/protocol/vocabulary.ts";
import { sourceExcerpt } from "../../server/platform/source-line.ts";
import { writeFolder } from "../support/app.js";
import { startSite } from "../support/inline-site.js";
import { until } from "../support/wait.js";
import { launch } from "./command.js";

test("names that match nothing are reported at render with the nearest one, in development only", async () => {
  const index = definePage({
    initialState: { count: 0, todos: [{ id: 1, title: "a" }], user: null },
    methods: [defineMethod("increment", () => []), defineMethod("tick", () => [], { internal: true })],
    render: () =>
      raw(`<p wb-text="cuont"></p><p wb-txt="count"></p><a wb-click="increment"></a><a wb-on-click="incremnt"></a>
      <a wb-on-click="tick"></a><p wb-text="user.name"></p><p wb-text="todos.length"></p>
      <template wb-each="todo in todos" wb-by="id"><p wb-text="todo.titel" wb-class-done="todo.done"></p></template>`),
  });
  const { url, logs } = await startSite({ pages: { index }, dev: true });
  expect(await (await fetch(url)).text()).toContain("names things that do not exist");
  expect(logs.flatMap(({ message }) => message.split("\n").slice(1))).toEqual(
    [
      /^wb-text="cuont".*Did you mean "count"/,
      /^wb-txt="count".*Did you mean "wb-text"/,
      /^wb-click="increment".*Did you mean "wb-on-click"/,
      /^wb-on-click="incremnt".*Did you mean "increment"/,
      /^wb-on-click="tick".*is internal/,
      /^wb-text="todo.titel".*Did you mean "title"/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );

  const production = await startSite({ pages: { index } });
  expect(await (await fetch(production.url)).text()).not.toContain("names things");
  expect(production.logs).toEqual([]);
});

test("the gallery's pages raise no alarm", async () => {
  const examples = fileURLToPath(new URL("../../examples", import.meta.url));
  const dev = launch(["dev", examples], { KANBAN_DB: join(writeFolder({}), "kanban.db") });
  const url = await dev.url();
  for (const path of ["/", "/_wb/inspector", ...catalogue.flatMap((group) => group.examples.map((item) => item.url))]) {
    const response = await fetch(url + path);
    expect([path, response.status]).toEqual([path, 200]);
    expect(await response.text()).not.toContain("names things");
  }
  await dev.stop();
  expect(dev.output).toBe(`Listening at ${url}\nThe inspector is at ${url}/_wb/inspector\n`);
});

test("a JSON file reloads the app only if a module imports it", async () => {
  const folder = writeFolder({
    "word.json": '"one"',
    "api/word.ts": `import { createRequire } from "node:module";
      const require = createRequire(import.meta.url);
      const word = require("../word.json");
      export const GET = () => ({ word });`,
    "app.ts": `import { createApp, memory } from "wirebind";
      export default createApp({ apiDir: "api", backend: memory({ file: "instances.json" }) });`,
  });
  const dev = launch(["dev", folder]);
  const url = await dev.url();
  for (const [index, word] of ["two", "three"].entries()) {
    writeFileSync(join(folder, "word.json"), JSON.stringify(word));
    await until(async () => (await (await fetch(`${url}/api/word`)).json()).word === word, { timeoutMs: 30_000 });
    await until(() => dev.output.match(/Reloaded/g)?.length > index);
  }
  expect(dev.output).toContain(" ms: word.json\n");
  expect(dev.output).not.toContain("instances.json");
});

test("source lines come from stack frames, never from a path in a message", () => {
  const folder = writeFolder({ "notes.txt": "private", "other.ts": "other", "(shop)/page.ts": "first\nsecond" });
  const page = join(folder, "(shop)/page.ts");
  const message = `Error: no ${folder}/other.ts:1:1\n    at ${folder}/notes.txt:1:1`;
  for (const frame of [`${page}:2:1`, `render (${page}:2:1)`, `async file://${page}:2:1`]) {
    expect(sourceExcerpt(`${message}\n    at ${frame}`)).toBe(`${page}:2:1\n     1 | first\n>    2 | second\n\n`);
  }
});

test("the editor's data describes each attribute of the vocabulary, and no other", () => {
  const { globalAttributes } = JSON.parse(readFileSync(new URL("../../dist/html-data.json", import.meta.url), "utf8"));
  const described = globalAttributes.map(({ name, description }) => [
    name.replace(/^(wb-(?:on|do|args|attr|class)-).+/, "$1"),
    description,
  ]);
  expect(Object.fromEntries(described)).toEqual(VOCABULARY);
  expect(globalAttributes.filter(({ name }) => name.endsWith("-"))).toEqual([]);
});

test("markup that would go wrong only later, or in silence, is reported at render", async () => {
  const index = definePage({
    initialState: { error: "", name: "", draft: "", none: [], todos: [{ id: 1, text: "a", done: false }] },
    writable: ["draft", "todos.*.text"],
    render: () =>
      raw(`<input wb-model="draft"><input wb-model="name"><template wb-each="n in none" wb-by="any"></template>
      <template wb-each="todo in todos" wb-by="di"><input wb-model="todo.text"><input wb-model="!todo.done"></template>
      <p wb-attr-hidden="error" wb-attr-title="error" wb-attr-inert="!!error"><a wb-attr-disabled="none.length"></a>
      <svg><text wb-text="name"/><g/></svg><b wb-text="name"/>lost`),
  });
  const { url, logs } = await startSite({ pages: { index }, dev: true });
  expect(await (await fetch(url)).text()).toContain('wb-attr-inert="!!error" hidden="" title="">');
  expect(logs.flatMap(({ message }) => message.split("\n").slice(1))).toEqual(
    [
      /^wb-model="name".*Add "name" to "writable"/,
      /^wb-by="di".*there is no "di"/,
      /^wb-model="!todo.done".*Add "todos.\*.done" to "writable"/,
      /^wb-attr-hidden="error".*Write "!!error"/,
      /^wb-attr-disabled="none.length".*Write "!!none.length"/,
      /^<b wb-text="name"\/>.*Write <\/b>/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});
