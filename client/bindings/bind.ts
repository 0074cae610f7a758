// Finds the wb- attributes of elements and keeps what they ask for.
import { BINDING, type Binding, parseBinding } from "../../packages/protocol/bindings.ts";
import { findMissingKey } from "../../packages/protocol/missing-key.ts";
import { partOfAttribute } from "../../packages/protocol/parts.ts";
import { viewed } from "../../packages/protocol/path.ts";
import { load } from "../base/parts.ts";
import { guard, report } from "../base/report.ts";
import { isCustom } from "../controls/custom.ts";
import { willChange } from "../controls/typing.ts";
import { formScope } from "../state/form-scope.ts";
import { BOUND, FORM, ROW } from "../state/marks.ts";
import { read, resolve, root, type Scope, type Value, watch } from "../state/scope.ts";
import { bindHook, touch } from "./hooks.ts";
import { BINDERS } from "./index.ts";
import { showProperties } from "./properties.ts";

/** Rows repeat the same attributes, so each is parsed once, and a path that is missing is reported once. */
const parsed = new Map<string, Binding | undefined>();
const reported = new WeakSet<Binding>();

let listen: (type: string) => void;
let listenTo: (element: Element) => void;

/** `onName` is told each event that a `wb-on-` or `wb-do-` attribute names, and `onCustom` each custom element. */
export function onEventNamed(onName: typeof listen, onCustom: typeof listenTo): void {
  listen = onName;
  listenTo = onCustom;
}

export function bindTree(element: Element, around: Scope, ignored?: boolean): void {
  const scope = formScope(element, around);
  bindElement(element, scope, ignored);
  if (element.localName === "template") return;
  const ignoreChildren = ignored || element.hasAttribute("wb-ignore");
  for (let child = element.firstElementChild; child; child = child.nextElementSibling) {
    // A row is bound by its template.
    if (!child[ROW]) bindTree(child, scope, ignoreChildren);
  }
}

export function unbindTree(element: Element): void {
  element[FORM] &&= undefined;
  unbindElement(element);
  for (let child = element.firstElementChild; child; child = child.nextElementSibling) unbindTree(child);
}

function unbindElement(element: Element): void {
  const bound = element[BOUND];
  if (!bound) return;
  element[BOUND] = undefined;
  for (const cleanup of bound.cleanups) cleanup();
}

/** Binds one element, or binds it anew if its attributes changed. In an ignored region only events work. */
export function bindElement(element: Element, scope: Scope, ignored?: boolean): void {
  let signature = "";
  const found: [name: string, text: string][] = [];
  for (const name of element.getAttributeNames()) {
    if (!name.startsWith("wb-")) continue;
    const text = element.getAttribute(name) as string;
    const part = partOfAttribute(name, text);
    // The first value of a `wb-html` must not wait for morphing, so its binding asks for that later.
    if (part && part !== "morph") load(part);
    if (/^wb-(on|do)-/.test(name)) listen(name.slice(6));
    else if (BINDING.test(name) || /^wb-(by|hook)$/.test(name)) {
      found.push([name, text]);
      signature += `${name}="${text}" `;
    }
  }
  if (isCustom(element)) {
    listenTo(element);
    showProperties(element);
  }
  if (ignored || root.value === undefined || element[BOUND]?.signature === signature) return;
  unbindElement(element);
  if (!signature && !element[ROW]) return;

  const cleanups: (() => void)[] = [];
  element[BOUND] = { signature, cleanups };
  for (const [name, text] of found) {
    const subject = `${name}="${text}"`;
    if (name === "wb-hook") cleanups.push(bindHook(element, text));
    else if (root.value) {
      guard("bad_binding", subject, element, () => bindAttribute(element, scope, name, text, subject, cleanups));
    }
  }
}

function bindAttribute(
  element: Element,
  scope: Scope,
  name: string,
  text: string,
  subject: string,
  cleanups: (() => void)[],
): void {
  const cacheKey = element.localName + subject;
  if (!parsed.has(cacheKey)) parsed.set(cacheKey, parseBinding(element.localName, name, text));
  const binding = parsed.get(cacheKey);
  if (!binding) return;

  const { keys } = binding.path;
  const show = BINDERS[binding.kind](element, binding, scope, cleanups);
  const mayChangeOptions = /^(template|option|optgroup|select)$/.test(element.localName);
  const update = (value: Value) => {
    const select = mayChangeOptions && element.closest("select");
    if (select) willChange(select);
    guard("bad_binding", subject, element, () => show(viewed(binding.path, value)));
    touch(element);
  };
  const value = read(scope, keys);
  if (value === undefined && keys[0] !== "$form" && !reported.has(binding)) {
    reported.add(binding);
    const [owner, below] = resolve(scope, keys);
    const problem = findMissingKey(binding.kind, owner.value, below, owner === root);
    if (problem) report({ code: "unknown_path", message: `${subject}: ${problem}`, element });
  }
  cleanups.push(watch(scope, keys, update));
  update(value);
}
