// What each DOM action does as part of a guess.
import type { ActionFields, ActionName, ActionTree, NodeTree, Position } from "../../../packages/protocol/actions.ts";
import { equal, type Json } from "../../../packages/protocol/json.ts";
import {
  applyAttribute,
  controlsOf,
  defaultValue,
  findAll,
  findNode,
  heldBy,
  isElement,
  runAction,
  touch,
  typingOf,
  writeValue,
} from "../../core.ts";

/** What an action needs of its guess. */
export interface Stage {
  readonly isFirstRun: boolean;
  /** The controls that the user has changed since the guess wrote to them. */
  readonly edited: Set<Element>;
  /** These run, last first, before each update. `isSearched` says that its actions will search the whole document. */
  readonly undoers: ((isSearched: boolean) => void)[];
  /** These run once, when the call is answered. They get the answer's DOM actions. */
  readonly enders: ((answer: readonly ActionTree[]) => void)[];
  attempt(subject: string, run: () => void): void;
  find(node: NodeTree | Node, current: Node | undefined): HTMLElement;
  /** Shows new nodes after `after`, or else first in `parent`. `source` tells them from the guess's other ones. */
  add(source: string, create: () => Node, parent: Element, after: ChildNode | undefined): void;
  /** With no parent it takes the node off the page. */
  move(node: ChildNode, parent?: Element, after?: ChildNode): void;
}

type Action<Name extends ActionName> = { readonly do: Name } & ActionFields[Name];
type Runner<Name extends ActionName> = (stage: Stage, action: Action<Name>, current: Node | undefined) => void;

const CURRENT: NodeTree = { node: "placeholder" };

const runOn = (target: Node, action: object) => runAction({ ...action, target: CURRENT } as ActionTree, target);

export function runUndoably(stage: Stage, action: ActionTree, current?: Node): void {
  stage.attempt(`dom.${action.do}`, () => {
    const run = RUNNERS[action.do] as Runner<ActionName> | undefined;
    if (!run) throw new Error("there is no such action.");
    run(stage, action, current);
  });
}

const RUNNERS: { [Name in ActionName]: Runner<Name> } = {
  addChild(stage, { parent: tree, child, position }, current) {
    const parent = stage.find(tree, current);
    put(stage, child, current, parent, (node) => nodeBefore(parent, position, node));
  },
  removeNode: (stage, { target }, current) => stage.move(stage.find(target, current)),
  replaceNode(stage, { target, replacement }, current) {
    const old = stage.find(target, current);
    if (put(stage, replacement, current, old.parentNode as Element, () => old) !== old) stage.move(old);
  },
  setInnerHTML: replaceContent,
  // Morphing changes nodes in place, and leaves nothing to go back to.
  morph: replaceContent,
  setText(stage, { target, value }, current) {
    stage.add(`#${value}`, () => new Text(value), emptied(stage, target, current), undefined);
  },
  setAttribute: changeAttribute,
  removeAttribute: changeAttribute,
  toggleAttribute: changeAttribute,
  toggleClass: changeAttribute,
  setValue: (stage, { target, value }, current) => fill(stage, stage.find(target, current), value),
  resetForm(stage, { target }, current) {
    for (const control of controlsOf(stage.find(target, current))) {
      // A choice of files cannot be put back.
      if (!control.matches("input:not([type=file]),select,textarea")) continue;
      const { held = defaultValue(control) ?? null } = typingOf(control);
      fill(stage, control, held);
    }
  },
  showModal: (stage, action, current) => openModal(stage, stage.find(action.target, current)),
  close(stage, { target }, current) {
    changeAttribute(stage, { do: "removeAttribute", target, attribute: "open" }, current);
  },
  focus: once,
  scrollIntoView: once,
  dispatch: once,
  navigate: once,
  forEach(stage, { target, callback }, current) {
    for (const node of findAll(target, current)) runUndoably(stage, callback, node);
  },
};

/** For what leaves nothing to undo. */
function once(stage: Stage, action: { readonly target?: NodeTree; readonly do: string }, current?: Node): void {
  if (stage.isFirstRun) runOn(action.target ? stage.find(action.target, current) : document, action);
}

