// Keeps the focus and the scroll positions while guesses come off the page and go back on. Each function here notes
// how things are, and returns the way to restore that.
import { isElement } from "../../core.ts";

/** Unless something else has the focus by then. An element that has gone hands it to the one that has its id. */
export function noteFocus(): () => void {
  const element = document.activeElement;
  return () => {
    if (!element || element === document.body || document.activeElement !== document.body) return;
    const heir = element.isConnected ? element : document.getElementById(element.getAttribute("id") ?? "");
    (heir as HTMLElement | null)?.focus({ preventScroll: true });
  };
}

/** An element that is removed and inserted again has scrolled to its start. */
export const noteScrollInside = (nodes: readonly Node[]) =>
  noteScroll(nodes.filter(isElement).flatMap((node) => [node, ...node.querySelectorAll("*")]));

/** A list that is measured while it lacks a guessed row scrolls back from its end. */
export function noteScrollAround(nodes: readonly Node[]): () => void {
  const around = new Set<Element>();
  for (const node of nodes) for (let at = node.parentElement; at; at = at.parentElement) around.add(at);
  return noteScroll([...around].filter((each) => each.scrollHeight - each.scrollTop < 2 * each.clientHeight));
}

function noteScroll(elements: readonly Element[]): () => void {
  const noted = elements
    .filter((each) => each.scrollTop || each.scrollLeft)
    .map((each) => [each, each.scrollTop, each.scrollLeft, each.scrollHeight] as const);
  return () => {
    for (const [element, top, left, height] of noted) {
      const hasSlipped = element.scrollTop < top || (left && !element.scrollLeft);
      if (hasSlipped && element.scrollHeight >= height) element.scrollTo({ top, left, behavior: "instant" });
    }
  };
}
