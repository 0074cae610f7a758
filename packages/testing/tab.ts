// A tab's document over time: what the server has sent, with the user's edits on top.
import type { ActionTree, NodeTree } from "../protocol/actions.ts";
import { equal, type JsonMap } from "../protocol/json.ts";
import { controlsOf, type Held, heldBy, hold, takesText } from "./controls.ts";
import { Screen } from "./screen.ts";
import { attributeOf, type Element, has, query } from "./tree.ts";

interface Edit {
  readonly held: Held;
  /** What the server had the control hold when the edit was made. A change of that replaces the edit. */
  readonly over: Held;
  readonly isBound: boolean;
}

export class Tab {
  readonly #markup: string;
  #state: JsonMap | undefined;
  #screen: Screen | undefined;
  /** The last that was made, which the next one follows. */
  #earlier: Screen | undefined;
  /** By the node of the control. */
  readonly #edits = new Map<string, Edit>();

  constructor(markup: string, state: JsonMap | undefined) {
    this.#markup = markup;
    this.#state = state;
  }

  get screen(): Screen {
    if (this.#screen) return this.#screen;
    const screen = new Screen(this.#markup, this.#state, this.#earlier);
    for (const [node, { held, over }] of this.#edits) {
      const control = screen.elementOf(node);
      if (control && equal(heldBy(control), over)) hold(control, held);
      else this.#edits.delete(node);
    }
    this.#screen = this.#earlier = screen;
    return screen;
  }

  /** Of the DOM actions, only `resetForm` has an effect. */
  show(state: JsonMap, actions: readonly ActionTree[] = []): void {
    this.#state = state;
    this.#screen = undefined;
    // Looked at now, since a control that goes and comes back has lost its text.
    if (this.#edits.size === 0 || !this.screen) return;
    for (const action of actions) {
      const form = action.do === "resetForm" && this.#find(action.target);
      if (form) this.reset(form);
    }
  }

  edit(control: Element, held: Held): void {
    const { node } = this.screen.placeOf(control);
    const over = this.#edits.get(node)?.over ?? heldBy(control);
    this.#edits.set(node, { held, isBound: this.#isBound(control), over });
    hold(control, held);
  }

  reset(form: Element): void {
    const { screen } = this;
    for (const control of controlsOf(form)) {
      const { node } = screen.placeOf(control);
      const edit = this.#edits.get(node);
      if (edit) hold(control, edit.over);
      this.#edits.delete(node);
    }
  }

  /** As `reset`, but bound text fields are emptied and bound choices stay. Returns the way back. */
  empty(form: Element): () => void {
    const before: [identity: string, held: Held][] = [];
    for (const control of controlsOf(form)) {
      const { identity, node } = this.screen.placeOf(control);
      const isBound = this.#isBound(control);
      const edit = this.#edits.get(node);
      if (isBound ? !takesText(control) : !edit) continue;
      before.push([identity, heldBy(control)]);
      this.edit(control, isBound ? "" : (edit as Edit).over);
    }
    return () => {
      for (const [identity, held] of before) {
        const control = this.screen.elementAt(identity);
        if (control) this.edit(control, held);
      }
    };
  }

  /** The server has answered a call that carried the values of these controls, so those that are bound show its own. */
  release(nodes: readonly string[]): void {
    for (const node of nodes) if (this.#edits.get(node)?.isBound) this.#edits.delete(node);
    this.#screen = undefined;
  }

  #isBound(control: Element): boolean {
    return this.screen.placeOf(control).held !== undefined || has(control, "wb-model") || has(control, "wb-value");
  }

  #find(target: NodeTree): Element | undefined {
    const { document } = this.screen;
    if (target.node === "id") return query(document, "[id]").find((each) => attributeOf(each, "id") === target.of);
    if ((target.node !== "first" && target.node !== "last") || target.of.all !== "query") return undefined;
    return query(document, target.of.of).at(target.node === "first" ? 0 : -1);
  }
}
