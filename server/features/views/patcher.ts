// The patch between two trees of nodes, in the format of every other patch. It is built as JSON text, "" for no change.
// Whatever the browser will make anew is sent whole, since what it has of the first response holds only stand-ins.

import { diff } from "../../../packages/protocol/diff.ts";
import type { Json } from "../../../packages/protocol/json.ts";
import { staysSame } from "../../../packages/protocol/same-element.ts";
import { CONTROL } from "../../../packages/protocol/view.ts";
import { isSameVariant } from "../../../packages/protocol/view-match.ts";
import { attributeTextIn, Exposure } from "../jsx/exposure.ts";
import { isSameKind, type Kinds, variantOf } from "../jsx/kinds.ts";
import { matchKeys } from "../jsx/match-keys.ts";
import { Block, Call, INLINE, List, LongText, Markup, Mounted, type SlotValue, type ViewNode } from "../jsx/nodes.ts";
import { isPageView, kindOfNode, nameOfNode, unwrap, Wire } from "./wire.ts";

const entry = (entries: string, name: string | number, patch: string) =>
  patch ? `${entries}${entries && ","}"${name}":${patch}` : entries;

/** The patch of a row or a component, from that of its content and from its variant before and after. */
function inside(patch: string, was: string | undefined, variant: string | undefined): string {
  const entries = entry(entry("", "c", patch), "v", was === variant ? "" : JSON.stringify(variant ?? ["-"]));
  return entries && `{${entries}}`;
}

/** The browser's template may lack an element that its block has not been showing. */
function canPatch({ shape, values }: Block, after: Block): boolean {
  if (shape !== after.shape) return false;
  return shape.replaced.every((at) => shape.read(values, at) === INLINE || shape.read(after.values, at) !== INLINE);
}

function keepsElements({ shape, values: before }: Block, { values: after }: Block, isInRow: boolean): boolean {
  for (const [position, { tag, first, attributes }] of shape.identified) {
    if (shape.read(before, position) === shape.read(after, position) || !shape.isShown(after, position)) continue;
    const attributesIn = (values: Block["values"]) => (wanted: string) => {
      const index = attributes.findIndex(({ name }) => name === wanted || name === CONTROL + wanted);
      return index < 0 ? null : attributeTextIn(shape.read(values, first + index));
    };
    if (!staysSame(tag, attributesIn(before), attributesIn(after), isInRow ? "inside" : undefined)) return false;
  }
  return true;
}

export class Patcher {
  readonly wire: Wire;
  /** Long values that the browser is known to hold in full. The others it may have only in its DOM, or as a default. */
  #sent: WeakSet<LongText | Markup> | undefined;
  /** How many rows with keys are around what is being compared. */
  #rowDepth = 0;

  constructor(kinds: Kinds, earlier?: Patcher) {
    this.wire = new Wire(kinds, earlier?.wire);
  }

