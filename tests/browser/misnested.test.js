import fc from "fast-check";
import { definePage, raw } from "wirebind";
import { expectText, useBrowser } from "../support/browser.js";
import { startSite } from "../support/inline-site.js";

const browser = useBrowser();
const SEED = Number(process.env.SEED ?? 1);
const RUNS = Number(process.env.RUNS ?? 300);
const STATE = { n: "\n<7>", on: true, off: false, list: ["a", "b"], block: "<p>old</p>", inline: "<i>x</i> y" };

const TAGS = `div div p p span span b i a ul li li dl dd dt h1 h2 pre button form table tbody tr td td caption colgroup
  select option optgroup svg g foreignObject math mi ruby rt label x-y`.split(/\s+/);
const tag = fc.constantFrom(...TAGS);
const binding = fc.constantFrom(
  'wb-text="n"',
  'wb-text="n"',
  'wb-html="block"',
  'wb-html="inline"',
  'wb-attr-title="n"',
);
const piece = fc.oneof(
  { weight: 5, arbitrary: tag.map((name) => `<${name}>`) },
  { weight: 4, arbitrary: tag.map((name) => `</${name}>`) },
  { weight: 1, arbitrary: tag.map((name) => `<${name}/>`) },
  { weight: 4, arbitrary: fc.tuple(tag, binding, fc.constantFrom("", "", "/")).map(([a, b, c]) => `<${a} ${b}${c}>`) },
  {
    weight: 3,
    arbitrary: fc.constantFrom("text", " ", "\n", "a &amp", "1 < 2", "<!-- > -->", "<br>", "</br>", "<hr>"),
  },
  fc.constantFrom("<input>", "<col>", "</body>x", "<textarea><b></textarea>", "<style>a>b{}</style>", "<![CDATA[>x]]>"),
  {
    weight: 3,
    arbitrary: fc.constantFrom(
      ...['wb-if="on"', 'wb-if="off"', 'wb-each="row in list"'].map((rows) => `<template ${rows}>`),
      ...Array(3).fill("</template>"),
    ),
  },
);

/** Serves each of `markups` at /case/INDEX. */
function startCases(markups, options = {}) {
  const live = (render) => definePage({ initialState: STATE, render });
  const pages = {
    index: live(() => raw("")),
    "case/[at]": live((_data, _paths, ctx) => raw(markups[ctx.params.at])),
  };
  return startSite({ pages: { ...pages, ...options } });
}

/** In the browser: what each pair of documents shows once the client has bound it, and the second before that too. */
async function compare(pairs) {
  function describe(node, skipsHtml) {
    if (!(node instanceof Element)) return node instanceof Text ? node.data : "";
    if (node.localName === "template" || node.localName === "script") return "";
    const children = skipsHtml && node.hasAttribute("wb-html") ? [] : [...node.childNodes];
    const content = children.map((child) => describe(child, skipsHtml)).join("");
    // The server adds these around a template of rows, as the manual says.
    if (node.matches("tbody, colgroup") && node.attributes.length === 0) return content;
    return `<${node.nodeName} ${node.getAttribute("title")}>${content}</>`;
  }
  function place(markup) {
    const { body } = new DOMParser().parseFromString(markup, "text/html");
    const section = document.body.appendChild(document.createElement("section"));
    const hasData = !!body.querySelector("body > script[type='application/json']");
    section.append(...body.childNodes);
    return { section, hasData, unbound: describe(section, true) };
  }
  const placed = pairs.map((pair) => pair.map(place));
  const faulty = new Set();
  document.addEventListener("wb:error", ({ detail }) => faulty.add(detail.element?.closest("section")));
  await new Promise((resolve) => setTimeout(resolve));
  return placed.map(([built, served]) => [
    {
      hasData: served.hasData,
      first: served.unbound,
      bound: describe(served.section),
      isFaulty: faulty.has(served.section),
    },
    { hasData: true, first: describe(built.section, true), bound: describe(built.section), isFaulty: false },
  ]);
}

