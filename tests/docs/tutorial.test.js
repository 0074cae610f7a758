import { readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { expectText, useBrowser } from "../support/browser.js";
import { CLI, startServerProcess } from "../support/server-process.js";
import { makeProject, readPage, run, tsc, write } from "./manual.js";

const browser = useBrowser();
let project;
let board;

beforeAll(async () => {
  project = await makeProject();
  board = join(project, "board");
  expect(await run(project, process.execPath, CLI, "new", "board")).toMatchObject({ ok: true });
  const { blocks } = await readPage("docs/tutorial.md");
  for (const { name, text } of blocks) if (name) await write(join(board, name), text);
});

afterAll(() => rm(project, { recursive: true, force: true }));

test("the tutorial's app passes its own tests and its type check", async () => {
  const { scripts } = JSON.parse(await readFile(join(board, "package.json"), "utf8"));
  const { ok, output } = await run(board, "sh", "-c", scripts.test);
  expect(output).toMatch(/questions and votes reach every tab.*\bpass 2\b/s);
  expect(ok).toBe(true);
  expect(await run(board, process.execPath, tsc)).toEqual({ ok: true, output: "" });
});

test("the tutorial's board works between two tabs", async () => {
  const server = await startServerProcess(process.execPath, [CLI, "start", "--port", "0"], { cwd: board });
  browser.defer(server.stop);
  const first = await browser.open(`${server.url}/questions`);
  const second = await browser.open(`${server.url}/questions`);
  const ask = async (text) => {
    await first.fill("input", text);
    await first.click("form button");
  };

  await expectText(second, "main > p", "No questions yet.");
  await ask("Hi");
  await expectText(first, "#text-error", "Write at least five characters.");
  await ask("Does it scale?");
  await expectText(second, "li span", "Does it scale?");
  await second.click("li button");
  await expectText(first, "li b", "1");
  expect(await first.inputValue("input")).toBe("");
  await ask("Does it scale?");
  await expectText(first, "#text-error", "That has been asked already.");
});
