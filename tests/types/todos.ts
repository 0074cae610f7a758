import * as v from "valibot";
import { defineMethod, dom, edit, html, type Req } from "wirebind";
import { z } from "zod";

export interface Todo {
  id: number;
  text: string;
  done: boolean;
}
export interface State {
  todos: Todo[];
  filter: "all" | "done";
  note: string;
  picked: Todo | null;
}

export const add = defineMethod(
  "add",
  (state: State, req) => [edit(state, (draft) => draft.todos.push({ id: 1, text: req.value.text, done: false }))],
  { schema: z.object({ text: z.string() }) },
);
export const show = defineMethod("show", (_state: State, req) => [{ filter: req.value }], {
  schema: v.picklist(["all", "done"]),
});
export const reset = defineMethod("reset", (state: State) => [{ filter: "all" }, [], { ...state, todos: [] }]);
export const annotate = defineMethod("annotate", (_state: State, req: Req<string>) => [
  { note: html`<b>${req.value}</b>` },
]);
export const pick = defineMethod("pick", async (state: State, req) => {
  const picked = await Promise.resolve(state.todos.find((todo) => todo.id === req.key));
  if (!picked) return;
  if (picked.done) return [{ note: "Done already" }];
  return [{ picked, filter: "all" }, [dom.focus({ target: dom.id("text") })]];
});
