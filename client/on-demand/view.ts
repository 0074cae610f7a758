// Shows a page's views: binds the nodes of the first response, and from then on writes the values that change.

import { PAGE_DATA_ID } from "../../packages/protocol/frames.ts";
import { SEND_VIEW, STAND_IN, VIEW_KEY, type View } from "../../packages/protocol/view.ts";
import { callAndWait, guard, type Origin, originOf, parts, root, settle } from "../core.ts";
import { adopting } from "./view/adopt.ts";
import { markedKey } from "./view/key.ts";
import { restoreOrder } from "./view/restore-order.ts";
import { showView } from "./view/show.ts";

const ADOPTED = "wb-adopted";

let current: Origin | undefined;

const viewIn = (state: unknown) => (state as { [VIEW_KEY]?: View } | null | undefined)?.[VIEW_KEY];

/** Runs after each change of the state, and when a session starts. */
function follow(): void {
  const view = viewIn(root.value);
  if (current !== originOf()) {
    current = originOf();
    const first = viewIn(current.state);
    // A restart brings a view without its HTML, for the nodes that are here to show.
    if (!first || first.s) parts.viewTop = { inner: [] };
    if (first?.s) {
      const data = document.getElementById(PAGE_DATA_ID);
      // A copy of a page that was live, as htmx keeps for Back. Its HTML has moved on, and it is about to restart.
      if (data?.hasAttribute(ADOPTED)) return;
      data?.setAttribute(ADOPTED, "");
      adopt(first, current);
    }
  }
  if (view) showView(view);
}

function adopt(view: View, { page, resumed }: Origin): void {
  for (const each of document.querySelectorAll(`[${STAND_IN}]`)) {
    each.replaceWith(new Comment(each.getAttribute(STAND_IN) as string));
  }
  const hasMissed = adopting(() => guard("bad_binding", "view", undefined, () => showView(view)));
  if (hasMissed || resumed) callAndWait(SEND_VIEW, { value: resumed ? page : undefined }).catch(() => {});
}

parts.viewTop = { inner: [] };
parts.view = {
  show: () => guard("bad_binding", "view", undefined, follow),
  keyOf: markedKey,
  restoreOrder: () => parts.viewTop && restoreOrder(parts.viewTop),
};
parts.view.show();
settle();
