import { randomUUID } from "node:crypto";
import { defineMethod, definePage, edit, html, rowOf } from "wirebind";

type Todo = { id: string; text: string; done: boolean };
type State = { todos: Todo[]; newTodo: string; filter: "all" | "open" | "done" };

const createTodo = (text: string, done = false): Todo => ({ id: randomUUID(), text, done });

const addTodo = defineMethod("addTodo", (state: State) => {
  const text = state.newTodo.trim();
  if (!text) return;
  return [{ todos: [...state.todos, createTodo(text)], newTodo: "" }];
});

// Inside a `wb-each` row, `req.key` is that row's key.
const toggleTodo = defineMethod("toggleTodo", (state: State, req) => [
  edit(state, (draft) => {
    const todo = draft.todos.find(({ id }) => id === req.key);
    if (todo) todo.done = req.value === true;
  }),
]);

const removeTodo = defineMethod("removeTodo", (state: State, req) => [
  { todos: state.todos.filter(({ id }) => id !== req.key) },
]);

const clearDone = defineMethod("clearDone", (state: State) => [{ todos: state.todos.filter((todo) => !todo.done) }]);

export default definePage({
  title: "To-do list",
  initialState: (): State => ({
    todos: [createTodo("Start the gallery", true), createTodo("Read todos.ts"), createTodo("Build something")],
    newTodo: "",
    filter: "all",
  }),
  methods: [addTodo, toggleTodo, removeTodo, clearDone],
  // What `wb-model` may set. The browser can change nothing else except through a method.
  writable: ["newTodo", "filter"],
  derived: {
    shownTodos: ({ todos, filter }: State) =>
      todos.filter((todo) => filter === "all" || todo.done === (filter === "done")),
    openCount: ({ todos }: State) => todos.filter((todo) => !todo.done).length,
  },
  render(_data, $) {
    const todo = rowOf($.shownTodos, "todo");
    return html`
      <h1>To-do list</h1>
      <p class="lead">Methods return a whole new list. The browser gets only the row that changed.</p>

      <section class="card" aria-label="To-do list">
        <form class="entry" wb-on-submit="${addTodo}" wb-reset>
          <input wb-model="${$.newTodo}" aria-label="New to-do" placeholder="What needs doing?" autocomplete="off">
          <button type="submit" class="primary">Add</button>
        </form>

        <ul id="todos" class="list">
          <template wb-each="${todo} in ${$.shownTodos}" wb-by="id">
            <li wb-class-done="${todo.done}">
              <label>
                <input type="checkbox" wb-value="${todo.done}" wb-on-change="${toggleTodo}">
                <span wb-text="${todo.text}"></span>
              </label>
              <button type="button" class="remove" aria-label="Remove" wb-on-click="${removeTodo}"></button>
            </li>
          </template>
        </ul>
        <template wb-if="!${$.shownTodos.length}">
          <p class="empty">Nothing here.</p>
        </template>

        <footer class="toolbar">
          <p><output wb-text="${$.openCount}"></output> left</p>
          <fieldset class="segments" aria-label="Show">
            <label><input type="radio" name="filter" value="all" wb-model="${$.filter}"> All</label>
            <label><input type="radio" name="filter" value="open" wb-model="${$.filter}"> Open</label>
            <label><input type="radio" name="filter" value="done" wb-model="${$.filter}"> Done</label>
          </fieldset>
          <button type="button" class="quiet" wb-on-click="${clearDone}">Clear done</button>
        </footer>
      </section>
    `;
  },
});
