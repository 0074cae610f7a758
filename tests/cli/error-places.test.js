// In development the error of a view names the file and the line of the element at fault.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { writeFolder } from "../support/app.js";
import { CLI } from "../support/server-process.js";
import { launch } from "./command.js";

/** Each is put on a line of its own, two elements deep. */
const MISTAKES = {
  "has no key": "{[1].map((n) => <b>{n}</b>)}",
  "two rows of a list": "{[1, 1].map((n) => <b key={n} />)}",
  "cannot be inside": "<div />",
  "is not listed": "<button onClick={unlisted} />",
  "cannot have children": "<br>x</br>",
  "has no text to show": "<b>{{}}</b>",
  "not a component": "<Missing />",
  "two uses of": "<Box key={1} /><br /><Box key={1} />",
};

const pageWith = (mistake) => `import { defineComponent, defineMethod, definePage } from "wirebind";
const [unlisted, Missing, Box] = [defineMethod("unlisted", () => {}), undefined, defineComponent({ name: "Box", view: () => null })];
export default definePage({ view: () => <main>
  <p>
    ${mistake}
  </p>
</main> });`;

test("wirebind dev names the place of each mistake", async () => {
  const pages = Object.values(MISTAKES).map((mistake, at) => [`pages/p${at}.jsx`, pageWith(mistake)]);
  const dev = launch(["dev", writeFolder(Object.fromEntries(pages))], { TMPDIR: writeFolder({}) });
  const url = await dev.url();
  for (const [at, problem] of Object.keys(MISTAKES).entries()) {
    const text = await (await fetch(`${url}/p${at}`)).text();
    expect(text).toMatch(new RegExp(`${problem}.* \\(pages/p${at}\\.jsx:5:\\d+\\)`));
    expect(text).toMatch(/> +5 \|/);
  }
}, 60_000);

test("a build has no places, even of an app in development mode", () => {
  const app = 'import { createApp } from "wirebind"; export default createApp({ pagesDir: "pages", dev: true });';
  const folder = writeFolder({ "app.js": app, "package.json": '{"type":"module"}', "pages/index.jsx": pageWith("") });
  const { status, stderr } = spawnSync(process.execPath, [CLI, "build"], { cwd: folder, encoding: "utf8" });
  expect([status, stderr]).toEqual([0, expect.any(String)]);
  const built = readdirSync(join(folder, "dist"), { recursive: true }).filter((name) => /\.m?js$/.test(name));
  const code = built.map((name) => readFileSync(join(folder, "dist", name), "utf8")).join();
  expect(code).toContain("jsx-runtime");
  expect(code).not.toMatch(/jsxDEV|lineNumber/);
}, 60_000);
