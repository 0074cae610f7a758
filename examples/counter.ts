import { defineMethod } from "wirebind";

type State = { count: number };

export const initialState = (): State => ({ count: 0 });

export const increment = defineMethod("increment", (state: State) => [{ count: state.count + 1 }]);
export const decrement = defineMethod("decrement", (state: State) => [{ count: state.count - 1 }]);
export const reset = defineMethod("reset", () => [{ count: 0 }]);
