import type { Instance } from "../../core/instance/instance.ts";
import type { Key } from "../jsx/element.ts";
import { Block, Call, List, Markup, Mounted, type SlotValue } from "../jsx/nodes.ts";
import type { ShapeElement } from "../jsx/shape.ts";
import { Stage } from "./stage.ts";

export interface ShownComponent {
  readonly type: { readonly name: string };
  readonly key: Key | undefined;
  readonly cell: Mounted["cell"];
}

/** The components with a state that a page shows, in the order of the document. */
export function componentsOf({ page }: Instance): ShownComponent[] {
  const found: ShownComponent[] = [];
  const visitElement = (block: Block, { first, attributes, children }: ShapeElement) => {
    for (const [index, child] of children.entries()) {
      const value = block.shape.read(block.values, first + attributes.length + index);
      if (typeof value === "symbol") visitElement(block, child as ShapeElement);
      else visit(value);
    }
  };
  const visit = (node: SlotValue | undefined): void => {
    if (node instanceof Mounted && node.cell.id) found.push({ ...node.use, cell: node.cell });
    if (node instanceof Mounted || node instanceof Call) visit(node.child);
    else if (node instanceof Markup) visit(node.islands);
    else if (node instanceof List) node.items.forEach(visit);
    else if (node instanceof Block) visitElement(node, node.shape.root);
  };
  visit(page.findPart(Stage)?.tree);
  return found;
}
