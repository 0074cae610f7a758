// Goes from content to nodes. Content that kept its identity through the patch is passed over.

import {
  attributeAt,
  type Block,
  type Content,
  ISLAND,
  MARKUP,
  type Markup,
  type Row,
  type TemplateElement,
  type View,
} from "../../../packages/protocol/view.ts";
import {
  childrenIn,
  continuesElement,
  HTML,
  isSameVariant,
  LIST,
  matchChildren,
  matchItems,
  type Shaped,
  type Shown,
  slotOf,
  sortOf,
  TEXT,
} from "../../../packages/protocol/view-match.ts";
import {
  KEY,
  load,
  morphText,
  moveAfter,
  nodesOf,
  PEERS,
  parseInside,
  parts,
  passFocus,
  ROWS,
  refreshLater,
  snapshot,
  touch,
} from "../../core.ts";
import { isComment, searchFrom, take, takeText } from "./adopt.ts";
import { markChosen, showAttributes } from "./attributes.ts";
import type { Piece } from "./piece.ts";
import { place } from "./place.ts";

type Key = Row["k"] | undefined;

const NAMESPACES: Readonly<Record<string, string>> = { svg: "2000/svg", math: "1998/Math/MathML" };

let templates: View["t"];
let numbering: View["g"];
/** The view comes from another process than the last, so its variants say nothing about what is on the page. */
let isRenumbered: boolean;
/** How many rows with keys are around what is being shown. */
let rowDepth: number;
/** For each island mark that is in use, the piece whose markup holds it. */
const holders = new WeakMap<Node, Piece>();

export function showView({ c, t, g }: View): void {
  templates = t;
  isRenumbered = g !== numbering;
  numbering = g;
  rowDepth = 0;
  const finish = passFocus();
  showIslands(parts.viewTop as Piece, c, document);
  finish();
}

/** `block` has the values for an element of its template. `key` is that of the row which the content is at the top of. */
function show(old: Piece | undefined, content: Shown, parent: Element, key?: Key, block?: Block): Piece {
  const { t, e, k, c, v } = (content ?? {}) as Shaped;
  const source = e ? block : content;
  if (old && old.showing === source) return old;
  const element = (e ? content : templates[t as number]) as TemplateElement | undefined;
  const sort = sortOf(content, element);
  const isKept =
    old?.sort === sort &&
    (element
      ? isSameElement(old, element, source as Block, key)
      : sort === TEXT
        ? hasOwnText(old)
        : isRenumbered || isSameVariant(old.variant, v));
  const piece: Piece = isKept ? old : { sort, key: k, inner: [] };
  piece.showing = source;

  if (element) showElement(piece, element, source as Block, parent, key);
  else if (sort === TEXT) showText(piece, content as string | number, parent);
  else if (sort === LIST) showList(piece, content as Content[], parent, key);
  else if (sort === HTML) showMarkup(piece, content as Markup, parent, key);
  else if (sort) {
    const outer = rowDepth;
    if (k !== undefined) rowDepth++;
    piece.variant = v;
    piece.inner[0] = show(piece.inner[0], c as Content, parent, k ?? key);
    rowDepth = outer;
  }
  return piece;
}

const attributesOf = (element: TemplateElement, block: Block) => (at: number) =>
  attributeAt(element.p + at, slotOf(element, block, at), templates);

function isSameElement({ given = {} }: Piece, element: TemplateElement, block: Block, key: Key): boolean {
  const row = key !== undefined ? "top" : rowDepth > 0 ? "inside" : undefined;
  return continuesElement(element, attributesOf(element, block), given, row);
}

/** A translator may have put something else in the place of a text. */
const hasOwnText = ({ nodes: [node, more] = [] }: Piece) => node instanceof Text && node.parentNode && !more;

function showText(piece: Piece, text: string | number, parent: Element): void {
  const isKnown = typeof text === "string";
  if (!piece.nodes) {
    const found = takeText(isKnown ? text.length : text);
    const node = found ?? new Text(isKnown ? text : "");
    if (!found) piece.fresh = node;
    // Texts that share one stand-in all have to be written again.
    if (!(node instanceof Text)) piece.showing = undefined;
    piece.nodes = node[PEERS] = [node];
  } else if (isKnown) {
    morphText(piece.nodes[0] as Text, text);
    touch(parent);
    // An option without a value attribute has its text as its value.
    if (parent.localName === "option") refreshLater(parent.closest("select") ?? parent);
  }
}

function showList(piece: Piece, items: readonly Content[], parent: Element, key: Key): void {
  const before = matchItems(piece.inner, items);
  piece.inner = items.map((item, at) => show(before[at], item, parent, key));
}

