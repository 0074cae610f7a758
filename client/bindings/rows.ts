// wb-each, and wb-if as a list of one row or none. Rows follow their template, which stays where it is.
import { ROW_COUNT, toRows } from "../../packages/protocol/bindings.ts";
import { isList, type Json } from "../../packages/protocol/json.ts";
import { parsePath, readKeys } from "../../packages/protocol/path.ts";
import { isElement, PEERS, ROW, ROWS } from "../state/marks.ts";
import { type Scope, setValue, type Value } from "../state/scope.ts";
import { bindTree, unbindTree } from "./bind.ts";
import type { Binder } from "./binder.ts";
import { detach, nodesOf, type Placed, placeRows, withRows } from "./place-rows.ts";

interface Row extends Placed {
  readonly key: Value;
  readonly scope: Scope;
}

/** A browser that translates the page puts <font> in the place of text. */
const nameOf = ({ nodeName }: Node) => (nodeName === "FONT" ? "#text" : nodeName);

const ownNames = (element: Element) => element.getAttributeNames().filter((name) => name.startsWith("wb-"));

/** Values differ from row to row, but the tag, the bindings and the first bound element inside do not. */
function isMadeFrom(node: Node, model: Node): boolean {
  if (nameOf(node) !== nameOf(model)) return false;
  if (!isElement(node) || !isElement(model)) return true;
  const names = ownNames(model);
  if (names.length > 0) return names.every((name) => node.hasAttribute(name));
  const [inner] = [...model.querySelectorAll("*")].flatMap(ownNames);
  return !inner || !!node.querySelector(`[${CSS.escape(inner)}]`);
}

// A declaration, since the table of binders may load before this module does: rows bind their content through it.
export function bindRows(
  ...[template, { kind, name, path }, parent, cleanups]: Parameters<Binder>
): ReturnType<Binder> {
  if (template[ROWS]) throw new Error("nest two templates, one for each.");
  const content = contentOf(template);
  const by = kind === "each" ? template.getAttribute("wb-by") : null;
  const byKeys = by && parsePath(by).keys;
  const keyOf = (item: Value, index: number) => (byKeys ? readKeys(item, byKeys) : index);
  let rows: Row[] = [];
  let toAdopt = Number(template.getAttribute(ROW_COUNT));

  function newRow(item: Value, index: number): Row {
    const key = keyOf(item, index);
    const scope: Scope = kind === "if" ? parent : { value: item, parent, name, list: path.keys, by, key };
    return { key, scope, nodes: [], index };
  }

  function claim(row: Row, node: ChildNode): void {
    row.nodes.push(node);
    node[ROW] = row.scope;
    if (isElement(node)) bindTree(node, row.scope);
    if (nameOf(node) === "#text") node[PEERS] = row.nodes;
  }

  function create(item: Json, index: number): Row {
    const row = newRow(item, index);
    row.fresh = document.importNode(content, true);
    for (const node of [...row.fresh.childNodes]) claim(row, node);
    return row;
  }

  /** Takes over rows that are in the markup already, by walking them alongside the template's content. */
  function adopt(items: readonly Json[], count: number): void {
    let last: ChildNode = template;
    for (let index = 0; index < count; index++) {
      const row = newRow(items[index], index);
      rows.push(row);
      for (const model of content.childNodes) {
        let node: ChildNode | null = last.nextSibling;
        // A script may have put something of its own there, before the client started.
        while (node && !isMadeFrom(node, model)) node = node.nextSibling;
        if (!node) throw new Error("the parser moved its rows. Check how the tags nest.");
        // The parser joins the text that ends one row to the text after it.
        if (node instanceof Text && node.length > (model as Text).length) node.splitText((model as Text).length);
        claim(row, node);
        last = withRows(node).at(-1) as ChildNode;
      }
    }
  }

  template[ROWS] = () => rows.flatMap(nodesOf);
  cleanups.push(() => {
    // Rows that left the page together with their template stay with it, to be adopted if it comes back.
    const strays = template[ROWS]?.().filter((node) => node.parentNode !== template.parentNode) ?? [];
    for (const node of strays) detach(node);
    if (strays.length) template.removeAttribute(ROW_COUNT);
    for (const node of rows.flatMap((row) => row.nodes)) {
      if (isElement(node)) unbindTree(node);
      node[ROW] = node[PEERS] = undefined;
    }
    template[ROWS] = undefined;
  });

  return (value) => {
    const items = toRows(kind, value);
    const count = toAdopt;
    toAdopt = 0;
    adopt(items, count);

    const unused = new Map(rows.map((row) => [row.key, row]));
    const keys = new Set<Value>();
    const next = items.map((item, index) => {
      const key = keyOf(item, index);
      const row = unused.get(key);
      keys.add(key);
      unused.delete(key);
      if (row && kind === "each") setValue(row.scope, item);
      return row ?? create(item, index);
    });
    placeRows(template.parentNode as ParentNode, template, rows, next);
    rows = next;
    if (template.getAttribute(ROW_COUNT) !== `${rows.length}`) template.setAttribute(ROW_COUNT, `${rows.length}`);

    if (keys.size < items.length || keys.has(undefined)) throw new Error(`each item needs a "${by}" of its own.`);
    if (kind === "each" && value != null && !isList(value)) throw new Error("the value is not a list.");
  };
}

/** In SVG a <template> is an ordinary element, so its children are taken out to serve as its content. */
function contentOf(template: Element & { content?: DocumentFragment }): DocumentFragment {
  if (!template.content) {
    template.content = new DocumentFragment();
    template.content.append(...template.childNodes);
  }
  return template.content;
}
