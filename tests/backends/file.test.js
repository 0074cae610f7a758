import { createHash } from "node:crypto";
import { linkSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "@jest/globals";
import { createApp, memory } from "wirebind";
import { writeFolder } from "../support/app.js";
import { infoOf, joinAs, startStoredApp } from "./stored-app.js";

// Long enough to cross several reads and writes, with characters that some readers take for the end of a line.
const NOTE = "é😀\u2028\u2029\u0085\r\n".repeat(40_000);

async function writeState(note = "kept") {
  const file = join(writeFolder({}), "new folder", "state");
  const running = await startStoredApp(memory({ file }));
  const ann = await joinAs("ann", running);
  await ann.call("note", { value: note });
  await running.server.close();
  return { file, page: ann.page };
}

/** Changes the lines, and gives them a checksum that fits. */
const resealed = (change) => (text) => {
  const lines = change(text.trim().split("\n").slice(0, -1));
  return [...lines, JSON.stringify({ sha256: createHash("sha256").update(lines.join("")).digest("hex") })].join("\n");
};

test("the file is the owner's alone, is used up by a start, and is replaced rather than written in place", async () => {
  const { file, page } = await writeState(NOTE);
  expect(statSync(file).mode & 0o777).toBe(0o600);
  const running = await startStoredApp(memory({ file }));
  expect(infoOf(running, page).state.notes).toEqual([NOTE]);
  expect(readdirSync(dirname(file))).toEqual([]);

  writeFileSync(file, "older", { mode: 0o644 });
  linkSync(file, `${file}.link`);
  await running.server.close();
  expect(readFileSync(`${file}.link`, "utf8")).toBe("older");
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(readdirSync(dirname(file)).sort()).toEqual(["state", "state.link"]);
  expect(infoOf(await startStoredApp(memory({ file })), page).state.notes).toEqual([NOTE]);
});

test("a byte-order mark, CRLF and blank lines do no harm", async () => {
  const { file, page } = await writeState();
  writeFileSync(file, `\uFEFF${readFileSync(file, "utf8").replaceAll("\n", " \r\n\r\n")}`);
  expect(infoOf(await startStoredApp(memory({ file })), page).state.notes).toEqual(["kept"]);
});

test.each([
  ["it is cut short", () => ""],
  ["it is cut short", (text) => text.slice(0, text.indexOf('{"sha256"'))],
  ["line 3 is not JSON", (text) => `\n${text.slice(0, 100)}`],
  ["its checksum does not match", (text) => text.replace("kept", "kelp")],
  ["it goes on after its last line", (text) => text + text],
  ["it is not a file of page instances", () => '{"name":"other"}'],
  ["it is in UTF-16, not UTF-8", (text) => Buffer.from(`\uFEFF${text}`, "utf16le")],
  ["its format is 2, and this release reads 1", (text) => text.replace('"format":1', '"format":2')],
  ["its record format is 3, and this release reads 1 to 2", resealed((lines) => [...lines, '{"format":3}'])],
])("a file is set aside, and the server starts, when %s", async (cause, damage) => {
  const { file, page } = await writeState();
  const damaged = Buffer.from(damage(readFileSync(file, "utf8")));
  writeFileSync(file, damaged);
  const running = await startStoredApp(memory({ file }));

  const [aside, ...others] = readdirSync(dirname(file)).map((name) => join(dirname(file), name));
  expect([readFileSync(aside).equals(damaged), others]).toEqual([true, []]);
  expect(running.logs).toMatchObject([
    {
      level: "error",
      message: `${file} cannot be resumed: ${cause}. It is now ${aside}, and open pages start afresh.`,
    },
  ]);
  await expect(joinAs("ann", running, { page })).rejects.toThrow("page_gone");
  expect((await joinAs("ann", running)).state.notes).toEqual([]);
});

test("an instance that expired while the server was down still gets its onClose", async () => {
  const { file, page } = await writeState();
  const age = resealed((lines) => lines.map((line) => line.replace(/"usedAt":\d+/, '"usedAt":1')));
  writeFileSync(file, age(readFileSync(file, "utf8")));
  const closed = [];
  const running = await startStoredApp(memory({ file }), { onClose: (ctx) => closed.push(ctx.pageId) });
  await expect(joinAs("ann", running, { page })).rejects.toThrow("page_gone");
  expect(closed).toEqual([page]);
});

test("a start that fails on a taken port loses nothing", async () => {
  const { file, page } = await writeState();
  const { port } = await startStoredApp(memory());
  await expect(createApp({ backend: memory({ file }) }).listen({ port })).rejects.toThrow();
  expect(infoOf(await startStoredApp(memory({ file })), page).state.notes).toEqual(["kept"]);
});

test("a path that cannot be written stops the start", async () => {
  const folder = writeFolder({ plain: "" });
  for (const file of [folder, join(folder, "plain", "state")]) {
    await expect(startStoredApp(memory({ file }))).rejects.toThrow(`memory: the "file" ${file} cannot be written`);
  }
});

test("a write that fails rejects close, leaves no part behind, and still frees the port", async () => {
  const file = join(writeFolder({}), "state");
  const server = await createApp({ backend: memory({ file }) }).listen({ port: 0 });
  mkdirSync(file);
  await expect(server.close()).rejects.toThrow(`The page instances could not be written to ${file}`);
  rmSync(file, { recursive: true });
  expect(readdirSync(dirname(file))).toEqual([]);
  await (await createApp().listen({ port: server.port })).close();
});
