// Fires "visible" at an element that has wb-on-visible or wb-do-visible, each time it comes into view.
import { followChanges } from "../bindings/settle.ts";
import { isElement } from "../state/marks.ts";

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

/** Starts when a page first names the event. */
export function fireVisible(): void {
  followChanges((records) => {
    for (const { target, attributeName, addedNodes, removedNodes } of records) {
      if (ATTRIBUTES.includes(attributeName as string)) review(target as Element);
      for (const node of [...removedNodes, ...addedNodes]) reviewTree(node);
    }
  });
  reviewTree(document.documentElement);
}
