// What JSX makes.
import { writing } from "../../core/methods/bound.ts";
import type { Html } from "../../values/markup.ts";

/** What a view or a component may give, and an element may hold. Booleans, null and undefined show nothing. */
export type Child = Html | string | number | bigint | boolean | null | undefined | Iterable<Child>;

export type Props = Readonly<Record<string, unknown>>;
export type Key = string | number;

/** Where an element was written, as compilers give it for development. */
export interface Source {
  readonly fileName?: string;
  readonly lineNumber?: number;
  readonly columnNumber?: number;
}

/** Its `children` are a row of siblings as written, not a list that data made. */
export const HAS_SIBLINGS = 1;
/** It was written among such siblings, so it needs no key even if a component puts it in a list. */
export const IS_SIBLING = 2;

/** An `Html` by its prototype alone (static.ts). A view makes thousands on each run, and has no use for the fields of one. */
export class JsxElement {
  declare readonly type: unknown;
  declare readonly props: Props;
  declare readonly key: unknown;
  /** The cell whose view wrote it, to which its methods belong. */
  declare readonly writer: object | undefined;
  declare flags: number;
  declare source?: Source;

  constructor(type: unknown, props: Props, key: unknown, flags: number) {
    this.type = type;
    this.props = props;
    this.key = key ?? undefined;
    this.writer = writing.cell;
    this.flags = flags;
  }
}

/** Groups children without an element around them: `<>...</>`, or `<Fragment key={id}>` in a list. */
export function Fragment({ children }: { children?: Child }): Child {
  return children;
}

export function jsx(type: unknown, props: Props, key?: unknown): JsxElement {
  // A spread can bring the key in with the props.
  return props.key === undefined ? new JsxElement(type, props, key, 0) : withOwnKey(type, props, 0);
}

export function jsxs(type: unknown, props: Props, key?: unknown): JsxElement {
  if (typeof type !== "string") markSiblings(props.children as unknown[]);
  return props.key === undefined
    ? new JsxElement(type, props, key, HAS_SIBLINGS)
    : withOwnKey(type, props, HAS_SIBLINGS);
}

export function markSiblings(children: readonly unknown[]): void {
  for (const child of children) if (child instanceof JsxElement) child.flags |= IS_SIBLING;
}

export function jsxDEV(type: unknown, props: Props, key?: unknown, hasSiblings?: boolean, source?: Source): JsxElement {
  const element = (hasSiblings ? jsxs : jsx)(type, props, key);
  if (source) element.source = source;
  return element;
}

function withOwnKey(type: unknown, { key, ...props }: Props, flags: number): JsxElement {
  return new JsxElement(type, props, key, flags);
}

/** Compilers call this in place of `jsx` where a key follows a spread. */
export function createElement(type: unknown, props: Props | null, ...children: unknown[]): Html {
  // For development, Babel puts these two among the props.
  const { __source, __self, ...given }: Record<string, unknown> = props ?? {};
  if (children.length > 0) given.children = children.length > 1 ? children : children[0];
  return jsxDEV(type, given, undefined, children.length > 1, __source as Source | undefined) as unknown as Html;
}
