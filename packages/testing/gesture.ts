// One thing that a user does, as the events that a browser would fire and the calls that the client would make of them.
import { serializeOuter } from "parse5";
import { toText } from "../protocol/bindings.ts";
import { isList, type Json } from "../protocol/json.ts";
import { parsePath } from "../protocol/path.ts";
import {
  controlFor,
  controlsOf,
  formOf,
  groupOf,
  type Held,
  heldBy,
  isButton,
  isCheckable,
  isDisabled,
  isMissing,
  isSubmitter,
  readValue,
  takesText,
  typeOf,
} from "./controls.ts";
import type { Tab } from "./tab.ts";
import { attributeOf, closest, type Element, excerptOf, has, lineOf, matches } from "./tree.ts";

export interface Outgoing {
  readonly method: string;
  readonly req: object;
  /** The identities of the controls whose values it carries. */
  readonly carries: readonly string[];
}

interface Details {
  readonly detail?: unknown;
  readonly pressed?: string;
  readonly submitter?: Element | undefined;
}

const MAX_ELEMENT_BYTES = 4096;
const STAYS_AT_TARGET =
  /^(visible|focus|blur|(mouse|pointer)(enter|leave)|scroll|toggle|close|cancel|load|error|invalid)$/;
const MODIFIERS = ["Ctrl", "Alt", "Meta", "Shift"];

export class Gesture {
  readonly calls: Outgoing[] = [];
  /** The link that it follows. */
  link: Element | undefined;
  readonly #tab: Tab;
  #putBack: (() => void) | undefined;
  #emptiedModels: readonly string[] = [];

  constructor(tab: Tab) {
    this.#tab = tab;
  }

  click(target: Element): void {
    const control = closest(target, "input,button,select,textarea,a[href]");
    const flips = control && isCheckable(control) && !(typeOf(control) === "radio" && heldBy(control));
    if (flips) this.#turn(control);
    const isPrevented = this.fire("click", target);
    if (flips) this.#changed(control);
    if (isPrevented) return;
    if (control && matches(control, 'a:not([href^="#"])')) this.link = control;
    const form = control && formOf(control);
    if (form && isSubmitter(control)) this.submit(form, control);
    else if (form && typeOf(control) === "reset") {
      this.fire("reset", form);
      this.#tab.reset(form);
    } else if (!control && controlFor(target) !== target && !isDisabled(controlFor(target))) {
      this.click(controlFor(target));
    }
  }

  edit(control: Element, held: Held): void {
    this.#tab.edit(control, held);
    this.#changed(control);
  }

  press(target: Element, keys: string): void {
    const parts = keys.replace(/ $/, "Space").split(/\+(?=.)/);
    const key = parts.pop() as string;
    const held = MODIFIERS.filter((modifier) => parts.some((part) => part.toLowerCase() === modifier.toLowerCase()));
    if (!key || held.length < parts.length) {
      throw new TypeError(`press takes a key as wb-keys spells it, such as "Enter" or "Ctrl+k", but got "${keys}".`);
    }
    const pressed = [...held, key].join("+").replace(/^Shift\+(?=.$)/, "");
    if (!this.fire("keydown", target, { pressed })) this.#keyDefault(target, pressed);
    this.fire("keyup", target, { pressed });
  }

  submit(form: Element, submitter?: Element): void {
    const isChecked = !has(form, "novalidate") && !(submitter && has(submitter, "formnovalidate"));
    const missing = isChecked && controlsOf(form).find(isMissing);
    if (missing) throw new Error(`A browser would not submit this form, since ${excerptOf(missing)} is empty.`);
    this.fire("submit", form, { submitter });
    if (has(form, "wb-reset") && has(form, "wb-on-submit")) this.#empty(form);
  }

  /** Gives whether the client would prevent what the browser does by itself. */
  fire(type: string, target: Element, details: Details = {}): boolean {
    let isPrevented = false;
    for (const element of STAYS_AT_TARGET.test(type) ? [target] : lineOf(target)) {
      const methods = attributeOf(element, `wb-on-${type}`)?.match(/\S+/g) ?? [];
      const keys = type.startsWith("key") ? attributeOf(element, "wb-keys")?.split(/\s+/) : undefined;
      const isField = target !== element && takesText(target);
      const isHeard = !keys || keys.some((name) => isPress(name, details.pressed ?? "", isField));
      if (isHeard && (methods.length > 0 || has(element, `wb-do-${type}`))) {
        isPrevented ||= !!keys || has(element, "wb-prevent");
        for (const method of methods) this.#call(method, type, element, details, !!keys);
      }
      if (has(element, "wb-stop")) break;
    }
    return isPrevented;
  }

