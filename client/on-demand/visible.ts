// Fires "visible" at an element that has wb-on-visible or wb-do-visible, each time it comes into view.
import { isElement, parts } from "../core.ts";

const ATTRIBUTES = ["wb-on-visible", "wb-do-visible"];
const WATCHED = ATTRIBUTES.map((name) => `[${name}]`).join();

const inView = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    if (isIntersecting && target.isConnected) target.dispatchEvent(new Event("visible"));
  }
});

/** Observing an element again does nothing, so a row that only moves does not fire again. */
function review(element: Element): void {
  if (element.isConnected && element.matches(WATCHED)) inView.observe(element);
  else inView.unobserve(element);
}

function reviewTree(node: Node): void {
  if (isElement(node)) for (const element of [node, ...node.querySelectorAll(WATCHED)]) review(element);
}

new MutationObserver((records) => {
  for (const { target, attributeName, addedNodes, removedNodes } of records) {
    if (attributeName) review(target as Element);
    for (const node of [...removedNodes, ...addedNodes]) reviewTree(node);
  }
}).observe(document, { childList: true, subtree: true, attributeFilter: ATTRIBUTES });
reviewTree(document.documentElement);

parts.visible = true;
