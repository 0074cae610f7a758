import type { Binder } from "./binder.ts";

export const bindClass: Binder =
  (element, { name }) =>
  (value) =>
    element.classList.toggle(name, !!value);
