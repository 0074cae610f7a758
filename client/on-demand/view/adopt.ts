// Finds the nodes of the first response, in order, past whatever a script has put among them.

export const adoption: {
  isOn: boolean;
  /** Something was not there, so its values have to come from the server. */
  hasMissed?: boolean;
  /** Where the search goes on. */
  cursor?: ChildNode | null;
} = { isOn: false };

export function take(matches: (node: ChildNode) => boolean): ChildNode | undefined {
  if (!adoption.isOn) return undefined;
  for (let node = adoption.cursor; node; node = node.nextSibling) {
    if (!matches(node)) continue;
    adoption.cursor = node.nextSibling;
    return node;
  }
  adoption.hasMissed = true;
  return undefined;
}

/** The parser joins neighbouring texts, and cuts a very long one. */
export function takeText(length: number): Text | undefined {
  const text = take((node) => node instanceof Text) as Text | undefined;
  if (!text) return undefined;
  while (text.length < length && text.nextSibling instanceof Text) {
    text.appendData(text.nextSibling.data);
    text.nextSibling.remove();
  }
  if (text.length > length) text.splitText(length);
  adoption.hasMissed ||= text.length < length;
  adoption.cursor = text.nextSibling;
  return text;
}

export const isComment = (text: string) => (node: Node) => node instanceof Comment && node.data === text;
