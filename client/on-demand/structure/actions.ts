// The DOM actions that add and replace nodes or loop over them, and the ways to find nodes that only those tend to need.
import {
  actingElement,
  findAll,
  findNode,
  isElement,
  parseInside,
  runAction,
  type Structure,
  touch,
} from "../../core.ts";

/** Not `children`, which a form's field of that name would hide. */
const childrenOf = (parent: Node) => [...parent.childNodes].filter(isElement);

function evaluate(xpath: string): Node[] {
  const result = document.evaluate(xpath, actingElement.node, null, XPathResult.ORDERED_NODE_SNAPSHOT_TYPE);
  return Array.from({ length: result.snapshotLength }, (_, index) => result.snapshotItem(index) as Node);
}

export const structure: Structure = {
  addChild(_document, { parent: parentTree, child: childTree, position }, current) {
    const parent = findNode(parentTree, current) as Element;
    const child = findNode(childTree, current, parent);
    const siblings = () => childrenOf(parent).filter((sibling) => sibling !== child);
    const before = typeof position === "number" ? siblings().at(position) : undefined;
    touch(child.parentElement);
    touch(parent);
    const isFirst = position === "start" || (position as number) < 0;
    parent.insertBefore(child, before ?? (isFirst ? parent.firstChild : null));
  },

  replaceNode: (target, { replacement }, current) =>
    target.replaceWith(findNode(replacement, current, target.parentNode)),

  forEach(_document, { target, callback }, current) {
    for (const node of findAll(target, current)) runAction(callback, node);
  },

  findNode(tree, parent) {
    if (tree.node === "xpath") return evaluate(tree.of)[0];
    const fragment = new DocumentFragment();
    fragment.append(...parseInside(isElement(parent) ? parent : document.body, tree.of).childNodes);
    // With no parent it is being used as a target, which must be one element.
    return parent ? fragment : fragment.firstElementChild;
  },

  findAll: (tree, current) => (tree.all === "children" ? childrenOf(findNode(tree.of, current)) : evaluate(tree.of)),
};
