import type { Binding } from "../../packages/protocol/bindings.ts";
import type { Scope, Value } from "../state/scope.ts";

/** Sets up one binding and returns the function that shows a value. It may add its own clean-up to `cleanups`. */
export type Binder = (
  element: Element,
  binding: Binding,
  scope: Scope,
  cleanups: (() => void)[],
) => (value: Value) => void;
