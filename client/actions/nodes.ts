import type { CollectionTree, NodeTree } from "../../packages/protocol/actions.ts";
import { parseInside } from "../base/parse.ts";
import { MissingTarget } from "../base/report.ts";
import { isElement } from "../state/marks.ts";

/** The element whose attribute holds the running actions. XPath and `dom.closest` start from it. */
export const actingElement: { node: Node } = { node: document };

/** `current` is the node of the innermost forEach. New markup is parsed as `parent` would parse it. */
export function findNode(tree: NodeTree, current: Node | undefined, parent?: Node | null): Node {
  let found: Node | null | undefined;
  if (tree.node === "placeholder") found = current;
  else if (tree.node === "id") found = document.getElementById(tree.of);
  else if (tree.node === "xpath") [found] = evaluate(tree.of);
  else if (tree.node === "self") found = actingElement.node;
  else if (tree.node === "closest") found = (actingElement.node as Element).closest(tree.of);
  else if (tree.node === "fromString") {
    const fragment = new DocumentFragment();
    fragment.append(...parseInside(isElement(parent) ? parent : document.body, tree.of).childNodes);
    // With no parent it is being used as a target, which must be one element.
    found = parent ? fragment : fragment.firstElementChild;
  } else found = findAll(tree.of as CollectionTree, current).at(tree.node === "first" ? 0 : -1);
  if (!found) throw new MissingTarget(`nothing matches ${JSON.stringify(tree)}.`);
  return found;
}

export function findAll(tree: CollectionTree, current: Node | undefined): Node[] {
  if (tree.all === "children") return childrenOf(findNode(tree.of, current));
  return tree.all === "query" ? [...document.querySelectorAll(tree.of)] : evaluate(tree.of);
}

/** Not `children`, which a form's field of that name would hide. */
export const childrenOf = (parent: Node) => [...parent.childNodes].filter(isElement);

function evaluate(xpath: string): Node[] {
  const result = document.evaluate(xpath, actingElement.node, null, XPathResult.ORDERED_NODE_ITERATOR_TYPE);
  const nodes = [];
  for (let node = result.iterateNext(); node; node = result.iterateNext()) nodes.push(node);
  return nodes;
}
