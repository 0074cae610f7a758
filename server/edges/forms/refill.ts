// Puts what was typed back into the controls of a form.

import { decodeHTML } from "entities/decode";
import { FORMER_DEFAULT } from "../../../packages/protocol/form-errors.ts";
import { optionText } from "../../values/html/option-text.ts";
import type { OpenTag } from "../../values/html/scan.ts";
import { escapeText } from "../../values/markup.ts";
import { isPassword, typeOf } from "../render/live-form.ts";
import { Element } from "../render/tree.ts";
import type { Edits } from "./edits.ts";
import { attributeIn } from "./find-form.ts";
import type { Typed } from "./submission.ts";

function isDisabled(element: Element | undefined): boolean {
  if (!element) return false;
  const isOff = /^(input|select|textarea|fieldset)$/.test(element.name) && attributeIn(element, "disabled") !== null;
  return isOff || isDisabled(element.parent);
}

function optionsIn({ children }: Element): Element[] {
  const inner = children.filter((child) => child instanceof Element);
  return inner.flatMap((child) =>
    child.name === "option" ? child : child.name === "template" ? [] : optionsIn(child),
  );
}

export function refill(edits: Edits, controls: readonly Element[], typed: Typed): void {
  // Controls that share a name take its values in turn.
  const left = new Map([...typed].map(([name, texts]) => [name, [...texts]]));

  function choose(element: Element, attribute: string, value: string, texts: string[]): boolean {
    const at = texts.indexOf(value);
    if (at >= 0) texts.splice(at, 1);
    const wasChosen = attributeIn(element, attribute) !== null;
    if (wasChosen === at >= 0) return wasChosen;
    edits.set(element, attribute, at >= 0 ? "" : null);
    edits.set(element, FORMER_DEFAULT, wasChosen ? attribute : "");
    return !wasChosen;
  }

  function fillSelect(select: Element, texts: string[]): void {
    const mine = attributeIn(select, "multiple") === null ? texts.splice(0, 1) : texts;
    for (const option of optionsIn(select)) {
      choose(option, "selected", attributeIn(option, "value") ?? optionText(edits.content(option)), mine);
    }
  }

  for (const control of controls) {
    const name = attributeIn(control, "name");
    const type = control.name === "input" ? typeOf(control.tag as OpenTag) : control.name;
    if (!name || isDisabled(control) || /^(button|submit|reset|image|file)$/.test(type)) continue;
    const texts = left.get(name) ?? [];
    if (type === "select") fillSelect(control, texts);
    else if (type === "checkbox" || type === "radio") {
      choose(control, "checked", attributeIn(control, "value") ?? "on", texts);
    } else {
      const text = texts.shift();
      if (text === undefined || type === "hidden" || isPassword(control.tag as OpenTag)) continue;
      const isArea = type === "textarea";
      const former = isArea ? decodeHTML(edits.content(control)).replace(/^\n/, "") : attributeIn(control, "value");
      if (text === (former ?? "")) continue;
      edits.set(control, FORMER_DEFAULT, former ?? "");
      if (isArea) edits.setContent(control, `\n${escapeText(text)}`);
      else edits.set(control, "value", text);
    }
  }
}
