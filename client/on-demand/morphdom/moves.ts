/** Unlike insertBefore, moveBefore keeps focus, a composition, frames and scroll positions. */
export function insert(parent: Element, node: Node, before: Node | null = null): void {
  const move = (node.isConnected && parent.isConnected && parent.moveBefore) || Node.prototype.insertBefore;
  move.call(parent, node, before);
}

/** morphdom has no option for how it moves a node forwards, so while `run` lasts these parents hide the DOM's method. */
export function withGentleMoves(parents: ReadonlySet<Element>, run: () => void): void {
  for (const parent of parents) {
    const value = (node: Node, before: Node | null) => insert(parent, node, before);
    Reflect.defineProperty(parent, "insertBefore", { value, configurable: true });
  }
  try {
    run();
  } finally {
    for (const parent of parents) Reflect.deleteProperty(parent, "insertBefore");
  }
}
