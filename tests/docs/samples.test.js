// Every `ts` and `tsx` block of the manual is a module of its own, and one strict tsc run checks them all against dist/.
// - Each page's samples lie in an app as `wirebind new` makes it, with assumed/pages added.
// - A sample lies at the file name that stands before it, or in a comment on its first line, so others can import it.
// - A sample with no imports is a fragment, and is given Wirebind's exports and zod's `z`. Any other imports its own.
// - assumed/names.ts declares what samples take the reader's app to have, such as `findUser`.
// The guide's samples build on each other, so guide.test.js checks those.
import { cp, rm } from "node:fs/promises";
import { join } from "node:path";
import * as wirebind from "wirebind";
import { templateFiles } from "../../dist/packages/cli/template.js";
import { isChapter, makeProject, readManual, root, run, tsc, write } from "./manual.js";

const ASSUMED = join(root, "tests/docs/assumed");
const FRAGMENT_IMPORTS = `import { ${Object.keys(wirebind)} } from "wirebind"; import { z } from "zod"; `;
/** Each must be reported, or the check has gone blind. */
const MISTAKES = {
  path: "mistakes.md",
  blocks: [
    { language: "ts", line: 1, text: "createApp({ publicDir: 1 });" },
    { language: "ts", line: 2, text: 'import { html } from "wirebind"; dom.id("not imported");' },
    { language: "tsx", line: 3, text: '<p clas="a" />;' },
  ],
};

let project;
afterAll(() => rm(project, { recursive: true, force: true }));

test("every TypeScript sample compiles", async () => {
  project = await makeProject();
  const app = templateFiles("samples", "*");
  const samples = new Map();
  for (const { path, blocks } of [...(await readManual()).filter((page) => !isChapter(page)), MISTAKES]) {
    const typed = blocks.filter(({ language }) => ["ts", "tsx", "typescript"].includes(language));
    if (typed.length === 0) continue;
    const folder = path.replace(/\.md$/, "");
    for (const [name, text] of Object.entries(app)) await write(join(project, folder, name), text);
    await cp(join(ASSUMED, "pages"), join(project, folder, "pages"), { recursive: true });
    await cp(join(ASSUMED, "database.ts"), join(project, folder, "database.ts"));
    for (const { name, language, line, text } of typed) {
      const file = `${folder}/${name ?? `line-${line}.${language === "tsx" ? "tsx" : "ts"}`}`;
      expect([...samples.keys()]).not.toContain(file);
      expect(text).not.toMatch(/@ts-(ignore|nocheck)|(:|\bas) any\b|<any>/);
      samples.set(file, { path, line });
      await write(join(project, file), /^import /m.test(text) ? text : FRAGMENT_IMPORTS + text);
    }
  }
  const { compilerOptions } = JSON.parse(app["tsconfig.json"]);
  await cp(ASSUMED, join(project, "assumed"), { recursive: true });
  const files = ["assumed/names.ts", "assumed/express.d.ts", ...samples.keys()];
  await write(join(project, "tsconfig.json"), JSON.stringify({ compilerOptions, files }));

  const { output } = await run(project, process.execPath, tsc, "--pretty", "false");
  const errors = output
    .replace(/^(\S+)\((\d+),\d+\)/gm, (place, file, row) => {
      const sample = samples.get(file);
      return sample ? `${sample.path}:${sample.line + Number(row)}` : place;
    })
    .trim()
    .split(/\n(?=\S)/)
    .sort();
  expect(errors).toEqual([
    expect.stringMatching(/^mistakes\.md:2: error TS2322/),
    expect.stringMatching(/^mistakes\.md:3: error TS2304/),
    expect.stringMatching(/^mistakes\.md:4: error TS2322/),
  ]);
});
