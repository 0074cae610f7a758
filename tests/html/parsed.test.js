import { expect, test } from "@jest/globals";
import fc from "fast-check";
import { html } from "wirebind";
import { useBrowser } from "../support/browser.js";

const browser = useBrowser();

const PIECES = [
  ..."<>&\"'`=/\\ \t\n\r\f-!;é😀a",
  ..."</textarea> </title> </script> <!-- --> --!> ]]> <img> &lt; lt; #60; onclick= javascript: script:".split(" "),
];
const texts = fc.array(fc.constantFrom(...PIECES), { maxLength: 6 }).map((pieces) => pieces.join(""));

/** Each gives markup, and how the browser should read its last element: tag, attributes and text. */
const PLACES = [
  (t) => [html`<p>${t}</p>`, "p", {}, t],
  (t) => [html`<p>&${t}</p>`, "p", {}, `&${t}`],
  (t) => [html`<p>${html`<`}${t}</p>`, "p", {}, `<${t}`],
  (t) => [html`<pre>${""}${t}</pre>`, "pre", {}, t],
  (t) => [html`<textarea>${t}</textarea>`, "textarea", {}, t],
  (t) => [html`<title>${t}</title>`, "title", {}, t],
  (t) => [html`<p><!--${t}-->a</p>`, "p", {}, "a"],
  (t) => [html`<p a="${t}" b='${t}' c=${t} d=x${t}></p>`, "p", { a: t, b: t, c: t, d: `x${t}` }, ""],
  (t) => [html`<p ${html`a=${t}`} b="&${t}"></p>`, "p", { a: t, b: `&${t}` }, ""],
  (t) => [html`<a href="/${t}"></a>`, "a", { href: `/${t}` }, ""],
  (t) => [html`<a hx-vals='{"a":"${t}"}'></a>`, "a", { "hx-vals": JSON.stringify({ a: t }) }, ""],
  (t) => [html`<svg><title id=${t}>${t}</title></svg>`, "title", { id: t }, t],
  (t) => [html`<svg><g id=${t}/></svg>`, "g", { id: t }, ""],
];

test("the browser reads back any text as it was given, in every place", async () => {
  const cases = fc.sample(texts, { seed: 1, numRuns: 300 }).flatMap((text) => PLACES.map((place) => place(text)));
  const page = await browser.context.newPage();
  const read = await page.evaluate(
    (json) =>
      JSON.stringify(
        JSON.parse(json).map((markup) => {
          const holder = Object.assign(document.createElement("div"), { innerHTML: `${markup}<hr>` });
          const element = [...holder.querySelectorAll("*")].at(-2);
          const attributes = Object.fromEntries([...element.attributes].map(({ name, value }) => [name, value]));
          return [markup, element.localName, attributes, element.textContent];
        }),
      ),
    JSON.stringify(cases.map(([markup]) => markup)),
  );
  for (const [index, each] of JSON.parse(read).entries())
    expect(each).toEqual(cases[index].with(0, `${cases[index][0]}`));
});

test("no text makes a link run a script", async () => {
  const noise = fc.constantFrom("", "", " ", "\t", "\n", "\r", "\x01", "&Tab;");
  const urls = fc.tuple(noise, noise, noise).map(([a, b, c]) => [`${a}jAva${b}`, `script${c}:f()`]);
  const links = fc.sample(urls, { seed: 1, numRuns: 200 }).map(([a, b]) => html`<a href=${a}${html`${b}`}></a>`);
  const page = await browser.context.newPage();
  await page.setContent(`<base href="http://localhost/">${html`${links}`}`);
  const protocols = await page.$$eval("a", (all) => all.map((link) => link.protocol));
  expect(new Set(protocols)).toEqual(new Set(["about:", "http:"]));
});
