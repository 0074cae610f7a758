import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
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

describe("as root with apt", () => {
  const AS_ROOT = "(process.getuid = () => 0, await installPrograms())";
  const INSTALL = "install -y -qq --no-install-recommends";

  /** An apt-get that knows only these packages, and notes each command. */
  function addApt(...known) {
    const install = `for name; do case $name in ${known.join("|")}) ;; *) exit 100;; esac; done
      for name; do /bin/cp "$0" "${folder}/$name"; done`;
    addProgram("apt-get", `echo "$*" >> "${folder}/log"; [ $1 = update ] && exit; shift 4; ${install}`);
    return () => readFileSync(join(folder, "log"), "utf8").trim().split("\n");
  }

  beforeEach(() => {
    for (const name of ["chromium", "openssl", "nginx"]) addProgram(name);
  });

  test("the headless shell is installed in one run with what is missing, and only once", () => {
    const commands = addApt("redis-server", "chromium-headless-shell");
    expect([evaluate(AS_ROOT).status, evaluate(AS_ROOT).status]).toEqual([0, 0]);
    expect(commands()).toEqual(["update -qq", `${INSTALL} redis-server chromium-headless-shell`]);
  });

  test("where there is no headless shell, the rest is installed without it", () => {
    const commands = addApt("redis-server");
    expect(evaluate(AS_ROOT).status).toBe(0);
    expect(commands().at(-1)).toBe(`${INSTALL} redis-server`);
  });

  test("a needed program that apt cannot install is named", () => {
    addApt("chromium-headless-shell");
    expect(evaluate(AS_ROOT)).toMatchObject({ status: 1, stderr: expect.stringContaining("tests need redis-server") });
  });
});
