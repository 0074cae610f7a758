import { passFocus } from "../../core.ts";

/** A node that is moved may lose the focus, and the selection in its text. Call the result to put them back. */
export function keepFocus(): () => void {
  const focused = document.activeElement as HTMLElement | null;
  const selection = getSelection() as Selection;
  const { anchorNode, anchorOffset, focusNode, focusOffset } = selection;
  const pass = passFocus();
  return () => {
    pass();
    if (focused?.isConnected && focused !== document.activeElement) focused.focus({ preventScroll: true });
    if (!isShownText(anchorNode) || !isShownText(focusNode)) return;
    if (selection.anchorNode === anchorNode && selection.focusNode === focusNode) return;
    const [from, to] = [Math.min(anchorOffset, anchorNode.length), Math.min(focusOffset, focusNode.length)];
    selection.setBaseAndExtent(anchorNode, from, focusNode, to);
  };
}

const isShownText = (node: Node | null): node is Text => node instanceof Text && node.isConnected;
