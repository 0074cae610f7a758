import fc from "fast-check";

const text = fc.constantFrom("", "a", " b c ", "<i>&amp;\"'", "\nline\n", "</script><!--", "é😀", "javascript:f()");
const choice = fc.constantFrom("a", "b", "c");
const fields = {
  text,
  choice,
  on: fc.boolean(),
  number: fc.integer({ min: 1, max: 9 }),
  any: fc.oneof(text, fc.constantFrom(null, true, false, 0, ["a"], { a: "<" })),
  chosen: fc.subarray(["a", "b", "c"]),
  markup: fc.constantFrom("", "\nx", "<b>a</b> b", "<p>a<p>b", "<b>open", "</div>x", "<!-- open"),
};
const listOf = (more) =>
  fc.uniqueArray(fc.record({ id: fc.nat(4), ...fields, ...more }), { selector: (item) => item.id, maxLength: 3 });
export const states = fc.record({ ...fields, list: listOf({ list: listOf({}) }) });

const LEAVES = [
  () => "text &amp; ",
  () => "<!-- note -->",
  (v) => `<span wb-text="${v}.any">old</span>`,
  (v) => `<b wb-text="!${v}.on"></b>`,
  (v) => `<pre wb-text="${v}.text"></pre>`,
  (v) => `<div wb-html="${v}.markup"></div>`,
  (v) => `<p wb-html="${v}.markup"></p>`,
  (v) => `<pre wb-html="${v}.markup"></pre>`,
  (v) => `<a title=old wb-attr-title="${v}.any" wb-attr-href="${v}.text" wb-attr-aria-busy="${v}.on"></a>`,
  (v) => `<i class="a b" wb-class-a="${v}.on" wb-class-z="!${v}.any"></i>`,
  (v) => `<i wb-class-a="${v}.on" wb-attr-class="${v}.choice"></i>`,
  (v) => `<input wb-model="${v}.text"><input type=number wb-value="${v}.number">`,
  (v) => `<input type=checkbox checked wb-model="${v}.on"><input type=checkbox value=b wb-model="${v}.chosen">`,
  (v) => `<input type=radio value=a wb-model="${v}.choice">`,
  (v) => `<input wb-attr-type="kind" wb-model="${v}.on">`,
  (v) => `<textarea wb-model="${v}.text">old</textarea>`,
  (v) => `<progress max=9 wb-value="${v}.number"></progress><output wb-value="${v}.text"></output>`,
  (v) => `<select wb-model="${v}.choice"><option selected>a<option> b <option value=c>C</select>`,
  (v) => `<select multiple wb-model="${v}.chosen"><optgroup><option>a</option><option>b</option></optgroup></select>`,
  (v) => `<div wb-ignore><b wb-text="${v}.text">kept</b></div>`,
];

/** Random markup whose paths start at `top`. `pick(n)` gives a number below n. */
export function randomTemplate(pick, top) {
  const oneOf = (list) => list[pick(list.length)];

  function rows(variables, depth, inside) {
    const owner = pick(Math.min(variables.length, 2));
    if (pick(2)) return `<template wb-if="${oneOf(["", "!"])}${oneOf(variables)}.on">${inside(variables)}</template>`;
    const name = `row${depth}`;
    const by = oneOf(["", ' wb-by="id"']);
    return `<template wb-each="${name} in ${variables[owner]}.list"${by}>${inside([...variables, name])}</template>`;
  }

  function flow(variables, depth) {
    const below = (inner) => flow(inner, depth + 1);
    const here = (inside) => rows(variables, depth, inside);
    const branches = [
      () => here(below),
      () => here(below),
      () => `<div>${below(variables)}</div>`,
      () => `<ul>${here((inner) => `<li>${below(inner)}`)} <li>last</ul>`,
      () => `<ul>${here((inner) => `<li wb-text="${oneOf(inner)}.text">`)} </ul>`,
      () => `<table><tbody>${here((inner) => ` <tr><td>${below(inner)}</td></tr> `)}</tbody></table>`,
      () => `<table><tr>${here((inner) => `<td wb-text="${oneOf(inner)}.any"></td>`)}</tr></table>`,
      () =>
        `<select multiple wb-value="${top}.chosen">${here((inner) => `<option wb-text="${oneOf(inner)}.choice"></option>`)}</select>`,
      () =>
        `<svg>${here((inner) => `<circle wb-attr-pathLength="${oneOf(inner)}.number"/> <text wb-text="${oneOf(inner)}.text"/>`)}</svg>`,
    ];
    const node = () => (depth < 3 && pick(2) ? oneOf(branches)() : oneOf(LEAVES)(oneOf(variables)));
    return Array.from({ length: 1 + pick(3) }, node).join("");
  }
  return flow([top], 0);
}
