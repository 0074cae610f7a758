// Goes from content to nodes. Content that kept its identity through the patch is passed over.
import { isList, type Json } from "../../../packages/protocol/json.ts";
import {
  attributeAt,
  type Block,
  type Content,
  ISLAND,
  MARKUP,
  type Markup,
  type Named,
  type Row,
  type TemplateElement,
  type View,
} from "../../../packages/protocol/view.ts";
import {
  KEY,
  load,
  moveAfter,
  nodesOf,
  PEERS,
  parseInside,
  parts,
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
type Shown = Content | TemplateElement;
type Shaped = Partial<Block & Row & Named & Markup & TemplateElement>;

const NAMESPACES: Readonly<Record<string, string>> = { svg: "2000/svg", math: "1998/Math/MathML" };

let templates: View["t"];
/** For each island mark that is in use, the piece whose markup holds it. */
const holders = new WeakMap<Node, Piece>();

export function showView({ c, t }: View): void {
  templates = t;
  showIslands(parts.viewTop as Piece, c, document);
}

/** `block` has the values for an element of its template. `key` is that of the row which the content is at the top of. */
function show(old: Piece | undefined, content: Shown, parent: Element, key?: Key, block?: Block): Piece {
  const { t, e, k, n, c, h } = (content ?? {}) as Shaped;
  const source = e ? block : content;
  if (old && old.showing === source) return old;
  const element = (e ? content : templates[t as number]) as TemplateElement | undefined;
  const kind = typeof content !== "object" ? "#" : isList(content) ? "[" : h === undefined ? content && `<${n}` : "<";
  const id = element?.e ?? kind;
  const piece: Piece = old?.id === id && (id !== "#" || hasOwnText(old)) ? old : { id, inner: [] };
  piece.showing = source;

  if (element) showElement(piece, element, source as Block, parent, key);
  else if (id === "#") showText(piece, content as string | number, parent);
  else if (id === "[") showList(piece, content as Content[], parent, key);
  else if (id === "<") showMarkup(piece, content as Markup, parent, key);
  else if (id) piece.inner[0] = show(piece.inner[0], c as Content, parent, k ?? key);
  return piece;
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
    (piece.nodes[0] as Text).data = text;
    touch(parent);
    // An option without a value attribute has its text as its value.
    if (parent.localName === "option") refreshLater(parent.closest("select") ?? parent);
  }
}

function showList(piece: Piece, items: readonly Content[], parent: Element, key: Key): void {
  const before = piece.inner;
  let rows: Map<unknown, Piece> | undefined;
  piece.inner = items.map((item, at) => {
    let old = before[at];
    const k = (item as Shaped | null)?.k;
    if (k !== (old?.showing as Shaped | null | undefined)?.k) {
      rows ??= new Map(before.map((each) => [(each.showing as Shaped | null)?.k, each]));
      old = k === undefined ? undefined : rows.get(k);
    }
    return show(old, item, parent, key);
  });
}

function showElement(
  piece: Piece,
  { e: tag, p: first, a: names, s: slots }: TemplateElement,
  block: Block,
  parent: Element,
  key: Key,
): void {
  const slot = (at: number) => (first + at in block ? block[first + at] : slots[at]) as Json;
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
  piece.given = showAttributes(element, names, (at) => attributeAt(first + at, slot(at), templates), piece.given);
  if ("wb-ignore" in piece.given && !piece.fresh) return;

  searchFrom(element.firstChild, () => {
    piece.inner = slots
      .slice(names.length)
      .map((_slot, at) => show(piece.inner[at], slot(names.length + at) as Shown, element, undefined, block));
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
