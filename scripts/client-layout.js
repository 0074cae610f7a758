// The order of the declarations in a script, and their short names, change how well it compresses.
// client-layout.json holds a good choice for those with a size limit, found by tune-client.js.
// Any choice gives the same program.
import { readFileSync } from "node:fs";
import { minify } from "terser";

export const LAYOUT_FILE = new URL("client-layout.json", import.meta.url);
export const LAYOUTS = JSON.parse(readFileSync(LAYOUT_FILE, "utf8"));

/** Fewer letters make longer names, but gzip spends fewer bits on each. */
const LETTERS = [..."etnorialscdufmhpbgwvy"];
const nameAt = (index) =>
  LETTERS[index % LETTERS.length] + (index < LETTERS.length ? "" : nameAt(Math.floor(index / LETTERS.length) - 1));
export const SHORT_NAMES = { nth_identifier: { get: nameAt } };

const AS_IT_IS = { ecma: 2022, compress: false, mangle: false };
const AS_TREE = { format: { spidermonkey: true, code: false } };
const fromTree = (body, options) =>
  minify({ type: "Program", body }, { ...AS_IT_IS, parse: { spidermonkey: true }, ...options });
const declare = (declarations) => ({ type: "VariableDeclaration", kind: "let", declarations });
const printAfterLet = async (declarations, statements = []) =>
  (await fromTree([declare(declarations), ...statements])).code.slice("let ".length);

/** Whether this value is the same wherever it is made, since making it reads no variable of the script. */
const isMovable = (value) =>
  !value ||
  /^(ArrowFunctionExpression|FunctionExpression|Literal)$/.test(value.type) ||
  value.properties?.every((each) => each.value && !each.computed && isMovable(each.value)) ||
  (/^((Weak)?(Map|Set)|Symbol)$/.test(value.callee?.name) && value.arguments.length === 0);

/** The declarations that open a body, and the statements after them. */
function split(body) {
  const end = body.findIndex(({ type }) => type !== "VariableDeclaration");
  return [body.slice(0, end).flatMap(({ declarations }) => declarations), body.slice(end)];
}

/**
 * Takes the script with its long names. Gives the stored `layout`, fitted to it, and `write`, which gives the finished
 * script for a layout. A layout lists each declaration as [name, short name]. `spare` has the unused short names.
 */
export async function prepareLayout(code, stored) {
  const { body } = (await minify(code, { ...AS_IT_IS, ...AS_TREE })).ast.body.at(-1).expression.callee.body;
  const names = split(body)[0].map(({ id }) => id.name);
  // Terser names the first few, since single letters have to be shared with local variables. The rest get a mark.
  const marks = Object.fromEntries(names.slice(LETTERS.length).map((name) => [`$${name}`, `$$${name}$$`]));
  const { ast } = await fromTree(body, {
    ...AS_TREE,
    mangle: { ...SHORT_NAMES, toplevel: true },
    nameCache: { vars: { props: marks } },
  });
  const [declarations, statements] = split(ast.body);
  const texts = new Map();
  for (const [at, each] of declarations.entries()) {
    texts.set(names[at], isMovable(each.init) ? `${(await printAfterLet([each])).slice(0, -1)},` : "");
  }
  const rest = await printAfterLet(
    declarations.filter(({ init }) => !isMovable(init)),
    statements,
  );

  const taken = new Set(["do", "if", "in", ...`${[...texts.values()]}${rest}`.match(/\w+/g)]);
  const spare = new Set(LETTERS.flatMap((b) => LETTERS.map((a) => a + b)).filter((name) => !taken.has(name)));
  const kept = new Map(Object.entries(stored).filter(([name, short]) => texts.has(name) && spare.delete(short)));
  const unused = [...spare];
  return {
    layout: [...kept, ...[...texts.keys()].filter((name) => !kept.has(name)).map((name) => [name, unused.shift()])],
    spare: unused,
    write(layout) {
      const short = new Map(layout);
      const marked = `(()=>{let ${layout.map(([name]) => texts.get(name)).join("")}${rest}})();`;
      return marked.replace(/\$\$(\w+)\$\$/g, (_mark, name) => short.get(name));
    },
  };
}
