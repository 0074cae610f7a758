// DOM action trees, as they travel.
import type { Json } from "./json.ts";

export type NodeTree =
  | { readonly node: "id" | "xpath" | "closest" | "fromString"; readonly of: string }
  | { readonly node: "first" | "last"; readonly of: CollectionTree }
  | { readonly node: "placeholder" }
  | { readonly node: "self" };

export type CollectionTree =
  { readonly all: "query" | "xpathAll"; readonly of: string } | { readonly all: "children"; readonly of: NodeTree };

export type Position = number | "start" | "end";

/** The fields of each action. */
export interface ActionFields {
  addChild: { parent: NodeTree; child: NodeTree; position?: Position };
  removeNode: { target: NodeTree };
  replaceNode: { target: NodeTree; replacement: NodeTree };
  setAttribute: { target: NodeTree; attribute: string; value: string };
  removeAttribute: { target: NodeTree; attribute: string };
  toggleAttribute: { target: NodeTree; attribute: string; forceTo?: boolean };
  toggleClass: { target: NodeTree; className: string; forceTo?: boolean };
  setInnerHTML: { target: NodeTree; value: string };
  morph: { target: NodeTree; value: string };
  setText: { target: NodeTree; value: string };
  setValue: { target: NodeTree; value: Json };
  resetForm: { target: NodeTree };
  focus: { target: NodeTree };
  scrollIntoView: { target: NodeTree };
  showModal: { target: NodeTree };
  close: { target: NodeTree };
  dispatch: { target?: NodeTree; event: string; detail?: Json };
  navigate: { url: string; replace?: boolean };
  forEach: { target: CollectionTree; callback: ActionTree };
}

export type ActionName = keyof ActionFields;
export type ActionTree = { [Name in ActionName]: { readonly do: Name } & ActionFields[Name] }[ActionName];
