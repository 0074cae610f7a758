// The passes after esbuild's. Each choice here was measured by the gzipped size of client.js.
import { minify } from "terser";
import { LAYOUTS, prepareLayout, SHORT_NAMES } from "./client-layout.js";

/** For a script that has a stored layout. A part exports nothing, so it can be wrapped in a function as client.js is. */
export async function layOut(name, source) {
  const wrapped = name === "client.js" ? source : `(()=>{${source}})();`;
  return prepareLayout(await compress(wrapped, { module: false, mangle: false }), LAYOUTS[name]);
}

export async function shrink(name, source) {
  if (!LAYOUTS[name]) return compress(source, { module: true, mangle: SHORT_NAMES });
  const { layout, write } = await layOut(name, source);
  return name === "client.js" ? write(layout) : asModule(write(layout));
}

/** A module is strict and has a scope of its own. And it takes the core's exports in fewer bytes by one pattern. */
function asModule(script) {
  const body = /^\(\(\)=>\{(.*)\}\)\(\);$/s.exec(script)[1];
  return body.replace(/\b(\w+)=window\[[^\]]+\]((?:,\w+=\1\[\d+\])+)(?=[,;])/, (whole, core, taken) => {
    const names = [];
    for (const [, name, index] of taken.matchAll(/(\w+)=\w+\[(\d+)\]/g)) names[index] = name;
    return `${whole.slice(0, -taken.length)},[${names}]=${core}`;
  });
}

async function compress(source, { module, mangle }) {
  const options = {
    ecma: 2022,
    module,
    // `unsafe` only takes the built-in objects to be the standard ones.
    compress: { passes: 2, unsafe: !module, unsafe_arrows: true, pure_getters: true, keep_fargs: false },
  };
  // Functions that are used once are inlined first, which terser does best while they are declarations.
  const ast = await parse((await minify(source, { ...options, mangle: false })).code, module);
  declareAsArrows(ast);
  if (!module) addUpTemplates(ast);
  return (await minify(ast, { ...options, parse: { spidermonkey: true }, mangle })).code;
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

/** Turns each template literal into a sum of strings, so that the script has one kind of quote. */
function addUpTemplates(node) {
  if (node.type === "TaggedTemplateExpression") return;
  for (const child of Object.values(node)) if (child && typeof child === "object") addUpTemplates(child);
  if (node.type !== "TemplateLiteral") return;
  const terms = node.quasis.flatMap(({ value }, at) => [
    ...(at > 0 ? [node.expressions[at - 1]] : []),
    ...(at === 0 || value.cooked ? [{ type: "Literal", value: value.cooked }] : []),
  ]);
  Object.assign(
    node,
    terms.reduce((left, right) => ({ type: "BinaryExpression", operator: "+", left, right })),
  );
}

const canBeArrow = (node) =>
  node.type === "FunctionDeclaration" &&
  !node.generator &&
  !/"ThisExpression"|"name":"arguments"/.test(JSON.stringify(node));
