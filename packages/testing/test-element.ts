// Finding elements, and acting on them.
import { serializeOuter } from "parse5";
import { describe, messageOf } from "../../server/internal.ts";
import type { Json } from "../protocol/json.ts";
import {
  controlFor,
  formOf,
  heldBy,
  isCheckable,
  isDisabled,
  isSubmitter,
  optionValue,
  readValue,
  takesText,
  typeOf,
} from "./controls.ts";
import { Gesture } from "./gesture.ts";
import type { Tab } from "./tab.ts";
import { attributeOf, closest, type Element, excerptOf, has, lineOf, query, textOf } from "./tree.ts";
import type { Finder, TestElement } from "./types.ts";

const MAX_LISTED = 5;

type Send = (gesture: Gesture) => Promise<void>;

/** The whole document, or with an identity the inside of one element. */
export class Region implements Finder {
  protected readonly tab: Tab;
  protected readonly send: Send;

  constructor(tab: Tab, send: Send) {
    this.tab = tab;
    this.send = send;
  }

  protected get element(): Element | undefined {
    return undefined;
  }

  find(selector: string, text?: string | RegExp): TestElement {
    const all = this.#select(selector);
    const what = `"${selector}"${text === undefined ? "" : ` with the text ${spell(text)}`}`;
    return this.#one(withText(all, text), what, all);
  }

  findAll(selector: string, text?: string | RegExp): TestElement[] {
    return withText(this.#select(selector), text).map((element) => this.#handle(element));
  }

  findByText(text: string | RegExp): TestElement {
    const isIt = (shown: string) => (typeof text === "string" ? shown === text : shown.search(text) >= 0);
    const all = this.#select("body *");
    const near = typeof text === "string" ? innermost(withText(all, text)) : [];
    return this.#one(innermost(all.filter((element) => isIt(textOf(element)))), `the text ${spell(text)}`, near);
  }

  #select(selector: string): Element[] {
    if (typeof selector !== "string" || !selector.trim()) {
      throw new TypeError(`find takes a CSS selector, but got ${describe(selector)}.`);
    }
    const within = this.element ?? this.tab.screen.document;
    try {
      return query(within, selector);
    } catch (error) {
      throw new TypeError(`"${selector}" is not a selector (${messageOf(error)}). For text, use findByText.`);
    }
  }

  #one(found: readonly Element[], what: string, near: readonly Element[]): TestElement {
    const [first, second] = found;
    if (first && !second) return this.#handle(first);
    if (second) {
      const cure = "Narrow the selector, add a text, look inside one element, or use findAll.";
      throw new Error(`${found.length} elements match ${what}. ${cure}${listed(found)}`);
    }
    const within = this.element ?? (query(this.tab.screen.document, "body")[0] as Element);
    const hint =
      near.length > 0 ? `These come close:${listed(near)}` : `It was looked for in:\n${excerptOf(within, 2000)}`;
    throw new Error(`No element matches ${what}. ${hint}`);
  }

  #handle(element: Element): TestElement {
    return new FoundElement(this.tab, this.send, element);
  }
}

class FoundElement extends Region implements TestElement {
  readonly #identity: string;
  readonly #excerpt: string;

  constructor(tab: Tab, send: Send, element: Element) {
    super(tab, send);
    this.#identity = tab.screen.placeOf(element).identity;
    this.#excerpt = excerptOf(element);
  }

