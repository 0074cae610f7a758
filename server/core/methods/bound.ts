import { bigintAsText, toJson } from "../../values/to-json.ts";
import type { AnyMethod } from "./method.ts";

/** The cell whose view is running, if one is. What that view writes belongs to it, wherever it is shown. */
export const writing: { cell: object | undefined } = { cell: undefined };

/** A method with its `args`, or on its way into a component. */
export class Bound<Method extends AnyMethod = AnyMethod> {
  readonly method: Method;
  /** The args, as JSON. */
  readonly json: string | undefined;
  readonly writer: object | undefined;

  constructor(method: Method, json: string | undefined, writer: object | undefined) {
    this.method = method;
    this.json = json;
    this.writer = writer;
  }

  /** The same method with other args. */
  with(args: unknown): Bound<Method> {
    return bind(this.method, args, this.writer);
  }
}

export function bind<Method extends AnyMethod>(
  method: Method,
  args: unknown,
  writer: object | undefined,
): Bound<Method> {
  if (!method.args) {
    throw new TypeError(
      `${method}.with(...) needs a schema to check what comes back. Give the method the option "args".`,
    );
  }
  const json = toJson(args, `${method}.with: args`, bigintAsText);
  return new Bound(method, json, writer);
}