/** Returns the node, if it is one that the page had. */
function put(
  stage: Stage,
  tree: NodeTree,
  current: Node | undefined,
  parent: Element,
  placeOf: (node?: Node) => ChildNode | undefined,
): Node | undefined {
  if (tree?.node === "fromString") {
    stage.add(`<${tree.of}`, () => findNode(tree, current, parent), parent, placeOf());
    return undefined;
  }
  const node = stage.find(tree, current);
  stage.move(node, parent, placeOf(node));
  return node;
}

function nodeBefore(parent: Element, position: Position | undefined, moving?: Node): ChildNode | undefined {
  const siblings = [...parent.childNodes].filter((each) => isElement(each) && each !== moving);
  const next = typeof position === "number" ? siblings.at(position) : undefined;
  if (position === "start" || (!next && (position as number) < 0)) return undefined;
  return (next ? next.previousSibling : parent.lastChild) ?? undefined;
}

function replaceContent(stage: Stage, { target, value }: ActionFields["setInnerHTML"], current?: Node): void {
  put(stage, { node: "fromString", of: value }, current, emptied(stage, target, current), () => undefined);
}

function emptied(stage: Stage, target: NodeTree, current: Node | undefined): Element {
  const element = stage.find(target, current);
  for (const child of [...element.childNodes]) stage.move(child);
  return element;
}

function changeAttribute(
  stage: Stage,
  action: Action<"setAttribute"> | Action<"removeAttribute"> | Action<"toggleAttribute"> | Action<"toggleClass">,
  current: Node | undefined,
): void {
  const element = stage.find(action.target, current);
  const name = action.do === "toggleClass" ? "class" : action.attribute;
  const wasModal = name === "open" && element.matches("dialog:modal");
  // The user or an update has opened it again.
  if (wasModal && !stage.isFirstRun) return;
  const before = element.getAttribute(name);
  const classes = [...element.classList];
  const closesAgain = !stage.isFirstRun && name === "open" && before !== null && action.do === "removeAttribute";
  // A dialog fires "close" each time that it is closed properly.
  if (closesAgain) element.removeAttribute(name);
  else runOn(element, action);
  const after = element.getAttribute(name);
  if (before === after) return;
  if (wasModal) {
    if (after === null) stage.enders.push((answer) => switchBack(answer, "close", element));
    return;
  }
  const added = [...element.classList].filter((each) => !classes.includes(each));
  const removed = classes.filter((each) => !element.classList.contains(each));
  stage.undoers.push(() => {
    touch(element);
    // What other code has done to the attribute since then stands.
    if (element.getAttribute(name) === after) applyAttribute(element, name, before);
    else if (name === "class") {
      element.classList.remove(...added);
      element.classList.add(...removed);
    }
  });
}

/** A modal dialog moves the focus and fires events, so it is left as the guess has it until the answer. */
function openModal(stage: Stage, dialog: Element): void {
  if (!stage.isFirstRun || dialog.hasAttribute("open")) return;
  runOn(dialog, { do: "showModal" });
  stage.enders.push((answer) => switchBack(answer, "showModal", dialog));
}

function switchBack(answer: readonly ActionTree[], done: "showModal" | "close", dialog: Element): void {
  const isConfirmed = answer.some((action) => action.do === done && leadsTo(action.target, dialog));
  if (isConfirmed || !dialog.isConnected || dialog.hasAttribute("open") === (done === "close")) return;
  runOn(dialog, { do: done === "close" ? "showModal" : "close" });
}

function leadsTo(tree: NodeTree, node: Node): boolean {
  try {
    return findNode(tree, undefined) === node;
  } catch {
    // The answer's own action will report it.
    return false;
  }
}

/** It fires no event and is no edit, so wb-model does not send it. */
function write(control: Element, value: Json): void {
  writeValue(control, value);
  typingOf(control).known = (control as HTMLInputElement).value;
}

function fill(stage: Stage, control: Element, value: Json): void {
  if (stage.edited.has(control)) return;
  const { type, name, form } = control as HTMLInputElement;
  // Checking one radio button unchecks another.
  const rival = [...(type === "radio" ? document.getElementsByName(name) : [])].find(
    (each) => each.matches(":checked") && (each as HTMLInputElement).form === form,
  );
  const before = heldBy(control);
  write(control, value);
  const after = heldBy(control);
  stage.undoers.push(() => {
    if (typingOf(control).composing || !equal(heldBy(control), after)) stage.edited.add(control);
    else {
      write(control, before);
      if (rival) Object.assign(rival, { checked: true });
    }
  });
}
