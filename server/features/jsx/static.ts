// JSX as an `Html`: written once, wherever markup is taken. Importing this file teaches elements to do it.
import { ISLAND_MARK } from "../../../packages/protocol/view.ts";
import { writing } from "../../core/methods/bound.ts";
import { Html, type Unpacked } from "../../values/markup.ts";
import { JsxElement } from "./element.ts";
import { Nesting } from "./nesting.ts";
import { Markup, type Mounted, type ViewNode } from "./nodes.ts";
import { Renderer } from "./renderer.ts";
import { HtmlWriter } from "./to-html.ts";

const ISLAND = new Markup(ISLAND_MARK, undefined);

/** Leaves a mark for each component with a state, which only a page can bring to life. */
class StaticRenderer extends Renderer {
  readonly basePath = "";
  met: JsxElement[] | undefined;

  stateOf(): undefined {}
  cellOf(): undefined {}
  noteExposure(): void {}

  protected mount(element: JsxElement): ViewNode {
    this.met ??= [];
    this.met.push(element);
    return ISLAND;
  }

  protected remount(old: Mounted): ViewNode {
    return old;
  }
}

function unpack(this: JsxElement): Unpacked {
  const outer = writing.cell;
  try {
    const renderer = new StaticRenderer();
    return { text: new HtmlWriter().content(renderer.content(this, null, Nesting.ANYWHERE)), islands: renderer.met };
  } finally {
    writing.cell = outer;
  }
}

Object.setPrototypeOf(JsxElement.prototype, Html.prototype);
Object.assign(JsxElement.prototype, { unpack, asAttributes: refuseAsAttributes });

function refuseAsAttributes(): never {
  throw new TypeError("html: JSX cannot go between the attributes of a tag.");
}
