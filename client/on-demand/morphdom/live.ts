// Runs morphdom on the page, and keeps it off what belongs to the user and to bindings.
import createMorphdom from "morphdom/factory.js";
import { hookNames, isField, isMarked, morphText, touch, typingOf } from "../../core.ts";
import { morphAttributes } from "../morph/attributes.ts";
import { OPAQUE } from "../morph/names.ts";
import { keepValue } from "../morph/values.ts";
import { keysOf } from "./keys.ts";
import { insert, withGentleMoves } from "./moves.ts";
import { isRow, setRowsAside } from "./rows.ts";

const morphdom = createMorphdom((live, next) => {
  if (!live.hasAttributes() && !next.hasAttributes()) return;
  for (const name of live.getAttributeNames()) {
    if (!next.hasAttribute(name) && outlastsMarkup(live, name))
      next.setAttribute(name, live.getAttribute(name) as string);
  }
  morphAttributes(live, live, next);
});

function outlastsMarkup(live: Element, name: string): boolean | undefined {
  if (name === "open") return live.matches("details,dialog");
  if (name === "aria-busy") return live.getAttributeNames().some((each) => each.startsWith("wb-on-"));
  return name === "aria-invalid" && isMarked(live);
}

/** With `isContent`, the children of `target` are morphed even if they are a binding's or a widget's. */
export function morphLive(target: Element, model: Element, isContent: boolean): void {
  const keys = keysOf(target, model);
  const parents = new Set([...keys.keys()].flatMap((node) => (node.isConnected && node.parentElement) || []));
  const finishers = [setRowsAside(keys)];
  let isOpaque = false;

  withGentleMoves(parents, () =>
    morphdom(target, model, {
      getNodeKey: (node) => keys.get(node),
      addChild: insert,
      onBeforeNodeDiscarded: (node) => !isRow(node),
      onBeforeElUpdated(live, next) {
        if (hookNames.has(live) && !live.isEqualNode(next)) touch(live);
        if (isField(live)) finishers.push(keepValue(live, live, next));
        // Asked now, while the element has its old attributes.
        isOpaque = live.matches(OPAQUE) && next.matches(OPAQUE) && !(isContent && live === target);
        return true;
      },
      onBeforeElChildrenUpdated: (live, next) => !isOpaque && prepareChildren(live, next),
    }),
  );
  for (const finish of finishers) finish();
}

/** Says whether morphdom may go on to the children. */
function prepareChildren(live: Element, next: Element): boolean {
  if (next.hasAttribute("contenteditable") && typingOf(live).editedAt > 0) return false;
  // After the children of these, morphdom would overwrite what the user has typed or chosen.
  if (live.matches("input,textarea,option")) {
    if (live.innerHTML !== next.innerHTML) live.replaceChildren(...next.childNodes);
    return false;
  }
  const [text, nextText] = [live.firstChild, next.firstChild];
  if (text instanceof Text && nextText instanceof Text) morphText(text, nextText.data);
  return true;
}
