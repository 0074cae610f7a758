// Results that the check for misspelt keys must let through.
import { defineMethod, edit, html, type Result } from "wirebind";

type State = { n: number; text: string; extra?: number };
type Either = { kind: "a"; a: number } | { kind: "b"; b: number };

defineMethod("spread", (state: State) => [{ ...state, extra: 1, text: html`a` }]);
defineMethod("union", (_state: Either) => [{ kind: "b", b: 1 }]);
defineMethod("parsed", (_state: State) => JSON.parse("[]"));
defineMethod("parsedDiffs", (_state: State) => [JSON.parse("{}")]);
defineMethod("untyped", () => [{ n: 1 }]);
defineMethod("anyState", (_state: object) => [{ n: 1 }]);
defineMethod("annotated", (state: State): Result<State> => (state.n ? [{ n: 1 }] : undefined));
defineMethod<State>("explicit", (state) => [{ n: state.n }]);

export const editing = <Own extends { n: number }>() =>
  defineMethod("edit", (state: Own) => [edit(state, (draft) => void draft)]);
export const wrapping = <Own extends { n: number }>(name: string, next: (state: Own) => Result<Own>) =>
  defineMethod(name, (state: Own) => next(state));
export const setting = <Key extends "n" | "extra">(key: Key) => defineMethod(key, (_state: State) => [{ [key]: 1 }]);
export const adding = <Item>(item: Item) =>
  defineMethod("add", (state: { items: Item[] }) => [{ items: [...state.items, item] }]);
export const merging = <Own extends object>(diffs: Partial<Own>) => defineMethod("merge", (_state: Own) => [diffs]);
export const counting = <Key extends string>(key: Key, diffs: Record<Key, number>) =>
  defineMethod(key, (_state: Record<Key, number>) => [diffs]);
