// Finds the nodes of the first response, in order, past whatever a script has put among them.
import { ROW } from "../../core.ts";

/** Where the search goes on. It is undefined while nodes are made rather than found. */
let cursor: ChildNode | null | undefined;
/** Something was not there, so its values have to come from the server. */
let hasMissed: boolean;

/** Runs `show` on the nodes that are there, and says whether it missed any. */
export function adopting(show: () => void): boolean {
  cursor = null;
  hasMissed = false;
  show();
  cursor = undefined;
  return hasMissed;
}

/** While `show` runs, the search starts at `first`. With undefined, `show` makes its own nodes. */
export function searchFrom(first: typeof cursor, show: () => void): void {
  const outer = cursor;
  if (cursor !== undefined) cursor = first;
  show();
  cursor = outer;
}

export function take(matches: (node: ChildNode) => boolean): ChildNode | undefined {
  if (cursor === undefined) return undefined;
  for (let node = cursor; node; node = node.nextSibling) {
    // The rows of a template, such as a form's messages, are no part of the view.
    if (node[ROW] || !matches(node)) continue;
    cursor = node.nextSibling;
    return node;
  }
  hasMissed = true;
  return undefined;
}

/** The parser joins neighbouring texts, and cuts a very long one. A translator puts one <font> in the place of them all. */
export function takeText(length: number): ChildNode | undefined {
  const text = take((node) => node instanceof Text || node.nodeName === "FONT");
  if (text instanceof Text) {
    while (text.length < length && text.nextSibling instanceof Text) {
      text.data += text.nextSibling.data;
      text.nextSibling.remove();
    }
    if (text.length > length) text.splitText(length);
    cursor = text.nextSibling;
  } else if (text) cursor = text;
  if (text && (text as Text).length !== length) hasMissed = true;
  return text;
}

export const isComment = (text: string) => (node: Node) => node instanceof Comment && node.data === text;
