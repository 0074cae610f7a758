// The nesting that a view refuses, against what Chromium's parser does.
import { expect, test } from "@jest/globals";
import { contentRule } from "../../dist/server/features/jsx/attributes.js";
import { Nesting } from "../../dist/server/features/jsx/nesting.js";
import { VOID } from "../../dist/server/values/html/scan.js";
import { useBrowser } from "../support/browser.js";

const browser = useBrowser();
const names = (text) => text.split(/\s+/);

const TAGS = names(`a abbr address annotation-xml applet area article aside audio b base basefont bdi bdo bgsound big
  blockquote body br button canvas caption center cite code col colgroup data datalist dd del desc details dfn dialog dir
  div dl dt em embed fieldset figcaption figure font footer foreignObject form frame frameset g h1 h2 h3 h4 h5 h6 head
  header hgroup hr html i iframe image img input ins kbd keygen label legend li link listing main map mark marquee math menu
  meta meter mi mn mo mrow ms mtext my-tag nav nobr noembed noframes noscript object ol optgroup option output p param picture
  plaintext pre progress q rb rp rt rtc ruby s samp script search section select slot small source span strike strong style
  sub summary sup svg table tbody td template textarea tfoot th thead time title tr track tt u ul var video wbr xmp`);
/** Tags that the parser remembers while others are open inside them, and the start tags that then look back. */
const OUTER = names("a button dd form h1 li math nobr optgroup option p ruby select svg");
const INNER = names("a button div dt form h2 hr input li nobr optgroup option rt rtc select span");
const TABLE = ["table", "tbody", "tr"];
/** What has to be open for a tag to be possible, or to have its meaning. */
const AROUND = {
  ...Object.fromEntries(names("caption colgroup tbody thead tfoot").map((tag) => [tag, ["table"]])),
  ...Object.fromEntries(names("desc foreignObject g").map((tag) => [tag, ["svg"]])),
  ...Object.fromEntries(names("annotation-xml mi mn mo mrow ms mtext").map((tag) => [tag, ["math"]])),
  tr: TABLE.slice(0, 2),
  td: TABLE,
  th: TABLE,
};

const reach = (tag) => [...(AROUND[tag] ?? []), tag];
const PARENTS = TAGS.filter((tag) => !VOID.has(tag) && !contentRule(tag));

function accepts(chain) {
  try {
    return chain.reduce((nesting, tag) => nesting.enter(tag), Nesting.BODY);
  } catch {
    return undefined;
  }
}

/** Runs in the page. For each parent chain and child: whether the parser gives that tree, and closes it in order. */
function parseAll([parents, children, voids]) {
  const { body } = new DOMParser().parseFromString("<!doctype html>", "text/html");
  const isKept = (chain) => {
    body.innerHTML = chain.reduceRight(
      (inner, tag) => `<${tag}>${voids.includes(tag) ? "" : `${inner}</${tag}>`}<!---->`,
      chain.at(-1) === "form" ? "<!---->" : "",
    );
    let parent = body;
    // In a table a form stays, but is emptied.
    return (
      chain.every((tag) => {
        const { childNodes } = parent;
        parent = childNodes[0];
        const isInOwnLanguage = !/^(svg|math)$/.test(tag) || parent?.namespaceURI?.toLowerCase().includes(tag);
        return childNodes.length === 2 && parent.localName?.toLowerCase() === tag.toLowerCase() && isInOwnLanguage;
      }) &&
      (chain.at(-1) !== "form" || parent.hasChildNodes())
    );
  };
  return parents.map((chain) => children.map((tag) => Number(isKept([...chain, tag]))).join(""));
}

/** The chains on which the two disagree. */
async function compare(chains, children) {
  const parents = chains.filter(accepts);
  const page = await browser.context.newPage();
  const verdicts = await page.evaluate(parseAll, [parents, children, [...VOID]]);
  return parents.flatMap((chain, at) =>
    children.flatMap((tag, index) => {
      const isKept = verdicts[at][index] === "1";
      // Only lately has Chromium kept such things in a <select>, and other browsers still rearrange them.
      if (isKept && chain.includes("select")) return [];
      return isKept === !!accepts([...chain, tag]) ? [] : `${isKept ? "refused" : "let through"}: ${chain} ${tag}`;
    }),
  );
}

test("a tag is refused in another just where the parser would not leave it there", async () => {
  expect(await compare([[], ...PARENTS.map(reach)], TAGS)).toEqual([]);
});

test("and so with a third between them", async () => {
  const chains = OUTER.flatMap((outer) => PARENTS.map((middle) => [...reach(outer), ...reach(middle)]));
  expect(await compare(chains, INNER)).toEqual([]);
});
