declare const valueType: unique symbol;

/** A path that leads to such a value. */
export interface Path<Value> {
  readonly [valueType]: Value;
}

/** Any object but a path. */
export type NoPath = object & { readonly [valueType]?: never };

/** A path into the state. It prints as text, and has a member for each key below it. */
export type Paths<Value> = Path<Value> & Below<NonNullable<Value>>;

type Below<Value> = [Value] extends [readonly (infer Item)[]]
  ? { readonly length: Paths<number>; readonly [index: number]: Paths<Item> }
  : [Value] extends [string]
    ? { readonly length: Paths<number> }
    : [Value] extends [Date]
      ? unknown
      : [Value] extends [object]
        ? { readonly [Key in keyof Value]-?: Paths<Value[Key]> }
        : unknown;

class StatePath {}

export const isPath = (value: unknown): value is object => value instanceof StatePath;

export function pathTo(text: string): unknown {
  return new Proxy(new StatePath(), {
    get(_target, key) {
      if (typeof key === "string") return pathTo(text ? `${text}.${key}` : key);
      return key === Symbol.toPrimitive ? () => text : undefined;
    },
  });
}

/** The `$` of a page. */
export const statePaths = pathTo("");

/**
 * Names the row variable of a `wb-each`, with paths checked against the list's items.
 *
 * @example
 * const todo = rowOf($.todos, "todo");
 * html`<template wb-each="${todo} in ${$.todos}"><li wb-text="${todo.text}"></li></template>`
 */
export function rowOf<Item>(_list: Path<readonly Item[] | null | undefined>, name: string): Paths<Item> {
  return pathTo(name) as Paths<Item>;
}
