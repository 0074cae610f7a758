import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { writeFolder } from "../support/app.js";

const programs = new URL("../../scripts/programs.js", import.meta.url);
let folder;

beforeEach(() => {
  folder = writeFolder({});
});

function addProgram(name, script = "") {
  writeFileSync(join(folder, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  return join(folder, name);
}

/** Evaluates `expression` in a process whose PATH holds only this test's programs. */
function evaluate(expression, env) {
  const code = `import { installPrograms, programPath } from "${programs}"; console.log(${expression});`;
  const options = { env: { PATH: folder, ...env }, encoding: "utf8" };
  return spawnSync(process.execPath, ["--input-type=module", "--eval", code], options);
}

test("a program is found on PATH, and a setting wins over that", () => {
  const onPath = addProgram("chromium-browser");
  const chosen = addProgram("my-browser");
  expect(evaluate('programPath("chromium")').stdout).toBe(`${onPath}\n`);
  expect(evaluate('programPath("chromium")', { CHROMIUM_PATH: chosen }).stdout).toBe(`${chosen}\n`);
});

test("a setting that names no program fails, rather than falling back", () => {
  addProgram("chromium");
  const { status, stderr } = evaluate("await installPrograms()", { CHROMIUM_PATH: folder });
  expect(stderr).toContain(`CHROMIUM_PATH is "${folder}", which is not an executable file`);
  expect(status).toBe(1);
});
