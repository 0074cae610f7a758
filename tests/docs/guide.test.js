// Follows the guide as a reader would, and keeps a copy of the app as each chapter leaves it.
import { cp, readFile, rm } from "node:fs/promises";
import { basename, join } from "node:path";
import { eventually, expectStatus, expectText, expectValue, useBrowser } from "../support/browser.js";
import { startRelay } from "../support/relay.js";
import { CLI, startServerProcess } from "../support/server-process.js";
import { isChapter, makeProject, readManual, run, tsc, write } from "./manual.js";

const chapters = (await readManual()).filter(isChapter);
const folderOf = ({ path }) => basename(path, ".md");

/** The early chapters' boards and the finished app's own tests, in one process to spare the start of four. */
const TESTS = `import assert from "node:assert/strict";
  import { test } from "node:test";
  import { openApp } from "wirebind/testing";
  import "./board/tests/counter.test.ts";
  import "./board/tests/board.test.ts";

  const expected = { "02-views-and-methods": ["1", "0"], "03-queries": ["1", "1"], "04-forms": ["1", "1"] };
  test("votes count in one tab at first, and then in all", async () => {
    for (const [folder, votes] of Object.entries(expected)) {
      const app = await openApp((await import("./" + folder + "/app.ts")).default);
      const tabs = [await app.open("/questions"), await app.open("/questions")];
      await tabs[0].find("li", "Does it scale?").find("button").click();
      assert.deepEqual(tabs.map((tab) => tab.find("li", "Does it scale?").find("b").text), votes, folder);
      await app.close();
    }
  });`;

const browser = useBrowser();
let project;
let board;
let firstPage;

beforeAll(async () => {
  project = await makeProject();
  board = join(project, "board");
  expect(await run(project, process.execPath, CLI, "new", "board")).toMatchObject({ ok: true });
  firstPage = await readFile(join(board, "pages/index.tsx"), "utf8");
  for (const chapter of chapters) {
    for (const { name, text } of chapter.blocks) {
      if (name) await write(join(board, name), text);
      else if (text.startsWith("echo ")) expect(await run(board, "sh", "-ec", text)).toEqual({ ok: true, output: "" });
    }
    await cp(board, join(project, folderOf(chapter)), { recursive: true });
  }
});

afterAll(() => rm(project, { recursive: true, force: true }));

test("the guide shows the counter that wirebind new makes", () => {
  expect(chapters[0].blocks.find(({ name }) => name === "pages/index.tsx").text).toBe(firstPage);
});

test("every sample is a whole file, and the app passes its type check after each chapter", async () => {
  const samples = chapters.flatMap(({ blocks }) => blocks).filter(({ language }) => language !== "sh");
  expect(samples.filter(({ name, text }) => !name || /@ts-|(:|\bas) any\b/.test(text))).toEqual([]);
  const config = { extends: "./board/tsconfig.json", include: chapters.map(folderOf) };
  await write(join(project, "tsconfig.json"), JSON.stringify(config));
  expect(await run(project, process.execPath, tsc)).toEqual({ ok: true, output: "" });
});

test("the early boards count votes, and the finished app passes its own tests", async () => {
  await write(join(project, "tests.mjs"), TESTS);
  const { ok, output } = await run(project, process.execPath, "--import", "wirebind/register", "tests.mjs");
  expect(output).toMatch(/only the speaker can answer.*\bpass 4\b/s);
  expect(ok).toBe(true);
});

test("the finished app's build works between the audience and the speaker", async () => {
  expect(await run(board, process.execPath, CLI, "build")).toMatchObject({ ok: true });
  const server = await startServerProcess(process.execPath, [CLI, "start", "dist", "--port", "0"], { cwd: board });
  browser.defer(server.stop);
  const audience = await browser.open(`${server.url}/questions`);
  const relay = await startRelay(Number(new URL(server.url).port));
  const other = await browser.open(`${relay.url}/questions`);
  const submit = async (page, text) => {
    await page.fill("input", text);
    await page.press("input", "Enter");
  };

  await submit(audience, "Hi");
  await expectText(audience, "#text-error", "Write at least five characters.");
  await submit(audience, "Is it free?");
  await expectText(other, "li span", ["Are there slides?", "Does it scale?", "Is it free?"]);
  await eventually(async () => expect(await other.title()).toBe("Questions (3)"));
  await expectValue(audience, "input", "");
  await submit(audience, "Does it scale?");
  await expectText(audience, "#text-error", "That has been asked already.");
  await expectValue(audience, "input", "Does it scale?");

  // This first vote also loads the code for guesses, which could not pass the held link.
  await other.click("#votes-3");
  await expectText(other, "li b", ["1", "0", "0"]);
  relay.hold();
  await other.click("#votes-3");
  await submit(other, "Who pays?");
  await expectText(other, "li b", ["2", "0", "0"]);
  await expectText(other, "li.pending", "Who pays?");
  relay.release();
  await expectText(audience, "li b", ["2", "0", "0", "0"]);

  const reader = await browser.open(`${server.url}/search?q=slides`);
  await expectText(reader, "main a", "Are there slides?");
  await reader.fill("input", "pays");
  await expectText(reader, "main a", "Who pays?");
  await reader.click("main a");
  await expectText(reader, "li span", "Who pays?");
  await reader.goto(`${server.url}/questions/99`);
  await expectText(reader, "h1", "There is no such page.");

  await other.click("text=Speaker");
  await expectText(other, "button", "Sign in");
  await submit(other, "wrong");
  await expectText(other, "#password-error", "That is not the password.");
  await submit(other, "open-sesame");
  await other.click("section:has-text('Does it scale?') button");
  await other.locator("input:focus").fill("Yes.");
  await audience.click("#votes-2");
  await audience.click("#votes-2");
  await expectText(other, "h2", ["Does it scale?", "Is it free?", "Are there slides?", "Who pays?"]);
  await other.click("text=Save");
  await expectText(audience, "blockquote", "Yes.");

  const spare = await browser.open(`${server.url}/speaker`);
  await other.click("text=Sign out");
  await expectText(other, "h1", "Questions");
  await expectStatus(spare, "closed");
  await spare.reload();
  expect(spare.url()).toBe(`${server.url}/sign-in`);
});
