import type { Json } from "../../../packages/protocol/json.ts";
import { type Path, readKeys, viewed } from "../../../packages/protocol/path.ts";

/** What changes from one rendering of the same markup to the next. */
export interface Rendering {
  /** The state, then the item of each row that is being rendered, outermost first. */
  readonly values: (Json | undefined)[];
  readonly pageId?: string;
  /** Markup for the start of the head and for the end of the body. */
  readonly head?: string;
  readonly tail?: string;
  /** The bound value of the <select> that is being rendered. */
  selected?: Json;
  /** The value of the `wb-html` that is being rendered. Undefined when it is left to the client. */
  html?: string;
  /** How deep `wb-html` is nested in `wb-html`. */
  depth: number;
}

export type Render<Result = string> = (rendering: Rendering) => Result;
export type Part = string | Render;

export function joinParts(parts: readonly Part[]): Render {
  const texts = [""];
  const renders: Render[] = [];
  for (const part of parts) {
    if (typeof part === "string") texts[texts.length - 1] += part;
    else {
      renders.push(part);
      texts.push("");
    }
  }
  return (rendering) => {
    let text = texts[0] as string;
    for (let index = 0; index < renders.length; index++) {
      text += (renders[index] as Render)(rendering) + texts[index + 1];
    }
    return text;
  };
}

/** `variables` are the row variables in scope, outermost first. */
export function readerOf(path: Path, variables: readonly string[]): Render<Json | undefined> {
  const { keys } = path;
  const slot = variables.lastIndexOf(keys[0]) + 1;
  const from = slot > 0 ? 1 : 0;
  return path.nots
    ? ({ values }) => viewed(path, readKeys(values[slot], keys, from))
    : ({ values }) => readKeys(values[slot], keys, from);
}
