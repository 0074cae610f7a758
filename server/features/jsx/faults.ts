// Mistakes in a view, and where in the source they were made. Only JSX that was compiled for development knows that.
import { isAbsolute, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { messageOf } from "../../platform/errors.ts";
import type { JsxElement, Source } from "./element.ts";
import type { Nesting } from "./nesting.ts";
import { childrenOf, isInline, Shape } from "./shape.ts";

/** Those that have yet to name an element. An error from the app's own code has its stack for that. */
const unlocated = new WeakSet<object>();

export function toLocate<Fault extends Error>(fault: Fault): Fault {
  unlocated.add(fault);
  return fault;
}

/** A fault passes each element around it on its way out, and takes the place of the first that knows its own. */
export function located(error: unknown, source: Source | undefined): unknown {
  if (!source?.fileName || !unlocated.has(error as object)) return error;
  const { fileName, lineNumber, columnNumber } = source;
  const path = fileName.startsWith("file:") ? fileURLToPath(fileName) : fileName;
  const file = isAbsolute(path) ? relative(process.cwd(), path) : path;
  const { constructor: Kind, message } = error as Error;
  const place = `${lineNumber}:${columnNumber ?? 1}`;
  const fault = new (Kind as ErrorConstructor)(`${message} (${file}:${place})`);
  // The frames of the renderer would tell the app's author nothing, and this one has the overlay show the element.
  fault.stack = `${fault.name}: ${fault.message}\n    at ${path}:${place}`;
  return fault;
}

/** A shape is checked as a whole, so this finds the element in it that the `problem` is about. */
export function culpritIn(element: JsxElement, nesting: Nesting, problem: string): JsxElement {
  let inside = nesting;
  try {
    inside = nesting.enter(element.type as string);
  } catch (error) {
    if (messageOf(error) === problem) return element;
  }
  for (const child of childrenOf(element).filter(isInline)) {
    try {
      Shape.of(child).nestingsIn(inside);
    } catch (error) {
      if (messageOf(error) === problem) return culpritIn(child, inside, problem);
    }
  }
  return element;
}
