// Where nodes wait while they are off the page. They stay connected, so they keep their bindings and their hooks.
import { moveAfter } from "../../core.ts";

const shelf = Object.assign(document.createElement("div"), { hidden: true });
/** In a closed shadow root no selector finds them. */
const drawer = shelf.appendChild(document.createElement("div")).attachShadow({ mode: "closed" });

/** With no anchor, the nodes go first in `parent`. */
export function place(nodes: readonly ChildNode[], parent: ParentNode, anchor?: ChildNode): void {
  // Chromium's renderer crashes when moveBefore takes the focus into a shadow root, so those are removed and inserted.
  for (const node of nodes) if (node.getRootNode() !== parent.getRootNode()) node.replaceWith();
  moveAfter(anchor, nodes, parent);
}

/** Nodes that need not be `unfindable` also keep their focus, their animations and the pages in their frames. */
export function shelve(nodes: readonly ChildNode[], unfindable: boolean): void {
  if (!shelf.isConnected) document.documentElement.append(shelf);
  place(nodes, unfindable ? drawer : shelf);
}

/** By way of the document, since the client unbinds only what it sees leave. */
export function discard(nodes: readonly ChildNode[]): void {
  for (const node of nodes) shelf.appendChild(node).replaceWith();
}

export function clearShelf(): void {
  discard([...drawer.childNodes]);
  shelf.remove();
}
