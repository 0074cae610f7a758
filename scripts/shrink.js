// The passes after esbuild's. Each choice here was measured by the gzipped size of client.js.
import { minify } from "terser";

/** Fewer letters make longer names, but gzip spends fewer bits on each. */
const LETTERS = "etnorialscdufmhpbgwvy";

const nameAt = (index) =>
  LETTERS[index % LETTERS.length] + (index < LETTERS.length ? "" : nameAt(Math.floor(index / LETTERS.length) - 1));

export async function shrink(source, module) {
  const options = {
    ecma: 2022,
    module,
    compress: { passes: 2, unsafe_arrows: true, pure_getters: true, keep_fargs: false },
  };
  // Functions that are used once are inlined first, which terser does best while they are declarations.
  const ast = await parse((await minify(source, { ...options, mangle: false })).code, module);
  declareAsArrows(ast);
  const { code } = await minify(ast, {
    ...options,
    parse: { spidermonkey: true },
    mangle: { nth_identifier: { get: nameAt } },
  });
  return code;
}

async function parse(code, module) {
  const format = { spidermonkey: true, code: false };
  return (await minify(code, { module, compress: false, mangle: false, format })).ast;
}

/** Turns each `function f() {}` in a function's body into `let f = () => {}` at its top, where hoisting has it. */
function declareAsArrows(node) {
  for (const child of Object.values(node)) if (child && typeof child === "object") declareAsArrows(child);
  const statements = /Function/.test(node.type) && node.body.body;
  const functions = Array.isArray(statements) ? statements.filter(canBeArrow) : [];
  if (functions.length === 0) return;
  const declarations = functions.map(({ id, ...rest }) => ({
    type: "VariableDeclarator",
    id,
    init: { ...rest, type: "ArrowFunctionExpression" },
  }));
  node.body.body = [
    { type: "VariableDeclaration", kind: "let", declarations },
    ...statements.filter((statement) => !functions.includes(statement)),
  ];
}

const canBeArrow = (node) =>
  node.type === "FunctionDeclaration" &&
  !node.generator &&
  !/"ThisExpression"|"name":"arguments"/.test(JSON.stringify(node));
