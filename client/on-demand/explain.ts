// Says what is wrong with a path that leads nowhere.
import { findMissingKey } from "../../packages/protocol/missing-key.ts";
import { parts, report } from "../core.ts";

parts.explain = {
  explainPath(element, subject, kind, start, keys, isState) {
    const problem = findMissingKey(kind, start, keys, isState);
    if (problem) report({ code: "unknown_path", message: `${subject}: ${problem}`, element });
  },
};
