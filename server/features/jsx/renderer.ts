// Turns JSX into nodes, against those of the last run. Whatever comes out the same is the old node itself.

import type { Cell } from "../../core/instance/cell.ts";
import { Bound, writing } from "../../core/methods/bound.ts";
import { isMethod } from "../../core/methods/method.ts";
import { BadResult, describe, messageOf, quote } from "../../platform/errors.ts";
import { isPromise } from "../../platform/maybe-promise.ts";
import { abandon, ignoreRejection } from "../../values/abandon.ts";
import { isIterable, textOf } from "../../values/html/slots.ts";
import { Html } from "../../values/markup.ts";
import { isPath } from "../../values/paths.ts";
import { anyShared } from "../../values/shared.ts";
import { checkNestedLists } from "../../values/to-json.ts";
import type { Surroundings } from "./attributes.ts";
import { BlockFiller, type Contents } from "./block-filler.ts";
import { Fragment, HAS_SIBLINGS, IS_SIBLING, JsxElement, type Key } from "./element.ts";
import { Exposure } from "./exposure.ts";
import { culpritIn, located, toLocate } from "./faults.ts";
import { asKey } from "./item-names.ts";
import { ANY_KIND, isSameKind, type Kind, type Trial } from "./kinds.ts";
import { matchKeys, repeatedKey } from "./match-keys.ts";
import { Nesting } from "./nesting.ts";
import {
  Block,
  Call,
  type FunctionComponent,
  List,
  LongText,
  Markup,
  Mounted,
  type SlotValue,
  textIn,
  type ViewNode,
} from "./nodes.ts";
import { sameProps } from "./same-props.ts";
import { Shape } from "./shape.ts";
import { FORGOTTEN, SharedCall } from "./shared-calls.ts";
import type { SharedCheck } from "./shared-check.ts";

/** Deeper than any real page, and shallow enough for the stack. */
const MAX_DEPTH = 250;
const LONG_TEXT = 64;
const NO_ITEMS = new List([], [], false);

/** A view that would never finish. No `failed` may catch it, since going on with the next sibling would not end either. */
export class Runaway extends BadResult {}

/** Marks the functions that have a state of their own, which `mount` is to handle. */
export const STATEFUL = Symbol("stateful");

export abstract class Renderer implements Contents, Surroundings {
  abstract readonly basePath: string;
  /** Counts the cells and exposures met so far, which is how a node knows that it has some. */
  liveCount = 0;
  /** The way here from the start of the innermost cell's view: routes and names as text, and keys as they are. */
  protected steps: unknown[] = [];
  protected keys: Key[] = [];
  /** The cell that is being rendered. It owns the methods of elements that were made outside any view. */
  protected cell: Cell | undefined;
  /** The component that is being rendered, for errors. */
  protected within: { readonly name: string } | undefined;
  protected depth = 0;
  /** A page's first run takes no result on trust, so that a view which reads the clock is right when it is loaded. */
  protected isFirst = false;

  /** Undefined for markup that is written once, whose components need no telling apart. */
  protected trial: Trial | undefined;

  protected sharedCheck: SharedCheck | undefined;

  abstract stateOf(cell: Cell): unknown;
  abstract cellOf(id: string): Cell | undefined;
  abstract noteExposure(exposure: Exposure): void;
  protected abstract mount(element: JsxElement, old: SlotValue, nesting: Nesting): ViewNode;
  /** Brings a cell's node up to date, though its props are the same. */
  protected abstract remount(old: Mounted): ViewNode;

  rowKeys(): readonly Key[] {
    return this.keys;
  }

  writerOf(element: JsxElement): Cell | undefined {
    return (element.writer as Cell | undefined) ?? this.cell;
  }

  fault(problem: string, Kind = BadResult): BadResult {
    return toLocate(new Kind(`In ${this.within ? `<${this.within.name || "anonymous"}>` : "the view"}: ${problem}`));
  }

  contentAt(route: string, child: unknown, old: SlotValue, nesting: Nesting): ViewNode {
    if (typeof child !== "object" || child === null) return this.content(child, old, nesting);
    this.steps.push(route);
    const node = this.content(child, old, nesting);
    this.steps.pop();
    return node;
  }

