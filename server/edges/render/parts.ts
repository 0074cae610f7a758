import type { Json, JsonMap } from "../../../packages/protocol/json.ts";
import { type Path, readKeys, viewed } from "../../../packages/protocol/path.ts";

/** What changes from one rendering of the same markup to the next. */
export interface Rendering {
  /** The state, then the item of each row that is being rendered, outermost first. */
  readonly values: (Json | undefined)[];
  readonly pageId?: string;
  /** Where forms with wb-on-submit post until the client runs, and what tells this rendering from others. */
  readonly posting?: { readonly url: string; readonly nonce: string };
  /** `$form`. With null its bindings are left empty, to be filled in later. */
  readonly form?: JsonMap | null;
  /** The key of the row that is being rendered. */
  key?: Json;
  /** The hidden field of the form that is being rendered. */
  formField?: string;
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

export type FormRendering = Pick<Rendering, "posting" | "form">;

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
  if (keys[0] === "$form") {
    const steps = keys[1] === "errors" ? ["errors", keys.slice(2).join(".")] : keys.slice(1);
    return ({ form }) => (form === null ? undefined : viewed(path, readKeys(form, steps)));
  }
  const from = slot > 0 ? 1 : 0;
  return path.nots
    ? ({ values }) => viewed(path, readKeys(values[slot], keys, from))
    : ({ values }) => readKeys(values[slot], keys, from);
}
