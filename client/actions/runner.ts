import type { ActionFields, ActionName, CollectionTree } from "../../packages/protocol/actions.ts";

/** Runs one action. `target` is its resolved target, or the document; `current` is the node of the innermost forEach. */
export type Runner<Name extends ActionName> = (
  target: HTMLElement,
  fields: ActionFields[Name],
  current?: Node,
) => unknown;

export type StructureAction = "addChild" | "replaceNode" | "forEach";

/** What the part "structure" adds. Whatever holds these actions or trees waits for it. */
export type Structure = { [Name in StructureAction]: Runner<Name> } & {
  findNode(tree: { node: string; of: string }, parent?: Node | null): Node | null | undefined;
  findAll(tree: CollectionTree, current: Node | undefined): Node[];
};

declare module "../base/parts.ts" {
  interface Parts {
    structure: Structure;
  }
}