  siblingAt(route: string, child: JsxElement, old: SlotValue, nesting: Nesting): ViewNode {
    this.steps.push(route);
    const node = this.list([child], old, nesting, true, true);
    this.steps.pop();
    return node;
  }

  content(child: unknown, old: SlotValue, nesting: Nesting): ViewNode {
    if (typeof child === "string") return this.#text(child, old, nesting);
    if (typeof child === "number" || typeof child === "bigint") return this.#text(`${child}`, old, nesting);
    if (child === null || child === undefined || typeof child === "boolean") return null;
    if (child instanceof JsxElement) {
      return child.key === undefined ? this.#element(child, old, nesting) : this.list([child], old, nesting, true);
    }
    if (Array.isArray(child)) return this.#given(child, old, nesting);
    if (child instanceof Html) return this.#markup(child, old);
    if (isPath(child)) {
      const cure = "Show the value itself, as in {state.name}, and keep paths for wb-model.";
      throw this.fault(`the path ${quote(`${child}`)} is shown as content. ${cure}`);
    }
    if (isIterable(child)) return this.#given([...child], old, nesting);
    return this.#text(this.#textOf(child), old, nesting);
  }

  list(children: readonly unknown[], held: SlotValue, nesting: Nesting, needsKeys: boolean, isSibling = false): List {
    const old = held instanceof List && held.isSibling === isSibling ? held : NO_ITEMS;
    const keys = this.#keysOf(children, old.keys, needsKeys);
    const sources = keys === old.keys ? undefined : this.#match(old.keys, keys, children);
    const liveBefore = this.liveCount;
    let items = sources ? new Array<ViewNode>(children.length) : undefined;
    let model: SlotValue = old.items[0] ?? null;
    for (let index = 0; index < children.length; index++) {
      const child = children[index];
      const key = keys[index];
      const source = sources ? (sources[index] as number) : index;
      const before = source < 0 ? null : (old.items[source] as ViewNode);
      let item: ViewNode;
      if (before instanceof Call && !before.isLive && this.#isUnchanged(before, child)) item = before;
      else if (key === undefined) item = this.contentAt(`/${index}`, child, before, nesting);
      else {
        this.steps.push(typeof key === "number" ? key : [key]);
        this.keys.push(key);
        item = this.#element(child as JsxElement, before, nesting, model);
        this.keys.pop();
        this.steps.pop();
        model = item;
      }
      if (item !== before) items ??= old.items.slice();
      if (items) items[index] = item;
    }
    return items || old !== held ? new List(keys, items ?? [], this.liveCount > liveBefore, isSibling) : old;
  }

  /** Each island stands alone, so two of them may have the same key. */
  islands(given: readonly unknown[], old: List | null): List {
    const alone = given.map((island) => ((island as JsxElement).key === undefined ? island : [island]));
    return this.list(alone, old, Nesting.ANYWHERE, false);
  }

  /** Goes through a node whose JSX has not changed, for the cells and exposures in it. */
  protected refresh<Value extends SlotValue>(node: Value): Value | ViewNode {
    if (typeof node !== "object" || node === null) return node;
    if (node instanceof Mounted) return this.remount(node);
    if (node instanceof Call) {
      const child = node.isLive ? this.refresh(node.child) : node.child;
      return child === node.child ? node : new Call(node.type, node.kind, node.props, node.writerId, child, true);
    }
    if (node instanceof Block) {
      const values = node.isLive ? this.#refreshAll(node.values) : node.values;
      return values === node.values ? node : new Block(node.shape, values, true);
    }
    if (node instanceof List) {
      const items = node.isLive ? this.#refreshAll(node.items) : node.items;
      return items === node.items ? node : new List(node.keys, items, true, node.isSibling);
    }
    if (node instanceof Exposure) {
      const exposure = node.follow(this.stateOf(node.cell));
      this.noteExposure(exposure);
      return exposure as Value;
    }
    if (!(node instanceof Markup && node.islands)) return node;
    const islands = this.refresh(node.islands) as List;
    return islands === node.islands ? node : new Markup(node.text, islands);
  }

  protected kindOf(type: FunctionComponent): Kind {
    return this.trial?.kindOf(type, this.isFirst) ?? ANY_KIND;
  }

  protected deeper(name: string): void {
    if (++this.depth <= MAX_DEPTH) return;
    const cure = "If it shows itself, give it a case in which it does not.";
    throw this.fault(`<${name}> is nested more than ${MAX_DEPTH} components deep. ${cure}`, Runaway);
  }

  /** A list that the app has made, which may hold anything. */
  #given(children: readonly unknown[], old: SlotValue, nesting: Nesting): List {
    try {
      checkNestedLists(children, "In a view, the list");
      return this.list(children, old, nesting, true);
    } catch (error) {
      throw abandon(children, error);
    }
  }

