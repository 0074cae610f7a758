import { isElement, isField, mayWrite, morphText, passFocus, ROW, touch, typingOf, withRows } from "../../core.ts";
import { morphAttributes } from "./attributes.ts";
import { childrenOf } from "./children.ts";
import { createMatcher } from "./match.ts";
import { OPAQUE } from "./names.ts";
import { areInPlace, type Child, dropStandIns, placeChildren } from "./place.ts";
import { adopt, islandAt, link, linkAll, liveOf, type Served } from "./served.ts";
import { keepValue } from "./values.ts";

/**
 * Applies to the children of `region` the difference between its last markup and `model`, and nothing else. Returns
 * what to give as `served` next time. With `range`, the region is only what lies between those two children.
 */
export function morph(
  region: Element,
  model: Element,
  served?: Served,
  range?: readonly [start: ChildNode, end: ChildNode],
): Served {
  const focused = document.activeElement as HTMLElement | null;
  const oldTop = adopt(region, served);
  const { olds, kept, isUnchanged, matchSiblings } = createMatcher(oldTop, model);
  const dropped: ChildNode[] = [];
  const reused: [old: ChildNode, next: ChildNode][] = [];
  const finishers = [passFocus()];

  /** `old` is absent for an element that is new and still empty. */
  function morphChildren(live: Element, old: Element | undefined, next: Element): void {
    const before = childrenOf(old);
    const after = childrenOf(next);
    matchSiblings(before, after);
    let places: Map<Node, number> | undefined;
    const placeOf = (match: Node) => {
      places ??= new Map(before.map((node, index) => [node, index]));
      return places.get(match);
    };

    const children = after.map((node, index) => {
      const match = olds.get(node);
      const isChanged = !isUnchanged(node);
      // Below an element that comes whole there is nothing left to do.
      const isWhole = match ? !isChanged : !holdsMatch(node);
      const liveNode = match ? liveOf(match) : (node.cloneNode(isWhole) as ChildNode);
      if (!match && isWhole) linkAll(node, liveNode);
      else if (match && isWhole) reused.push([match, node]);
      else link(node, liveNode);
      const was = match && (match === before[index] ? index : placeOf(match));
      return { node: liveNode, was, isChanged, isWhole, match, source: node };
    });
    if (children.length !== before.length || !areInPlace(live, children)) arrange(live, before, children);

    for (const { node, isWhole, match, source } of children) {
      if (isWhole) continue;
      if (!isElement(source)) morphText(node as CharacterData, source.nodeValue ?? "");
      else if (match) morphElement(node as Element, match as Element, source);
      else morphChildren(node as Element, undefined, source);
    }
  }

  /** Adds, moves and drops the children of `live`, which were `before` in the old markup. */
  function arrange(live: Element, before: readonly ChildNode[], children: readonly Child[]): void {
    const shown = before.map(liveOf);
    const outdated = new Set<Node>(shown);
    const known = new Set(outdated);
    for (const { node, isChanged } of children) {
      if (!isChanged) outdated.delete(node);
      known.add(node);
    }
    const [start, end] = (live === region && range) || [];
    const siblings = start ? withRows(start).slice(1) : childrenOf(live);
    // An island's nodes belong to its view.
    for (const node of siblings.flatMap(islandAt)) known.add(node);
    const isForeign = (node: Node) => !known.has(node) && !node[ROW] && node !== end;
    dropStandIns(live, shown, outdated, isForeign, start);
    dropForerunners(siblings.filter(isForeign), children);
    // Removed last, since something inside may have a place elsewhere.
    dropped.push(...before.filter((node) => !kept.has(node)).map(liveOf));
    placeChildren(live, children, start);
  }

  const holdsMatch = (node: Node): boolean => [...node.childNodes].some((each) => olds.has(each) || holdsMatch(each));

  function morphElement(live: Element, old: Element, next: Element): void {
    if (isField(live)) finishers.push(keepValue(live, old, next));
    morphAttributes(live, old, next);
    touch(live);
    const isEdited = next.hasAttribute("contenteditable") && typingOf(live).editedAt > 0;
    if (!isEdited && !old.matches(OPAQUE)) morphChildren(live, old, next);
    // Edited content follows the markup by the same rule as a control's value.
    else if (!next.matches(OPAQUE) && (!isEdited || (old.innerHTML !== next.innerHTML && mayWrite(live)))) {
      live.replaceChildren();
      morphChildren(live, undefined, next);
    }
  }

  morphChildren(region, oldTop, model);
  for (const node of dropped) node.replaceWith();
  for (const finish of finishers) finish();
  // Old markup is linked to the page already, so keeping what reads the same spares a walk through it.
  for (const [old, next] of reused) next.replaceWith(old);
  if (focused?.isConnected && focused !== document.activeElement) focused.focus({ preventScroll: true });
  return [[], [model]];
}

/** A script's text gives way to new text from the server, and its element to one with the same id. */
function dropForerunners(foreign: readonly ChildNode[], children: readonly Child[]): void {
  if (foreign.length === 0) return;
  const nameOf = (node: Node) => (isElement(node) ? node.getAttribute("id") : node.nodeValue?.trim() && node.nodeType);
  const arriving = new Set(children.filter(({ isChanged }) => isChanged).map(({ node }) => nameOf(node)));
  for (const node of foreign) if (nameOf(node) && arriving.has(nameOf(node))) node.replaceWith();
}