function showElement(piece: Piece, template: TemplateElement, block: Block, parent: Element, key: Key): void {
  const { e: tag, a: names } = template;
  if (!piece.nodes) {
    const found = take((node) => (node as Element).localName?.toLowerCase() === tag.toLowerCase());
    const made = found ?? create(tag, parent);
    if (key !== undefined) made[KEY] = key;
    piece.nodes = [made];
    if (!found) {
      piece.fresh = made;
      piece.given = {};
    }
  }
  const element = piece.nodes[0] as Element;
  piece.given = showAttributes(element, names, attributesOf(template, block), piece.given);
  if ("wb-ignore" in piece.given && !piece.fresh) return;

  searchFrom(element.firstChild, () => {
    const children = childrenIn(template, block);
    const before = matchChildren(piece.inner, children);
    piece.inner = children.map((child, at) => show(before[at], child, element, undefined, block));
  });
  place(piece, element);
  if (tag === "select") markChosen(element as HTMLSelectElement);
}

function create(tag: string, { namespaceURI, localName }: Element): Element {
  const own = NAMESPACES[tag];
  const isHtml = namespaceURI?.endsWith("xhtml") || /^(foreignObject|desc|title|m[ions]|mtext)$/.test(localName);
  return !own && isHtml
    ? document.createElement(tag)
    : document.createElementNS(own ? `http://www.w3.org/${own}` : namespaceURI, tag);
}

/** An `html` value stands between two comments, and is morphed there. */
function showMarkup(piece: Piece, { h: text, c: islands = [] }: Markup, parent: Element, key: Key): void {
  if (!piece.nodes) {
    // The first value needs no morphing, and the next update waits for the part that does it.
    load("morph");
    const start = take(isComment(MARKUP)) ?? new Comment(MARKUP);
    let depth = 0;
    const closes = (node: Node) => (isComment(MARKUP)(node) ? !++depth : isComment(`/${MARKUP}`)(node) && !depth--);
    const end = (start.parentNode && take(closes)) || new Comment(`/${MARKUP}`);
    if (!end.parentNode) {
      piece.fresh = new DocumentFragment();
      (piece.fresh as DocumentFragment).append(start, end);
    }
    start[ROWS] = () => {
      const nodes = [];
      for (let node: ChildNode | null = start; node !== end && node.nextSibling; ) {
        node = node.nextSibling;
        nodes.push(node);
      }
      return nodes;
    };
    piece.nodes = [start];
  }
  const start = piece.nodes[0] as ChildNode;
  const inside = () => start[ROWS]?.() ?? [];
  const end = inside().at(-1) as ChildNode;
  if (text && text !== piece.markup) {
    const model = parseInside(parent, text);
    touch(parent);
    if (piece.served && parts.morph && start.parentNode === parent) {
      piece.served = parts.morph.morphRange(start, model, piece.served);
    } else {
      for (const node of inside().slice(0, -1)) node.replaceWith();
      end.before(...model.childNodes);
      piece.served = undefined;
    }
  }
  piece.markup = text;
  if (key !== undefined) for (const node of inside()) node[KEY] ??= key;
  // Islands that are adopted cut up the text around them, and ones that the client builds are no part of the markup.
  searchFrom(text ? undefined : null, () => showIslands(piece, islands, start, end));
  // Copied now, before a hook or the user changes anything.
  piece.served ??= inside().slice(0, -1).map(snapshot);
}

/** Shows each content after its mark. The marks lie between `start` and `end`, or anywhere in a document. */
function showIslands(holder: Piece, contents: readonly Content[], start: Node, end?: Node): void {
  const islands = holder.inner;
  const walker = document.createTreeWalker(start.parentNode ?? start, NodeFilter.SHOW_COMMENT);
  const isWhole = islands.length === contents.length && islands.every(({ mark }) => mark?.isConnected);
  walker.currentNode = start;
  const nextMark = () => {
    for (let node = walker.nextNode(); node && node !== end; node = walker.nextNode()) {
      if (isComment(ISLAND)(node) && (holders.get(node) ?? holder) === holder) return node as ChildNode;
    }
    walker.currentNode = end?.previousSibling ?? walker.currentNode;
    return undefined;
  };
  for (const gone of islands.splice(contents.length))
    for (const node of gone.mark?.[ROWS]?.() ?? []) node.replaceWith();
  contents.forEach((content, at) => {
    const island = islands[at] ?? { inner: [] };
    islands[at] = island;
    const mark = isWhole ? island.mark : nextMark();
    if (!mark) return;
    if (mark !== island.mark) {
      island.mark = mark;
      holders.set(mark, holder);
      mark[ROWS] = () => island.placed?.flatMap(nodesOf) ?? [];
      moveAfter(mark, mark[ROWS]());
    }
    // New markup is still in a fragment, which has no namespace to hand down.
    const parent = mark.parentElement ?? document.body;
    searchFrom(mark.nextSibling, () => {
      island.inner[0] = show(island.inner[0], content, parent);
    });
    place(island, mark.parentNode as Element);
  });
}