  #refreshAll<Value extends SlotValue>(values: readonly Value[]): readonly (Value | ViewNode)[] {
    let copy: (Value | ViewNode)[] | undefined;
    for (let index = 0; index < values.length; index++) {
      const value = this.refresh(values[index] as Value);
      if (value === values[index]) continue;
      copy ??= values.slice();
      copy[index] = value;
    }
    return copy ?? values;
  }

  #text(text: string, old: SlotValue, nesting: Nesting): ViewNode {
    if (text === "") return null;
    if (!nesting.takesText && /[^\t\n\f\r ]/.test(text)) {
      const cure =
        text === "0" ? "Write count > 0 && ..., since 0 is shown." : "Put it in a cell or an element of its own.";
      throw this.fault(
        `the text ${quote(text)} cannot be inside <${nesting.parent}>: the browser would move it. ${cure}`,
      );
    }
    const before = text.length < LONG_TEXT ? undefined : textIn(old);
    if (before === undefined) return text;
    return before === text ? (old as ViewNode) : new LongText(text);
  }

  #textOf(child: unknown): string {
    if (isMethod(child) || child instanceof Bound)
      throw this.fault("a method is shown as content. Give it to an event.");
    if (isPromise(child)) {
      ignoreRejection(child);
      throw this.fault('a view cannot be async. Load the data in "initialState", which can.');
    }
    try {
      return textOf(child);
    } catch {
      const cure = "Give a string, a number, JSX, html or a list of them.";
      throw abandon(child, this.fault(`${describe(child)} has no text to show. ${cure}`));
    }
  }

  #markup(html: Html, old: SlotValue): ViewNode {
    const { text, islands: given } = html.unpack();
    const before = old instanceof Markup ? old : undefined;
    const islands = given && this.islands(given, before?.islands ?? null);
    if (before?.text === text && before.islands === islands) return before;
    return text ? new Markup(text, islands) : null;
  }

  /** Gives `known` itself if the keys are the same. */
  #keysOf(children: readonly unknown[], known: List["keys"], needsKeys: boolean): List["keys"] {
    let keys: (Key | undefined)[] | undefined = children.length === known.length ? undefined : [];
    for (let index = 0; index < children.length; index++) {
      const child = children[index];
      const given = child instanceof JsxElement ? child.key : undefined;
      if (!keys && given !== undefined && given === known[index]) continue;
      const key = child instanceof JsxElement ? this.#keyOf(child, needsKeys) : undefined;
      if (key !== known[index]) keys ??= known.slice(0, index);
      keys?.push(key);
    }
    return keys ?? known;
  }

  #match(known: List["keys"], keys: List["keys"], rows: readonly unknown[]): number[] {
    const sources = matchKeys(known, keys);
    const key = this.cell && repeatedKey(keys, sources, known.length);
    if (key === undefined) return sources;
    const problem = `two rows of a list have the key ${JSON.stringify(key)}. Use something that differs, such as an id.`;
    throw located(this.fault(problem), (rows[keys.lastIndexOf(key)] as JsxElement).source);
  }

  #keyOf(element: JsxElement, needsKey: boolean): Key | undefined {
    const { key, type, flags } = element;
    const usable = asKey(key);
    // Markup that is written once has no rows to tell apart later.
    if (usable !== undefined || (key === undefined && (!needsKey || flags & IS_SIBLING || !this.cell))) return usable;
    const name = typeof type === "function" ? type.name || "anonymous" : type;
    const problem =
      key === undefined
        ? `<${name}> is in a list but has no key. Give each row its own, as in <${name} key={item.id}>.`
        : `the key of <${name}> is ${describe(key)}. Give a string or a number.`;
    throw located(this.fault(problem), element.source);
  }

  #isUnchanged(call: Call, child: unknown): boolean {
    return (
      child instanceof JsxElement &&
      call.type === child.type &&
      !this.isFirst &&
      call.writerId === this.writerOf(child)?.id &&
      sameProps(call.props, child.props)
    );
  }

  /** `model` is a neighbouring row, whose shape a new one most likely has. */
  #element(element: JsxElement, old: SlotValue, nesting: Nesting, model: SlotValue = null): ViewNode {
    const { type, props } = element;
    try {
      if (typeof type === "string") return this.#block(element, old, nesting, model);
      if (type === Fragment) {
        const hasSiblings = element.flags & HAS_SIBLINGS;
        return this.list(hasSiblings ? (props.children as unknown[]) : [props.children], old, nesting, false);
      }
      if (typeof type !== "function" || isMethod(type)) {
        throw this.fault(
          `a tag is ${isMethod(type) ? "a method" : describe(type)}, not a component. Check its import.`,
        );
      }
      // A component need not show a prop, so a promise among them may never be met.
      for (const name in props) if (typeof props[name] === "object") ignoreRejection(props[name]);
      return STATEFUL in type ? this.mount(element, old, nesting) : this.#call(element, old, nesting, model);
    } catch (error) {
      throw located(abandon(props, error), element.source);
    }
  }

  #call(element: JsxElement, old: SlotValue, nesting: Nesting, model: SlotValue): ViewNode {
    if (old instanceof Call && this.#isUnchanged(old, element)) return this.refresh(old);
    const writer = this.writerOf(element);
    const shared = anyShared && writer && this.cell ? SharedCall.for(element, writer, nesting) : undefined;
    if (!shared) return this.#run(element, writer, old, nesting, model);
    const check = this.sharedCheck;
    if (shared.call && !this.isFirst) {
      if (!check?.doubts(shared.call.type)) return shared.call;
      return this.#verify(check, shared.call, element, writer, nesting);
    }
    const guesses = this.trial?.guesses;
    const call = this.#run(element, writer, shared.call ?? old, nesting, model);
    if (shared.call) check?.compare(shared.call, call);
    return guesses === this.trial?.guesses ? shared.keep(call) : call;
  }

  #verify(check: SharedCheck, shared: Call, element: JsxElement, writer: Cell | undefined, nesting: Nesting): Call {
    return check.verify(shared, () => this.#run(element, writer, null, nesting, null));
  }

  #run(element: JsxElement, writer: Cell | undefined, old: SlotValue, nesting: Nesting, model: SlotValue): Call {
    const type = element.type as FunctionComponent;
    const { props } = element;
    const { within, liveCount } = this;
    const kind = old instanceof Call && old.type === type ? old.kind : this.kindOf(type);
    const continues = old instanceof Call && isSameKind(old.kind, kind);
    this.deeper(type.name);
    this.within = type;
    this.steps.push(type);
    writing.cell = writer;
    const output = type(props);
    const before = continues ? old.child : null;
    const child =
      output instanceof JsxElement && output.key === undefined
        ? this.#element(output, before, nesting, model instanceof Call ? model.child : null)
        : this.content(output, before, nesting);
    this.steps.pop();
    this.within = within;
    this.depth--;
    const isSame = this.isFirst && continues && child === before && old.writerId === writer?.id;
    if (isSame && (old.props === FORGOTTEN || sameProps(old.props, props))) return old;
    // A copy, since V8 would learn that the view's own props objects last, and make them all in its old space.
    return new Call(type, kind, { ...props }, writer?.id, child, this.liveCount > liveCount);
  }

  #block(element: JsxElement, old: SlotValue, nesting: Nesting, model: SlotValue): Block {
    const like = old instanceof Block ? old : model instanceof Block ? model : undefined;
    const filled = like && new BlockFiller(this, like.shape, nesting).fill(element, like === old ? like : undefined);
    if (filled) return filled;
    let shape: Shape;
    try {
      shape = Shape.of(element);
      shape.nestingsIn(nesting);
    } catch (error) {
      const problem = messageOf(error);
      throw located(this.fault(problem), element.source && culpritIn(element, nesting, problem).source);
    }
    return new BlockFiller(this, shape, nesting).fill(element, undefined) as Block;
  }
}
