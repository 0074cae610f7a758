// Warns in the console of what is valid, and yet hardly what the developer meant.
import { parsePath } from "../../packages/protocol/path.ts";
import { read, scopeOf } from "../core.ts";

/** Attributes that are on whatever their text. */
const SWITCHES = `allowfullscreen async autofocus autoplay checked controls default defer disabled formnovalidate hidden
  inert ismap loop multiple muted novalidate open playsinline readonly required reversed selected`.split(/\s+/);

/** Properties that pass for attributes, each with the DOM action and the binding that do what was meant. */
const PROPERTIES: Readonly<Record<string, string>> = {
  textContent: "dom.setText, or wb-text",
  innerText: "dom.setText, or wb-text",
  innerHTML: "dom.setInnerHTML, or wb-html",
  outerHTML: "dom.replaceNode",
  className: 'dom.toggleClass, or the attribute "class"',
  classList: "dom.toggleClass, or wb-class-NAME",
  htmlFor: 'the attribute "for"',
  defaultValue: 'the attribute "value"',
  defaultChecked: 'the attribute "checked"',
  selectedIndex: "dom.setValue, or wb-value",
  scrollTop: "dom.scrollIntoView",
};

/** React's props that become attributes with no effect, each with its cure. */
const FROM_REACT: Readonly<Record<string, string>> = {
  ref: "Use wb-hook to reach the element from a script",
  suppressHydrationWarning: "Remove it",
  suppressContentEditableWarning: "Remove it",
};

const given = new Set<string>();

function hint(message: string, element: Element): void {
  if (!given.has(message)) console.warn("[wirebind] %s", message, element);
  given.add(message);
}

function checkSwitches(): void {
  const names = SWITCHES.map((name) => `wb-attr-${name}`);
  for (const element of document.querySelectorAll(names.map((name) => `[${name}]`).join())) {
    for (const name of element.getAttributeNames().filter((each) => names.includes(each))) {
      const text = (element.getAttribute(name) as string).trim();
      const value = readPlain(element, text);
      if (value !== "" && value !== 0) continue;
      const cause = `${name}="${text}" is on, since only false and null turn it off and the value is ${JSON.stringify(value)}.`;
      hint(`${cause} Write "!!${text}" to follow truthiness.`, element);
    }
  }
}

/** Undefined for a path with "!", and for one that is malformed, which has been reported already. */
function readPlain(element: Element, text: string): unknown {
  try {
    const { nots, keys } = parsePath(text);
    return nots ? undefined : read(scopeOf(element), keys);
  } catch {
    return undefined;
  }
}

function checkGuess(element: Element): void {
  const { type, form } = element as HTMLButtonElement;
  const submits = /^(submit|image)$/.test(type) && form?.hasAttribute("wb-on-submit");
  if (submits || element.getAttributeNames().some((name) => name.startsWith("wb-on-"))) return;
  hint(
    `wb-optimistic does nothing on this <${element.localName}>, which calls no method. Put it beside the event.`,
    element,
  );
}

function checkReactProp(element: Element, name: string): void {
  const [prop, cure] = Object.entries(FROM_REACT).find(([each]) => each.toLowerCase() === name.toLowerCase()) ?? [];
  if (prop) hint(`"${prop}" is React's, and does nothing in Wirebind. ${cure}.`, element);
  const event = /^wb-(?:on|do)-(.+)capture$/.exec(name)?.[1]?.replace("doubleclick", "dblclick");
  if (!event || !(`on${event}` in element)) return;
  hint(
    `The "${event}" event has no capturing handler as in React, so this never runs. Write it without "Capture".`,
    element,
  );
}

function checkAttribute(element: Element, name: string): void {
  if (element.hasAttribute(name)) checkReactProp(element, name);
  if (name === "wb-optimistic" && element.hasAttribute(name)) checkGuess(element);
  const isValue = name === "value" && element.matches("textarea,select");
  const [property, remedy] = isValue
    ? [name, "dom.setValue, or wb-value"]
    : (Object.entries(PROPERTIES).find(([each]) => each.toLowerCase() === name.toLowerCase()) ?? []);
  // A custom element may have any attribute that it likes.
  if (!property || !element.hasAttribute(name) || element.localName.includes("-")) return;
  hint(
    `"${property}" is a property of <${element.localName}>, and does nothing as an attribute. Use ${remedy}.`,
    element,
  );
}

function checkTree(top: Element): void {
  for (const element of [top, ...top.querySelectorAll("*")]) {
    for (const name of element.getAttributeNames()) checkAttribute(element, name);
  }
}

export function giveHints(): void {
  checkTree(document.documentElement);
  checkSwitches();
  new MutationObserver((records) => {
    for (const { target, attributeName, addedNodes } of records) {
      if (attributeName) checkAttribute(target as Element, attributeName);
      for (const node of addedNodes) if (node instanceof Element) checkTree(node);
    }
  }).observe(document, { subtree: true, childList: true, attributes: true });
  document.addEventListener("wb:update", checkSwitches);
}
