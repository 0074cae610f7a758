import type { CollectionTree, NodeTree } from "../../packages/protocol/actions.ts";
import { parts } from "../base/parts.ts";
import { MissingTarget } from "../base/report.ts";

/** The element whose attribute holds the running actions. XPath and `dom.closest` start from it. */
export const actingElement: { node: Node } = { node: document };

/** `current` is the node of the innermost forEach. New markup is parsed as `parent` would parse it. */
export function findNode(tree: NodeTree, current: Node | undefined, parent?: Node | null): Node {
  let found: Node | null | undefined;
  if (tree.node === "placeholder") found = current;
  else if (tree.node === "id") found = document.getElementById(tree.of);
  else if (tree.node === "self") found = actingElement.node;
  else if (tree.node === "closest") found = (actingElement.node as Element).closest(tree.of);
  else if (typeof tree.of === "string") found = parts.structure?.findNode(tree as never, parent);
  else found = findAll(tree.of, current).at(tree.node === "first" ? 0 : -1);
  if (!found) throw new MissingTarget(`nothing matches ${JSON.stringify(tree)}.`);
  return found;
}

export function findAll(tree: CollectionTree, current: Node | undefined): Node[] {
  return tree.all === "query"
    ? [...document.querySelectorAll(tree.of)]
    : (parts.structure?.findAll(tree, current) ?? []);
}
