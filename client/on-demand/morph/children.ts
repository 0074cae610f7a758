/** Quicker than iterating over `childNodes`. */
export function childrenOf(parent: Node | undefined): ChildNode[] {
  const children = [];
  for (let node = parent?.firstChild; node; node = node.nextSibling) children.push(node);
  return children;
}