  protected override get element(): Element {
    const element = this.tab.screen.elementAt(this.#identity);
    if (!element) throw new Error(`${this.#excerpt} is no longer on the page. Find what has taken its place.`);
    return element;
  }

  get text(): string {
    return textOf(this.element);
  }

  get html(): string {
    return serializeOuter(this.element);
  }

  get value(): Json | undefined {
    return readValue(controlFor(this.element));
  }

  attribute(name: string): string | null {
    return attributeOf(this.element, name) ?? null;
  }

  click(): Promise<void> {
    return this.#act((gesture) => gesture.click(usable(this.element)));
  }

  type(text: string): Promise<void> {
    return this.#act((gesture) => {
      if (typeof text !== "string") throw new TypeError(`type takes a string, but got ${describe(text)}.`);
      const field = this.#control("type", "a field that holds text", takesText);
      if (has(field, "readonly")) throw new Error(`${excerptOf(field)} is read-only, so a user could not type there.`);
      gesture.edit(field, text);
    });
  }

  press(key: string): Promise<void> {
    return this.#act((gesture) => gesture.press(usable(controlFor(this.element)), `${key}`));
  }

  check(isOn = true): Promise<void> {
    return this.#act((gesture) => {
      const box = this.#control("check", "a checkbox or a radio button", isCheckable);
      if (heldBy(box) === isOn) return;
      if (!isOn && typeOf(box) === "radio") throw new Error("A user cannot turn a radio button off. Check another.");
      gesture.click(box);
    });
  }

  select(...choices: string[]): Promise<void> {
    return this.#act((gesture) => {
      const select = this.#control("select", "a <select>", ({ tagName }) => tagName === "select");
      if (choices.length !== 1 && !has(select, "multiple")) {
        throw new TypeError(`${excerptOf(select)} takes one choice, but got ${choices.length}.`);
      }
      const options = query(select, "option").filter((option) => !closest(option, "[disabled]:is(option,optgroup)"));
      const values = choices.map((choice) => {
        const option =
          options.find((each) => optionValue(each) === `${choice}`) ?? options.find((each) => textOf(each) === choice);
        if (!option) throw new Error(`No option that a user can choose is ${spell(choice)}.${listed(options)}`);
        return optionValue(option);
      });
      gesture.edit(select, values);
    });
  }

  submit(): Promise<void> {
    return this.#act((gesture) => {
      const { element } = this;
      const form = formOf(element);
      if (!form) throw new Error(`submit needs a form or something in one, but this is ${excerptOf(element)}.`);
      gesture.submit(form, isSubmitter(element) ? usable(element) : undefined);
      if (!closest(form, "[wb-on-submit],[wb-do-submit]")) {
        throw new Error(`${excerptOf(form)} calls no method on submit. For a page action, use page.action.`);
      }
    });
  }

  fire(event: string, detail?: unknown): Promise<void> {
    return this.#act((gesture) => void gesture.fire(`${event}`.toLowerCase(), this.element, { detail }));
  }

  #control(verb: string, kind: string, fits: (element: Element) => boolean): Element {
    const control = controlFor(this.element);
    if (!fits(control)) throw new Error(`${verb} needs ${kind}, but this is ${excerptOf(control)}.`);
    return usable(control);
  }

  async #act(perform: (gesture: Gesture) => void): Promise<void> {
    const gesture = new Gesture(this.tab);
    perform(gesture);
    await this.send(gesture);
  }
}

function usable(element: Element): Element {
  const blocked = lineOf(element).find((each) => isDisabled(each) || has(each, "inert"));
  if (!blocked) return element;
  throw new Error(
    `${excerptOf(blocked)} is ${has(blocked, "inert") ? "inert" : "disabled"}, so a user could not use it.`,
  );
}

function withText(elements: Element[], text: string | RegExp | undefined): Element[] {
  if (text === undefined) return elements;
  return elements.filter((each) =>
    typeof text === "string" ? textOf(each).includes(text) : textOf(each).search(text) >= 0,
  );
}

function innermost(elements: Element[]): Element[] {
  const outer = new Set(elements.flatMap((element) => lineOf(element).slice(1)));
  return elements.filter((element) => !outer.has(element));
}

const spell = (text: string | RegExp) => (typeof text === "string" ? JSON.stringify(text) : `${text}`);

function listed(elements: readonly Element[]): string {
  const lines = elements.slice(0, MAX_LISTED).map((element) => `\n  ${excerptOf(element)}`);
  return lines.join("") + (elements.length > MAX_LISTED ? `\n  and ${elements.length - MAX_LISTED} more` : "");
}