/** Returns the markups that the server refused. */
async function expectAgreement(markups) {
  const { url, logs } = await startCases(markups);
  const served = [];
  const refused = [];
  for (const [at, markup] of markups.entries()) {
    const response = await fetch(`${url}/case/${at}`);
    const text = await response.text();
    if (response.ok) served.push([`<!doctype html><body>${markup}</body></html>`, text]);
    else refused.push(markup);
  }
  expect(logs.map(({ text }) => text)).toEqual(
    refused.map(() => expect.stringMatching(/<\w+.*(cannot|inside)|inside <\w/)),
  );
  const results = await (await browser.open(url)).evaluate(compare, served);
  for (const [at, [actual, expected]] of results.entries())
    expect([served[at][0], actual]).toEqual([served[at][0], expected]);
  return refused;
}

test("with omitted, stray and self-closed tags, the page is what Chromium builds and binds, or the tag is named", async () => {
  const template = fc.array(piece, { minLength: 2, maxLength: 14, size: "max" }).map((pieces) => pieces.join(""));
  const refused = await expectAgreement(fc.sample(fc.noBias(template), { seed: SEED, numRuns: RUNS }));
  expect(refused.length).toBeLessThan(RUNS / 10);
});

test("markup that a browser mends is served as the browser mends it", async () => {
  const markups = [
    '<ul><li><p wb-text="n"><li>two</ul>',
    '<div><span wb-text="n"/></div><p>after</p>',
    '<b wb-text="n"></b><div><table><tr><td>x</td></tr></div>',
    '<p><span wb-html="block"></span></p>',
    '<p><b wb-text="n">one<p>two',
    '<table><b wb-text="n"></b><tr><td wb-text="n"><td>two</table>',
    '<select><button><b wb-text="n"></b></button><option><i wb-text="n"></i><option>two</select>',
    '<script type="text/plain"><!--<script></script><b wb-text="n">--></script><i wb-text="n"></i>',
    '<svg><foreignObject><p wb-text="n"/></foreignObject></svg>',
    '<form><table></form></table><p wb-text="n">',
    '<form wb-text="n"><span></form><i>inside</i>',
    '<select><i><b wb-text="n"><input>',
    '<math><template wb-each="row in list"><template wb-if="on"><div>',
    '<div></body></html><p wb-text="n">',
    '<p><template wb-if="off"><div></div></template>',
  ];
  expect(await expectAgreement(markups)).toEqual([]);
});

test.each([
  ['<p><template wb-if="on"><div></div></template>', "hold <div>, which cannot stand there inside <p>"],
  ['<table><tbody><template wb-if="on"><td></template></table>', "hold <td>"],
  ['<table wb-text="n"></table>', '<table wb-text="n"> cannot hold text'],
  ['<textarea wb-value="n"/><p>after', "ends inside <textarea>"],
  ["<p><!-- open", 'ends inside "<!-- open'],
])("%s is refused", async (markup, reason) => {
  const { url, logs } = await startCases([markup]);
  expect((await fetch(`${url}/case/0`)).status).toBe(500);
  expect(logs[0].text).toContain(reason);
});

test("comments before the doctype leave one document", async () => {
  const _layout = (content) =>
    raw(
      `<?xml version="1.0"?><!-- <a> --><!doctype html><html><head><title>T</title></head><body>${content}</body></html>`,
    );
  const { url } = await startCases(['<p wb-text="list.0"></p>'], { _layout });
  const page = await browser.open(`${url}/case/0`);
  await expectText(page, "head > title, body > p", ["T", "a"]);
  expect(await page.evaluate(() => document.compatMode)).toBe("CSS1Compat");
});

test("bindings and forms in <noscript> are filled for browsers that show it", async () => {
  const { url } = await startCases(['<noscript><form method="post"><p wb-text="list.0"></form></noscript><p>after']);
  const text = await (await fetch(`${url}/case/0`)).text();
  expect(text).toMatch(/<p wb-text="list.0">a<\/p><input type="hidden" name="_page"[^>]*><\/form><\/noscript><p>after/);
});
