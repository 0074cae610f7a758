import { randomUUID } from "node:crypto";
import { defineMethod, edit } from "wirebind";

type Todo = { id: string; text: string; done: boolean };
type State = { todos: Todo[]; newTodo: string; filter: "all" | "open" | "done" };

const createTodo = (text: string, done = false): Todo => ({ id: randomUUID(), text, done });

export const initialState = (): State => ({
  todos: [createTodo("Start the gallery", true), createTodo("Read todos.ts"), createTodo("Build something")],
  newTodo: "",
  filter: "all",
});

/** What `wb-model` may set. The browser can change nothing else except through a method. */
export const writable = ["newTodo", "filter"];

export const derived = {
  shownTodos: ({ todos, filter }: State) =>
    todos.filter((todo) => filter === "all" || todo.done === (filter === "done")),
  openCount: ({ todos }: State) => todos.filter((todo) => !todo.done).length,
};

export const addTodo = defineMethod("addTodo", (state: State) => {
  const text = state.newTodo.trim();
  if (!text) return;
  return [{ todos: [...state.todos, createTodo(text)], newTodo: "" }];
});

// Inside a `wb-each` row, `req.key` is that row's key.
export const toggleTodo = defineMethod("toggleTodo", (state: State, req) => [
  edit(state, (draft) => {
    const todo = draft.todos.find(({ id }) => id === req.key);
    if (todo) todo.done = req.value === true;
  }),
]);

export const removeTodo = defineMethod("removeTodo", (state: State, req) => [
  { todos: state.todos.filter(({ id }) => id !== req.key) },
]);

export const clearDone = defineMethod("clearDone", (state: State) => [
  { todos: state.todos.filter((todo) => !todo.done) },
]);
