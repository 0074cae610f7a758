// Where the rows of a long list are on the screen, and putting one back there.
import { CURSOR, EDGE, PARKED, type Side } from "../../../packages/protocol/long-list.ts";

export const rowsOf = (root: Element) => [...root.querySelectorAll(`:scope>[role=list]>:not([${PARKED}])`)];
export const edgeOf = (root: Element, side: Side) => root.querySelector<HTMLElement>(`:scope>[${EDGE}=${side}]`);
export const nameOf = (row: Element | undefined) => row?.getAttribute(CURSOR) ?? null;
export const boxOf = (element: Element) => element.getBoundingClientRect();

/** What scrolls the list, and the part of the window that it shows. */
export interface Port {
  readonly scroller: Element;
  readonly top: number;
  readonly bottom: number;
}

export function portOf(root: Element): Port {
  const html = document.documentElement;
  // The body's overflow is the window's, unless <html> has its own.
  const last = getComputedStyle(html).overflowY === "visible" ? document.body : html;
  for (let at = root.parentElement; at && at !== last; at = at.parentElement) {
    if (at.scrollHeight <= at.clientHeight || !/auto|scroll/.test(getComputedStyle(at).overflowY)) continue;
    const top = boxOf(at).top + at.clientTop;
    return { scroller: at, top, bottom: top + at.clientHeight };
  }
  return { scroller: document.scrollingElement ?? html, top: 0, bottom: innerHeight };
}

/** Even a scroll by nothing would end one that is gliding. */
export function scrollDown({ scroller }: Port, top: number): void {
  if (Math.abs(top) >= 0.5) scroller.scrollBy({ top, behavior: "instant" });
}

/**
 * Scrolls `row` to `top`. Where too few rows are loaded for that, the edges are padded until the list covers `area`, so
 * that the missing rows come in where they belong.
 */
export function putRow(root: Element, row: Element, top: number, area: { top: number; bottom: number }): void {
  const shift = top - boxOf(row).top;
  const box = boxOf(root);
  pad(edgeOf(root, "before"), "paddingTop", box.top + shift - area.top);
  pad(edgeOf(root, "after"), "paddingBottom", area.bottom - box.bottom - shift);
  scrollDown(portOf(root), boxOf(row).top - top);
}

/** What has been added to each edge's own padding. */
const padded = new WeakMap<Element, number>();

function pad(edge: HTMLElement | null, side: "paddingTop" | "paddingBottom", lacking: number): void {
  if (!edge || (lacking < 1 && !edge.style[side])) return;
  const added = padded.get(edge) ?? 0;
  const own = Number.parseFloat(getComputedStyle(edge)[side]) - added;
  const wanted = added + lacking < 1 ? 0 : added + lacking;
  padded.set(edge, wanted);
  edge.style[side] = wanted ? `${own + wanted}px` : "";
}

/** Whether nothing of the list lies above the port. */
export const isAtStart = (root: Element, port: Port) => !edgeOf(root, "before") && boxOf(root).top > port.top - 1;

/** Notes where the rows are. Gives what puts them back after a change, by the row nearest the view that is left. */
export function holdRows(root: Element): () => void {
  const port = portOf(root);
  const box = boxOf(root);
  const wasAtStart = isAtStart(root, port);
  const rows = rowsOf(root).map((row) => ({ row, was: boxOf(row) }));
  const above = rows.filter(({ was }) => was.bottom <= port.top).reverse();
  const candidates = [...rows.slice(above.length), ...above];
  return () => {
    // At the start, new first rows are meant to be seen.
    if (box.top >= port.bottom || (wasAtStart && !edgeOf(root, "before"))) return;
    const anchor = candidates.find(({ row }) => row.isConnected && !row.hasAttribute(PARKED));
    if (!anchor) return;
    const now = portOf(root);
    const moved = now.scroller === port.scroller ? now.top - port.top : 0;
    const area = { top: Math.max(box.top, port.top) + moved, bottom: Math.min(box.bottom, port.bottom) + moved };
    putRow(root, anchor.row, anchor.was.top + moved, area);
  };
}
