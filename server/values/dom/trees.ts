import { BadResult, describe } from "../../platform/errors.ts";

/** A checked piece of a DOM action tree. Only `dom` makes them. */
export class Tree<Kind extends "node" | "collection" | "action"> {
  readonly kind: Kind;
  /** It holds a `dom.placeholder()` that no `forEach` of its own stands behind. */
  readonly needsLoop: boolean;
  /** It holds a `dom.self()` or a `dom.closest()`. */
  readonly needsElement: boolean;
  readonly #data: object;

  constructor(kind: Kind, data: Record<string, unknown>, needsLoop?: boolean) {
    this.kind = kind;
    this.needsLoop = needsLoop ?? Object.values(data).some((part) => part instanceof Tree && part.needsLoop);
    this.needsElement =
      data.node === "self" ||
      data.node === "closest" ||
      Object.values(data).some((part) => part instanceof Tree && part.needsElement);
    this.#data = data;
  }

  toJSON(): object {
    return this.#data;
  }
}

export type DomNode = Tree<"node">;
export type DomCollection = Tree<"collection">;
export type DomAction = Tree<"action">;

/** Checks a list of DOM actions and returns it as JSON, or undefined when it is empty. */
export function encodeActions(actions: unknown, { onElement = false } = {}): string | undefined {
  if (!Array.isArray(actions)) {
    throw new BadResult(
      `actions must be a list, but is ${actions instanceof Tree ? `one ${actions.kind}` : describe(actions)}.`,
    );
  }
  for (const [index, action] of actions.entries()) {
    if (!(action instanceof Tree) || action.kind !== "action") {
      const found = action instanceof Tree ? `a ${action.kind}` : describe(action);
      throw new BadResult(
        `actions.${index} is ${found}, not a DOM action. Build one with dom, as in dom.removeNode().`,
      );
    }
    if (action.needsLoop) {
      throw new BadResult(`actions.${index} uses dom.placeholder() outside the callback of a dom.forEach().`);
    }
    if (action.needsElement && !onElement) {
      throw new BadResult(
        `actions.${index} uses dom.self() or dom.closest(), which start from an element and so work only in its attributes. Use dom.id() here.`,
      );
    }
  }
  return actions.length > 0 ? JSON.stringify(actions) : undefined;
}
