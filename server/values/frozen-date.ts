// Object.freeze does not reach the time inside a Date, so a sealed one has setters of its own that refuse.

function refuse(): never {
  throw new TypeError("Cannot change a Date that is part of frozen state. Change a copy, as in new Date(date).");
}

/** They are hidden and on the Date itself. A subclass would not equal an ordinary Date in a strict comparison. */
const SETTERS: PropertyDescriptorMap = Object.fromEntries(
  Object.getOwnPropertyNames(Date.prototype)
    .filter((name) => name.startsWith("set"))
    .map((name) => [name, { value: refuse }]),
);

export const frozenDate = (time: number): Date => Object.freeze(Object.defineProperties(new Date(time), SETTERS));

export const isFrozenDate = (date: Date): boolean => date.setTime === refuse;
