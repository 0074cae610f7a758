// One guess: its DOM actions, and the way back from what they last did.
import type { ActionTree, NodeTree } from "../../../packages/protocol/actions.ts";
import {
  actingElement,
  FORM,
  findNode,
  guard,
  MissingTarget,
  scopeOf,
  settle,
  touch,
  type Value,
  withRows,
} from "../../core.ts";
import { discard, place, shelve } from "./shelf.ts";
import { runUndoably, type Stage } from "./undoable.ts";
import { noteFocus, noteScrollInside } from "./user-place.ts";

const canHoldFocus = (element: Element) =>
  element.getClientRects().length > 0 && !element.matches(":disabled,[inert],[inert] *");

export class Guess implements Stage {
  /** The nodes that it has added or moved. */
  moved: Node[] = [];
  /** These give back, when it is over, the focus and the scroll positions that it took. */
  readonly restorers: (() => void)[] = [];
  isFirstRun = true;
  readonly edited = new Set<Element>();
  readonly undoers: Stage["undoers"] = [];
  readonly enders: Stage["enders"] = [];
  readonly #element: Element;
  readonly #actions: () => readonly ActionTree[];
  readonly #value: unknown;
  /** Each run shows the same nodes, so that they keep their focus, their hooks and their animations. */
  readonly #made: { readonly source: string; readonly nodes: ChildNode[]; isUsed: boolean }[] = [];
  #isShown = false;

  /** `value` is the call's `req.value`. */
  constructor(element: Element, actions: () => readonly ActionTree[], value: unknown) {
    this.#element = element;
    this.#actions = actions;
    this.#value = value;
  }

  show(): void {
    if (this.#isShown) return;
    this.#isShown = true;
    const focused = document.activeElement;
    const restoreFocus = noteFocus();
    const outer = actingElement.node;
    actingElement.node = this.#element;
    this.attempt("optimistic", () => {
      for (const action of this.#actions()) {
        runUndoably(this, action);
        settle();
      }
    });
    actingElement.node = outer;
    if (this.isFirstRun && focused && !canHoldFocus(focused)) this.restorers.push(restoreFocus);
    this.isFirstRun = false;
  }

  undo(isSearched: boolean): void {
    for (const undo of this.undoers.splice(0).reverse()) undo(isSearched);
    for (const each of this.#made) each.isUsed = false;
    this.moved = [];
    this.#isShown = false;
  }

  end(answer: readonly ActionTree[]): void {
    for (const end of this.enders.reverse()) this.attempt("optimistic", () => end(answer));
  }

  discard(): void {
    discard(this.#made.flatMap(({ nodes }) => nodes.flatMap(withRows)));
  }

  attempt(subject: string, run: () => void): void {
    guard("bad_action", subject, this.#element, () => {
      try {
        run();
      } catch (error) {
        // An update may take away what a guess is about, and that is nobody's mistake.
        if (this.isFirstRun || !(error instanceof MissingTarget)) throw error;
      }
    });
  }

  find(given: NodeTree | Node, current: Node | undefined): HTMLElement {
    const node = given instanceof Node ? given : given && findNode(given, current);
    // `dom.closest` also finds a row that an update has removed, and moving that would bring it back.
    if (!node?.isConnected) throw new MissingTarget("its node is not in the page.");
    return node as HTMLElement;
  }

  add(source: string, create: () => Node, parent: Element, after: ChildNode | undefined): void {
    let made = this.#made.find((each) => !each.isUsed && each.source === source);
    if (!made) {
      const created = create();
      made = { source, nodes: created instanceof Text ? [created] : [...created.childNodes], isUsed: false };
      const around = scopeOf(parent);
      const value = { value: this.#value } as Value;
      for (const node of made.nodes) node[FORM] = { name: "$form", value, parent: around, key: around.key };
      this.#made.push(made);
    }
    const { nodes } = made;
    made.isUsed = true;
    place(nodes.flatMap(withRows), parent, after);
    touch(parent);
    this.moved.push(...nodes);
    this.undoers.push((isSearched) => {
      shelve(nodes.flatMap(withRows), isSearched);
      touch(parent);
    });
  }

  move(node: ChildNode, parent?: Element, after?: ChildNode): void {
    if (!parent && this.isFirstRun) this.restorers.push(noteScrollInside([node]));
    const home = new Comment();
    (node.parentNode as ParentNode).insertBefore(home, node);
    this.moved.push(node);
    this.undoers.push(() => {
      // Other code may have removed the node meanwhile, or its home.
      if (!home.isConnected) discard([node]);
      else if (node.isConnected) place([node], home.parentNode as ParentNode, home);
      touch(home.parentElement);
      touch(parent ?? null);
      home.remove();
    });
    touch(home.parentElement);
    touch(parent ?? null);
    if (parent) place([node], parent, after === node ? home : after);
    else shelve([node], true);
  }
}