  /** `work` is the patch of the view's `d`. */
  view(before: List, after: List, work: string): string {
    const entries = entry(entry("", "c", this.#content(before, after)), "d", work);
    const { added } = this.wire;
    if (!added) return entries && `{${entries}}`;
    this.wire.added = undefined;
    const templates = Object.entries(added).map(([id, template]) => `"${id}":["=",${JSON.stringify(template)}]`);
    return `{${entries},"t":{${templates}}}`;
  }

  #content(before: SlotValue, after: SlotValue): string {
    if (before === after) return "";
    if (typeof after === "string" || after === null || after instanceof Exposure) {
      const text = attributeTextIn(after);
      return text === attributeTextIn(before) ? "" : JSON.stringify(text);
    }
    if (after instanceof Block) {
      if (before instanceof Block && canPatch(before, after) && keepsElements(before, after, this.#rowDepth > 0))
        return this.#block(before, after);
    } else if (after instanceof List) {
      if (before instanceof List && before.isSibling === after.isSibling) {
        if (!after.isSibling) return this.#list(before, after);
        if (before.keys[0] === after.keys[0]) return this.#item(before, 0, after, 0);
      }
    } else if (after instanceof Call || after instanceof Mounted) {
      const isAlike = (before instanceof Call || before instanceof Mounted) && nameOfNode(before) === nameOfNode(after);
      if (isAlike && isPageView(before) === isPageView(after) && isSameKind(kindOfNode(before), kindOfNode(after))) {
        const patch = this.#content(before.child, after.child);
        return isPageView(after) ? patch : inside(patch, variantOf(kindOfNode(before)), variantOf(kindOfNode(after)));
      }
    } else if (after instanceof LongText) return this.#text(before, after);
    else if (after instanceof Markup) {
      // Without islands it may be a template's default, where there is nothing to patch.
      const isPatchable = before instanceof Markup && (before.islands || this.#sent?.has(before));
      if (isPatchable && !before.islands === !after.islands) {
        const islands = this.#content(before.islands ?? null, after.islands ?? null);
        const entries = entry(entry("", "h", this.#text(before, after)), "c", islands);
        return entries && `{${entries}}`;
      }
      this.#markSent(after);
    }
    // What is sent whole may leave a long value to its template.
    if (typeof before === "object" && before && !(after instanceof Markup)) this.#sent = undefined;
    const whole = this.wire.content(after as ViewNode);
    return JSON.stringify(typeof whole === "object" && whole ? ["=", whole] : whole);
  }

  #text(before: SlotValue, after: LongText | Markup): string {
    const old = before instanceof after.constructor ? (before as typeof after) : undefined;
    const isHeld = old && this.#sent?.has(old);
    if (isHeld || old?.text !== after.text) this.#markSent(after);
    return old?.text === after.text ? "" : JSON.stringify(isHeld ? diff(old.text, after.text) : after.text);
  }

  #markSent(node: LongText | Markup): void {
    this.#sent ??= new WeakSet();
    this.#sent.add(node);
  }

  #block({ shape, values: before }: Block, { values: after }: Block): string {
    let entries = "";
    for (let index = 0; index < Math.max(before.length, after.length); index++) {
      const position = shape.varying[index] as number;
      const old = shape.read(before, position);
      const value = shape.read(after, position);
      if (old !== value && shape.isShown(after, position)) {
        const variation =
          typeof value === "string" && !shape.routes[position] && this.wire.variation(shape, position, value);
        entries = entry(
          entries,
          position,
          variation ? `["=",${JSON.stringify(variation)}]` : this.#content(old, value),
        );
      }
    }
    return entries && `{${entries}}`;
  }

  #item(before: List, from: number, after: List, to: number): string {
    const [old, item] = [before.items[from] as ViewNode, after.items[to] as ViewNode];
    const key = after.keys[to];
    if (key === undefined) return this.#content(old, item);
    const [was, variant] = [this.wire.variantOfRow(old), this.wire.variantOfRow(item)];
    if (!isSameVariant(was, variant)) {
      this.#sent = undefined;
      return JSON.stringify(["=", this.wire.item(key, item)]);
    }
    this.#rowDepth++;
    const patch = this.#content(unwrap(old), unwrap(item));
    this.#rowDepth--;
    return inside(patch, was, variant);
  }

  #list(before: List, after: List): string {
    const sources = before.keys === after.keys ? undefined : matchKeys(before.keys, after.keys);
    const pieces: (number | Json[])[] = [];
    let entries = "";
    let runEnd = -1;
    for (let to = 0; to < after.items.length; to++) {
      const from = sources ? (sources[to] as number) : to;
      if (from >= 0 && before.items[from] !== after.items[to])
        entries = entry(entries, to, this.#item(before, from, after, to));
      if (!sources) continue;
      const last = pieces.at(-1);
      if (from < 0) {
        const item = this.wire.item(after.keys[to], after.items[to] as ViewNode);
        if (Array.isArray(last)) last.push(item);
        else pieces.push([item]);
      } else if (from === runEnd) pieces[pieces.length - 1] = (last as number) + 1;
      else pieces.push(from, 1);
      runEnd = from < 0 ? -1 : from + 1;
    }
    if (!sources) return entries && `{${entries}}`;
    return `["~",${JSON.stringify(pieces)}${entries && `,{${entries}}`}]`;
  }
}
