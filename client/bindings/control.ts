import { hold, typingOf } from "../controls/typing.ts";
import type { Binder } from "./binder.ts";

/** The way from the state to a control. The way back, for wb-model, is in events/model.ts. */
export const bindControl: Binder = (element, _binding, _scope, cleanups) => {
  cleanups.push(() => {
    typingOf(element).held = undefined;
  });
  return (value) => hold(element, value ?? null);
};
