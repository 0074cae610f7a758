import { textEnds } from "../../packages/protocol/text-ends.ts";

/** Replaces only the part that differs, since setting `data` would drop a selection in the rest. */
export function morphText(live: CharacterData, next: string): void {
  const { data } = live;
  if (data === next) return;
  const [start, end] = textEnds(data, next);
  live.replaceData(start, data.length - start - end, next.slice(start, next.length - end));
}

/** Gives an element this text as its only content. */
export function setText(element: Element, text: string): void {
  const node = element.firstChild;
  if (node instanceof Text && !node.nextSibling) morphText(node, text);
  else element.textContent = text;
}
