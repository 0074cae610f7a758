// The document of a tab at one moment, with what a browser knows about each of its elements.

import { type DefaultTreeAdapterMap, defaultTreeAdapter, parse } from "parse5";
import { fillMarkup } from "../../server/internal.ts";
import { parseBinding, ROW_COUNT, toRows } from "../protocol/bindings.ts";
import type { Json, JsonMap } from "../protocol/json.ts";
import { readKeys, type Step } from "../protocol/path.ts";
import { identityOf } from "../protocol/same-element.ts";
import { VIEW_KEY, type View } from "../protocol/view.ts";
import { hold } from "./controls.ts";
import { attributeOf, childrenOf, type Element, has, isElement, type Node, setAttribute } from "./tree.ts";
import { NOTE, type Note, ViewMarkup } from "./view-markup.ts";

/** What a path of a binding leads to. */
interface Found {
  readonly value: Json | undefined;
  readonly steps: readonly Step[];
}

export interface Place extends Note {
  /** The variables of the `wb-each` rows around it. */
  readonly rows: ReadonlyMap<string, Found>;
}

export class Screen {
  readonly document: DefaultTreeAdapterMap["document"];
  readonly view: ViewMarkup | undefined;
  readonly #state: JsonMap;
  readonly #notes: readonly Note[];
  readonly #places = new Map<Element, Place>();
  readonly #elements = new Map<string, Element>();
  readonly #nodes = new Map<string, Element>();

  /** Without a state, the markup is shown as it is. `earlier` is the screen that this one follows. */
  constructor(markup: string, state: JsonMap | undefined, earlier?: Screen) {
    const view = state?.[VIEW_KEY] ? new ViewMarkup(state[VIEW_KEY] as View, earlier?.view) : undefined;
    this.view = view;
    this.document = parse(state ? fillMarkup(view?.into(markup) ?? markup, state) : markup);
    this.#state = state ?? {};
    this.#notes = view?.notes ?? [];
    this.#visitChildren(this.document, { identity: "page", node: "page", key: undefined, rows: new Map() });
  }

  placeOf(element: Element): Place {
    return this.#places.get(element) as Place;
  }

  elementAt(identity: string): Element | undefined {
    return this.#elements.get(identity);
  }

  /** The element that a browser would show with this node. */
  elementOf(node: string): Element | undefined {
    return this.#nodes.get(node);
  }

  follow({ rows }: Place, keys: readonly string[]): Found {
    const row = rows.get(keys[0] as string);
    if (!row) return { value: readKeys(this.#state, keys), steps: keys };
    return { value: readKeys(row.value, keys, 1), steps: [...row.steps, ...keys.slice(1)] };
  }

  #visitChildren(parent: Node, outer: Place): void {
    const around = [outer];
    const queue: [Element, Place][] = [];
    for (const child of [...childrenOf(parent)]) {
      if (isElement(child)) queue.push([child, around.at(-1) as Place]);
      if (!defaultTreeAdapter.isCommentNode(child) || !child.data.startsWith(NOTE)) continue;
      if (child.data !== NOTE) around.push({ ...outer, ...this.#notes[Number(child.data.slice(NOTE.length))] });
      else if (around.length > 1) around.pop();
      defaultTreeAdapter.detachNode(child);
    }
    queue.reverse();
    while (queue.length > 0) this.#visitNext(queue, undefined);
  }

  /** Takes an element off the queue, and the rows that follow it if it is a template. */
  #visitNext(queue: [Element, Place][], row: Place | undefined): void {
    const [element, around] = queue.pop() ?? [];
    if (!element || !around) return;
    const place = this.#place(element, row ?? around);
    this.#visitChildren(element, place);
    if (!has(element, ROW_COUNT) || !("content" in element)) return;
    const kind = has(element, "wb-each") ? "each" : "if";
    const binding = parseBinding("template", `wb-${kind}`, attributeOf(element, `wb-${kind}`) ?? "");
    const list = this.follow(place, binding?.path.keys ?? []);
    const items = toRows("each", list.value);
    const by = attributeOf(element, "wb-by");
    for (let index = 0; index < Number(attributeOf(element, ROW_COUNT)); index++) {
      let inRow = place;
      if (binding && kind === "each") {
        const value = items[index];
        const key = by ? (readKeys(value, by.split(".")) ?? null) : index;
        const rows = new Map(place.rows).set(binding.name, {
          value,
          steps: [...list.steps, by ? { by, key } : `${key}`],
        });
        const step = `/${JSON.stringify(key)}`;
        inRow = { identity: place.identity + step, node: place.node + step, key, rows };
      }
      for (const _ of childrenOf(element.content as Node).filter(isElement)) this.#visitNext(queue, inRow);
    }
  }

  #place(element: Element, around: Place): Place {
    const note = this.#notes[Number(attributeOf(element, NOTE))];
    setAttribute(element, NOTE, undefined);
    const name = attributeOf(element, "id") ?? attributeOf(element, "name") ?? "";
    const { kind } = identityOf(element.tagName, (each) => attributeOf(element, each) ?? null);
    const step = `/${element.tagName}#${name}`;
    const identity = claim(this.#elements, note?.identity ?? around.identity + step, element);
    // An `html` value in a view is morphed, so its controls may become others. Bindings never replace an element.
    const sort = around.node.startsWith("page") ? "" : kind;
    const node = claim(this.#nodes, note?.node ?? `${around.node}${step} ${sort}`, element);
    const place = { ...around, held: undefined, ...note, identity, node };
    this.#places.set(element, place);
    const held = place.held ?? note?.defaultChoice;
    if (held !== undefined && element.tagName === "select") {
      hold(element, has(element, "multiple") && held[0] === "[" ? JSON.parse(held) : [held]);
    }
    return place;
  }
}

/** Gives the element a name that starts with `stem`, and that no earlier one has. */
function claim(taken: Map<string, Element>, stem: string, element: Element): string {
  let count = 0;
  while (taken.has(`${stem}:${count}`)) count++;
  taken.set(`${stem}:${count}`, element);
  return `${stem}:${count}`;
}
