import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import { isChapter, readManual, root, run } from "./manual.js";

const pages = await readManual();

/** As GitHub makes them from headings. */
function anchorsOf({ prose }) {
  return [...prose.matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
}

function linksOf({ path, prose }) {
  return [...prose.replace(/`[^`\n]*`/g, "").matchAll(/\]\(([^)\s]+)\)/g)]
    .map(([, link]) => link)
    .filter((link) => !/^[a-z]+:/.test(link))
    .map((link) => {
      const [file, anchor] = link.split("#");
      return { from: path, target: file ? posix.join(posix.dirname(path), file) : path, anchor };
    });
}

test("every relative link and anchor resolves", () => {
  const anchors = new Map(pages.map((page) => [page.path, anchorsOf(page)]));
  const links = pages.flatMap(linksOf);
  const resolves = ({ target, anchor }) =>
    anchor ? anchors.get(target)?.includes(anchor) : existsSync(join(root, target));
  expect(links.some(({ anchor }) => anchor)).toBe(true);
  expect(links.filter((link) => !resolves(link))).toEqual([]);
});

const targetsOf = (page) => linksOf(page).map(({ target }) => target);

test("the index links to every page", () => {
  const index = pages.find(({ path }) => path === "docs/README.md");
  const reached = ["README.md", index.path, ...targetsOf(index)];
  expect(pages.map(({ path }) => path).filter((path) => !reached.includes(path))).toEqual([]);
});

test("each chapter of the guide ends with a link to the next", () => {
  const chapters = pages.filter(isChapter);
  expect(chapters.length).toBeGreaterThan(1);
  const lastLinks = chapters.slice(0, -1).map((chapter) => targetsOf(chapter).at(-1));
  expect(lastLinks).toEqual(chapters.slice(1).map(({ path }) => path));
});

test("every page of the manual that the source names exists", async () => {
  const folders = ["bench", "client", "packages", "scripts", "server", "tests"];
  const { output } = await run(root, "grep", "-rhoE", "docs/[a-z0-9/-]+\\.md", ...folders);
  const named = [...new Set(output.trim().split("\n"))];
  expect(named).toContain("docs/reference/protocol.md");
  expect(named.filter((path) => !existsSync(join(root, path)))).toEqual([]);
});
