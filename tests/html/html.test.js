import { expect, test } from "@jest/globals";
import { defineMethod, html, raw } from "wirebind";

const TEXT = `<b a='1'>"&`;
const ESCAPED = "&lt;b a=&#39;1&#39;&gt;&quot;&amp;";

test.each([
  [html`<p>${TEXT}</p>`, `<p>${ESCAPED}</p>`],
  [html`${[0, null, false, undefined, html`<i></i>`, raw("<b>"), ["<"]]}`, "0<i></i><b>&lt;"],
  [html`${defineMethod("save", () => {})}`, "save"],
  [html`<a title=${TEXT} id='${TEXT}'>`, `<a title="${ESCAPED}" id='${ESCAPED}'>`],
  [html`<circle r=${5}/>`, '<circle r="5"/>'],
  [html`<input disabled="${false}" aria-busy="${false}">`, '<input  aria-busy="false">'],
  [html`<a class="${["a", false, "b"]}" data-x="${{ a: 1 }}">`, '<a class="a b" data-x="{&quot;a&quot;:1}">'],
  [html`<input ${"checked"} ${html`title=${"a b"}`}>`, '<input checked  title="a b" >'],
  [html`${html`1 <`}${"img src=x "}<br>`, "1 &lt;img src=x <br>"],
  [html`<a href="?a&${"lt;"}">&${"lt;"}</a>`, '<a href="?a&amp;lt;">&amp;lt;</a>'],
  [html`<a hx-vals='{"a":"${'","b'}","n":${1}}'>`, String.raw`<a hx-vals='{"a":"\&quot;,\&quot;b","n":1}'>`],
  [html`<script>f(${1}, ${raw("a<b")})</script>`, "<script>f(1, a<b)</script>"],
  [html`<iframe srcdoc="${html`<p>${"<"}`}"></iframe>`, '<iframe srcdoc="&lt;p&gt;&amp;lt;"></iframe>'],
  [html`<img src="data:image/png;base64,${"AA"}">`, '<img src="data:image/png;base64,AA">'],
  [html`<b style="color: ${"rgb(1, 2, 3)"}">`, '<b style="color: rgb(1, 2, 3)">'],
])("%s", (markup, expected) => expect(String(markup)).toBe(expected));

test.each([
  html`<a href="${" JaVa\tscript:f()"}">`,
  html`<a href=${"data:text/html,x"}>`,
  html`<a href="java${"script"}:${"f()"}">`,
  html`<a href="&#32;${"javascript:f()"}">`,
  html`<a href="${html`${"java\rscript:f()"}`}">`,
  html`<a ${html`href="${"javascript:f()"}"`}>`,
  html`<form action="${"javascript:f()"}">`,
  html`<svg><a xlink:href="${"javascript:f()"}"/></svg>`,
  html`<svg><animate values="${"a;javascript:f()"}"/></svg>`,
  html`<a hx-vals="${"js:f()"}">`,
])("a script URL leads nowhere: %s", (markup) => expect(String(markup)).toContain('="about:invalid"'));

test.each([
  ["inside <script>", () => html`<script>${"a"}</script>`],
  ["inside <script>", () => html`<svg><script>${html`${"a"}`}</script></svg>`],
  ["inside <style>", () => html`<style>${"a"}</style>`],
  ["in onclick=", () => html`<a onClick="f('${"a"}')">`],
  ["in onclick=", () => html`<a ${html`onclick="${"a"}"`}>`],
  ["in hx-on:click=", () => html`<a hx-on:click="${"a"}">`],
  ["in href=", () => html`<a href="javascript:f(${"a"})">`],
  ["in srcdoc=", () => html`<iframe srcdoc="${"a"}"></iframe>`],
  ["that holds ;", () => html`<a style="color: ${"red; top: 0"}">`],
  ["that holds url(", () => html`<a style="background: ${"url(/a)"}">`],
  ["between the attributes", () => html`<a ${"onclick=f()"}>`],
  ["name of an attribute", () => html`<a data-${"a"}="1">`],
  ["name of a tag", () => html`<${"a"}>`],
  ["ends inside a tag", () => html`<a title="${"a"}`],
  ["Await it first", () => html`${Promise.resolve()}`],
  ["no text to show", () => html`${{}}`],
  ["template tag", () => html("<b>")],
  ["raw takes a string", () => raw(1)],
])("throws with the reason: %s", (reason, build) => expect(build).toThrow(reason));