  /** What `wb-reset` does. The state hears of it after the submit. */
  #empty(form: Element): void {
    const models = controlsOf(form).filter((each) => has(each, "wb-model") && takesText(each) && heldBy(each));
    this.#putBack = this.#tab.empty(form);
    for (const control of models) this.#sendModel(control);
    this.#emptiedModels = models.map((control) => this.#tab.screen.placeOf(control).identity);
  }

  /** The submit was refused. Gives the calls that bring its text back to the state. */
  refuse(): Outgoing[] {
    this.#putBack?.();
    this.calls.length = 0;
    for (const identity of this.#emptiedModels) {
      const control = this.#tab.screen.elementAt(identity);
      if (control) this.#sendModel(control);
    }
    return this.calls;
  }

  #keyDefault(target: Element, pressed: string): void {
    const isClicked =
      pressed === "Enter"
        ? isButton(target) || matches(target, "a[href]")
        : pressed === "Space" && (isButton(target) || isCheckable(target));
    const form = pressed === "Enter" && target.tagName === "input" && formOf(target);
    if (isClicked) this.click(target);
    else if (form) {
      const controls = controlsOf(form);
      const button = controls.find(isSubmitter);
      if (button && !isDisabled(button)) this.click(button);
      else if (!button && controls.filter((each) => each.tagName === "input" && takesText(each)).length < 2) {
        this.submit(form);
      }
    }
  }

  #turn(control: Element): void {
    if (typeOf(control) === "checkbox") this.#tab.edit(control, !heldBy(control));
    else for (const radio of groupOf(control)) this.#tab.edit(radio, radio === control);
  }

  #changed(control: Element): void {
    if (has(control, "wb-model")) this.#sendModel(control);
    this.fire("input", control);
    this.fire("change", control);
  }

  #call(method: string, type: string, element: Element, { detail, pressed, submitter }: Details, hasKeys: boolean) {
    const args = attributeOf(element, `wb-args-${type}`);
    const isForm = element.tagName === "form";
    const whole = serializeOuter(element);
    const req = {
      key: attributeOf(element, "wb-key") ?? this.#tab.screen.placeOf(element).key,
      value: detail ?? readValue(element, submitter),
      form: (isForm && detail === undefined) || undefined,
      pressed,
      args: args === undefined ? undefined : JSON.parse(args),
      channel: attributeOf(element, "wb-channel"),
      method: attributeOf(element, "wb-method"),
      element: Buffer.byteLength(whole) > MAX_ELEMENT_BYTES ? serializeOuter({ ...element, childNodes: [] }) : whole,
    };
    const carriesValue =
      hasKeys || /(^|-)(input|change|submit|blur|focusout)$/.test(type) || (type === "click" && isCheckable(element));
    this.calls.push({ method, req, carries: carriesValue ? this.#identitiesOf(element) : [] });
  }

  #sendModel(control: Element): void {
    const { screen } = this.#tab;
    const { keys, nots } = parsePath(attributeOf(control, "wb-model") ?? "");
    const { value: known, steps } = screen.follow(screen.placeOf(control), keys);
    const convert = (item: Json) => asKindOf(isList(known) ? known[0] : known, item);
    let value = readValue(control) ?? null;
    if (typeOf(control) === "checkbox" && isList(known)) {
      const own = attributeOf(control, "value") ?? "on";
      value = [...known.filter((item) => toText(item) !== own), ...(value ? [convert(own)] : [])];
    } else if (nots === 1) value = !value;
    else if (!takesText(control)) value = isList(value) ? value.map(convert) : convert(value);
    const where = steps.every((step) => typeof step === "string") ? { key: steps.join(".") } : { path: steps };
    this.calls.push({ method: "update", req: { ...where, value }, carries: this.#identitiesOf(control) });
  }

  #identitiesOf(element: Element): string[] {
    const type = typeOf(element);
    const controls = type === "form" ? controlsOf(element) : type === "radio" ? groupOf(element) : [element];
    return controls.map((control) => this.#tab.screen.placeOf(control).node);
  }
}

/** Whether `name`, from wb-keys, is this press. A character that is typed into a field is no shortcut further out. */
function isPress(name: string, pressed: string, isInField: boolean): boolean {
  const [wanted, given] = [name, pressed].map((text) => text.toLowerCase().split(/\+(?=.)/)) as [string[], string[]];
  const key = given.pop() as string;
  const isCharacter = key.length === 1 || key === "space";
  if (wanted.pop() !== key || (isCharacter && isInField && wanted.length === 0)) return false;
  if (/^\p{Lu}$/u.test(pressed)) given.push("shift");
  const isExcused = (modifier: string) => isCharacter && modifier === "shift";
  return (
    wanted.every((each) => given.includes(each)) && given.every((each) => wanted.includes(each) || isExcused(each))
  );
}

/** An option's value is always text. Where the state holds a number or a boolean, it stays one. */
function asKindOf(known: Json | undefined, value: Json): Json {
  if (typeof known === "number" && value === `${Number(value)}`) return Number(value);
  return typeof known === "boolean" && (value === "true" || value === "false") ? value === "true" : value;
}
