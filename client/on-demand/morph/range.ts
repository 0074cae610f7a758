import { parseInside, type RangeSnapshot, withRows } from "../../core.ts";
import { morph } from "./morph.ts";
import type { Served } from "./served.ts";

/** Morphs an `html` value of a view, which stands between two comments and may have siblings. */
export function morphRange(start: ChildNode, model: Element, served: RangeSnapshot): RangeSnapshot {
  const parent = start.parentNode as Element;
  const whole = "whole" in served ? served.whole : underOneParent(parent, served);
  return { whole: morph(parent, model, whole, [start, withRows(start).at(-1) as ChildNode]) };
}

function underOneParent(parent: Element, snapshots: readonly Served[]): Served {
  const top = parseInside(parent, "");
  for (const [, [copy]] of snapshots) top.appendChild(copy as Node);
  return [
    [parent, ...snapshots.flatMap(([live]) => live)],
    [top, ...snapshots.flatMap(([, copies]) => copies)],
  ];
}
