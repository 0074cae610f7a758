import { touch } from "../bindings/hooks.ts";
import { childrenOf, findNode } from "./nodes.ts";
import type { Runner } from "./runner.ts";

export const addChild: Runner<"addChild"> = (
  _document,
  { parent: parentTree, child: childTree, position },
  current,
) => {
  const parent = findNode(parentTree, current) as Element;
  const child = findNode(childTree, current, parent);
  const before =
    typeof position === "number"
      ? childrenOf(parent)
          .filter((sibling) => sibling !== child)
          .at(position)
      : undefined;
  touch(child.parentElement);
  touch(parent);
  const isFirst = position === "start" || (position as number) < 0;
  parent.insertBefore(child, before ?? (isFirst ? parent.firstChild : null));
};

export const replaceNode: Runner<"replaceNode"> = (target, { replacement }, current) =>
  target.replaceWith(findNode(replacement, current, target.parentNode));
