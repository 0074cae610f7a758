// Says what is wrong with a path that leads nowhere.
import type { BindingKind } from "../../packages/protocol/bindings.ts";
import { findMissingKey } from "../../packages/protocol/missing-key.ts";
import type { Value } from "../core.ts";
import { parts, report } from "../core.ts";

function explainPath(
  element: Element,
  subject: string,
  kind: BindingKind,
  start: Value,
  keys: readonly string[],
  isState: boolean,
): void {
  const problem = findMissingKey(kind, start, keys, isState);
  if (problem) report({ code: "unknown_path", message: `${subject}: ${problem}`, element });
}

parts.explain = { explainPath };
