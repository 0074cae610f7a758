// A button that is replaced by another, as Play is by Pause, would leave a keyboard user at the top of the page.
import { KEY } from "../state/marks.ts";

/** What the user was typing must not go on in a field that means something else. */
const isField = (element: Element) =>
  (element as HTMLElement).isContentEditable ||
  element.matches("select,textarea,[wb-model],input:not([type=button],[type=submit],[type=reset],[type=image])") ||
  !!element.shadowRoot?.querySelector("input,select,textarea");

function stepTo(node: Element) {
  let index = 0;
  for (let each = node.previousElementSibling; each; each = each.previousElementSibling) index++;
  return { node, index, neighbours: [node.previousElementSibling, node.nextElementSibling] };
}

/** Call it before a change, and its result afterwards. The focus goes to whatever has taken its element's place. */
export function passFocus(): () => void {
  const focused = document.activeElement;
  if (!focused || focused === document.body || isField(focused)) return () => {};
  const way: ReturnType<typeof stepTo>[] = [];
  for (let node: Element | null = focused; node; node = node.parentElement) way.unshift(stepTo(node));
  return () => {
    if (focused.isConnected || document.activeElement !== document.body) return;
    let heir: Element | undefined;
    for (const { node, index, neighbours } of way) {
      heir = node.isConnected ? node : heir?.children[index];
      // A neighbour that has moved up, or a row with another key, is no replacement.
      if (heir?.localName !== node.localName || neighbours.includes(heir) || heir[KEY] !== node[KEY]) return;
    }
    if (heir && !isField(heir)) (heir as HTMLElement).focus({ preventScroll: true });
  };
}
