import type { ActionName, ActionTree, NodeTree } from "../../packages/protocol/actions.ts";
import { parts } from "../base/parts.ts";
import { guard } from "../base/report.ts";
import { setText } from "../base/text.ts";
import { trusted } from "../base/trusted.ts";
import { applyAttribute } from "../bindings/attribute.ts";
import { touch } from "../bindings/hooks.ts";
import { detach } from "../bindings/place-rows.ts";
import { settle } from "../bindings/settle.ts";
import { whileUpdating } from "../bindings/side-effects.ts";
import { asUser, write } from "../controls/typing.ts";
import { goTo } from "./navigate.ts";
import { actingElement, findAll, findNode } from "./nodes.ts";
import { resetForm } from "./reset-form.ts";
import type { Runner } from "./runner.ts";
import { addChild, replaceNode } from "./structure.ts";

declare module "../base/parts.ts" {
  interface Parts {
    morphdom: Runner<"morph">;
  }
}

const RUNNERS: { [Name in ActionName]: Runner<Name> } = {
  addChild,
  replaceNode,
  resetForm,
  removeNode: (target) => detach(target),
  setAttribute: (target, { attribute, value }) => applyAttribute(target, attribute, value),
  removeAttribute: (target, { attribute }) => applyAttribute(target, attribute, null),
  toggleAttribute: (target, { attribute, forceTo }) => {
    const isOn = target.hasAttribute(attribute);
    if (forceTo !== isOn) applyAttribute(target, attribute, isOn ? null : "");
  },
  toggleClass: (target, { className, forceTo }) => target.classList.toggle(className, forceTo),
  setInnerHTML(target, { value }) {
    target.innerHTML = trusted(value);
  },
  // The part has been waited for, so it is missing only if it failed to load.
  morph: (target, fields) => (parts.morphdom ?? RUNNERS.setInnerHTML)(target, fields),
  setText: (target, { value }) => setText(target, value),
  setValue: (target, { value }) => write(target, value),
  focus: (target) => target.focus(),
  scrollIntoView: (target) => target.scrollIntoView({ block: "nearest" }),
  showModal: (target) => (target as HTMLDialogElement).showModal(),
  close: (target) => (target as HTMLDialogElement).close(),
  dispatch: (target, { event, detail }) => target.dispatchEvent(new CustomEvent(event, { detail, bubbles: true })),
  navigate: (_document, to) => goTo(to),
  forEach(_document, { target, callback }, current) {
    for (const node of findAll(target, current)) runAction(callback, node);
  },
};

/** One that fails is reported, and the rest still run. Each sees the markup of those before it bound. */
export function runActions(actions: readonly ActionTree[]): void {
  for (const action of actions) {
    runAction(action);
    settle();
  }
}

/** For `wb-do`. The user asked for it, so it may overwrite their edits. */
export function runLocally(actions: readonly ActionTree[], element: Element): void {
  // An action may fire an event that has a `wb-do` of its own.
  const outer = actingElement.node;
  actingElement.node = element;
  asUser(() => whileUpdating(() => runActions(actions)));
  actingElement.node = outer;
}

export function runAction(action: ActionTree, current?: Node): void {
  guard("bad_action", `dom.${action.do}`, undefined, () => {
    const { target: tree } = action as { target?: NodeTree };
    // That of a forEach is a collection, which has no `node`.
    const target = (tree?.node ? findNode(tree, current) : document) as HTMLElement;
    touch(target);
    (RUNNERS[action.do] as Runner<ActionName>)(target, action, current);
  });
}
