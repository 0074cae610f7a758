// What the client notes on DOM nodes. Symbols keep it out of everyone's way, and are quicker than a WeakMap per row.
import type { Scope, Value } from "./scope.ts";
import { root } from "./scope.ts";

/** On the top-level nodes of a row: the row's scope. */
export const ROW = Symbol();
/** On an element that a view has given a key: that key. */
export const KEY = Symbol();
/** On a bound template: lists the nodes of its rows. */
export const ROWS = Symbol();
/** On the bare text of a row, and on what stands in for it: the list of the row's nodes. */
export const PEERS = Symbol();
/** On an element that has been bound. */
export const BOUND = Symbol();

/** On a form, or an element that names one: its `$form` scope. */
export const FORM = Symbol();

declare global {
  interface Node {
    [ROW]?: Scope | undefined;
    [KEY]?: Value;
    [PEERS]?: ChildNode[] | undefined;
    [FORM]?: Scope | undefined;
    [ROWS]?: (() => ChildNode[]) | undefined;
    [BOUND]?: { readonly signature: string; readonly cleanups: (() => void)[] } | undefined;
  }
}

export function scopeOf(node: Node | null): Scope {
  return node ? (node[FORM] ?? node[ROW] ?? scopeOf(node.parentNode)) : root;
}

export const isElement = (value: unknown): value is Element => value instanceof Element;
