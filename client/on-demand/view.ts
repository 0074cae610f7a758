// Shows a page's views: binds the nodes of the first response, and from then on writes the values that change.

import { PAGE_DATA_ID } from "../../packages/protocol/frames.ts";
import { SEND_VIEW, VIEW_KEY, type View } from "../../packages/protocol/view.ts";
import { callAndWait, load, type Origin, own, parts, readPageData } from "../core.ts";
import { adoption } from "./view/adopt.ts";
import type { Piece } from "./view/piece.ts";
import { registerView } from "./view/register.ts";
import { showIslands, templates } from "./view/show.ts";

const ADOPTED = "wb-adopted";

let top: Piece = { inner: [] };
let current: Origin | undefined;

function show({ c, t }: View): void {
  templates.byId = t;
  showIslands(top, c, document);
}

registerView((value, origin) => {
  if (origin !== current) {
    current = origin;
    // Patches have come first only if this part once failed to load.
    const first = document.querySelector("[wb-status=connecting]")
      ? value
      : own(readPageData(document)?.state, VIEW_KEY);
    if (!first || (first as View).s) top = { inner: [] };
    if ((first as View | undefined)?.s && !adopt(first as View, origin)) return;
  }
  if (value) show(value as View);
});

/** False for a copy of a page that was live, as htmx keeps for Back. Its HTML has moved on, and it is about to restart. */
function adopt(view: View, { page, resumed }: Origin): boolean {
  const data = document.getElementById(PAGE_DATA_ID);
  if (data?.hasAttribute(ADOPTED)) return false;
  data?.setAttribute(ADOPTED, "");
  adoption.isOn = true;
  adoption.hasMissed = false;
  try {
    show(view);
  } finally {
    adoption.isOn = false;
  }
  if (resumed || adoption.hasMissed) callAndWait(SEND_VIEW, { value: resumed ? page : undefined }).catch(() => {});
  return true;
}

parts.viewTop = () => top;
parts.beforeFrame = (frame) => {
  // Rows may be about to move: a list is put together anew, or a whole view has come.
  if (/\["~",|"\$view":(\[|\{"c":\[)/.test(frame)) load("lists");
  if (frame.includes('"h":')) load("morph");
};
