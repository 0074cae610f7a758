import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import { readManual, root } from "./manual.js";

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

test("the README links to every page", () => {
  const [readme, ...docs] = pages;
  const targets = linksOf(readme).map(({ target }) => target);
  expect(docs.map(({ path }) => path).filter((path) => !targets.includes(path))).toEqual([]);
});
