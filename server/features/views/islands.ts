// The components that `render` and the layouts put on a page. Those run once, so what they wrote is kept as JSON, from
// which any process can make the elements again.

import type { Json, JsonList } from "../../../packages/protocol/json.ts";
import type { Cell } from "../../core/instance/cell.ts";
import { Bound } from "../../core/methods/bound.ts";
import { isMethod } from "../../core/methods/method.ts";
import { BadResult, describe } from "../../platform/errors.ts";
import { abandon } from "../../values/abandon.ts";
import { Tree } from "../../values/dom/trees.ts";
import { Html, isRaw } from "../../values/markup.ts";
import { isPath, pathTo } from "../../values/paths.ts";
import { isPlainObject, sealState } from "../../values/seal.ts";
import { fromStored, toStored } from "../../values/stored.ts";
import { checkStructure } from "../../values/to-json.ts";
import { Fragment, IS_SIBLING, JsxElement, jsx, type Props } from "../jsx/element.ts";
import { ownerOf } from "../jsx/handler.ts";
import { findDefinition, isDefinition, PageView } from "./component.ts";

export interface Islands {
  readonly stored: JsonList;
  readonly elements: readonly unknown[];
}

/** Most pages with a view have no other island, and then share these. */
export const ONLY_VIEW: Islands = { stored: [["view"]], elements: [jsx(PageView, {})] };

export function keepIslands(elements: readonly unknown[], page: Cell): Islands {
  if (elements.length === 1 && elements[0] === ONLY_VIEW.elements[0]) return ONLY_VIEW;
  try {
    return reviveIslands(
      elements.map((element) => pack(element, page, "")),
      page,
    );
  } catch (error) {
    throw abandon(elements, error);
  }
}

/** One that names a component or a method which this release lacks shows nothing, until its tab has reloaded. */
export function reviveIslands(stored: JsonList, page: Cell): Islands {
  const revive = (island: Json) => {
    try {
      return unpack(island, page);
    } catch (error) {
      if (error instanceof NoLongerThere) return jsx(Fragment, {});
      throw error;
    }
  };
  return { stored, elements: stored.map(revive) };
}

/** Anything but a plain value becomes a list that starts with its kind. `path` says where it is, for errors. */
function pack(value: unknown, page: Cell, path: string): Json {
  const each = (items: readonly unknown[]) => items.map((item) => pack(item, page, path));
  if (value instanceof JsxElement) return packElement(value, page, path);
  if (isPath(value)) return ["path", `${value}`];
  if (Array.isArray(value)) return ["list", ...each(value)];
  if (value instanceof Html) {
    const { text, islands = [] } = value.unpack();
    return [isRaw(value) ? "raw" : "html", text, ...each(islands)];
  }
  if (value instanceof Tree) return ["action", JSON.stringify(value)];
  if (isMethod(value) || value instanceof Bound) {
    const { method, json = null } = value instanceof Bound ? value : { method: value };
    ownerOf(path, method, page);
    return ["method", method.name, json];
  }
  if (isDefinition(value)) return ["type", value.name, value.rank];
  if (isPlainObject(value)) {
    return ["object", ...Object.entries(value).flatMap(([name, item]) => [name, pack(item, page, `${path}.${name}`)])];
  }
  try {
    return ["value", toStored(sealState({ value }, path, true))];
  } catch {
    throw new BadResult(
      `${path} is ${describe(value)}. Outside a view, a component's props are stored with the page, so give data, methods or JSX.`,
    );
  }
}

function packElement({ type, props, key, flags }: JsxElement, page: Cell, path: string): Json {
  if (type === PageView) return ["view"];
  if (typeof type === "function" && type !== Fragment && !isDefinition(type)) {
    return packElement(new JsxElement(Fragment, { children: type(props) }, key, flags & IS_SIBLING), page, path);
  }
  const name = type === Fragment ? null : typeof type === "string" ? type : pack(type, page, path);
  const where = isDefinition(type) ? `<${type.name}> props` : path;
  checkStructure(props, where);
  return ["element", name, pack(props, page, where), pack(key, page, where), flags];
}

function unpack(stored: Json, page: Cell): unknown {
  const [kind, ...rest] = stored as [string, ...Json[]];
  const [first, second] = rest as [string, Json];
  const each = (items: readonly Json[]) => items.map((item) => unpack(item, page));
  switch (kind) {
    case "view":
      return ONLY_VIEW.elements[0];
    case "path":
      return pathTo(first);
    case "list":
      return each(rest);
    case "raw":
    case "html":
      return new Html(
        first,
        kind === "raw" ? undefined : () => first,
        rest.length > 1 ? each(rest.slice(1)) : undefined,
      );
    case "action":
      return new Tree("action", JSON.parse(first));
    case "method":
      return new Bound(found(page.behaviour.methods.get(first)), (second as string | null) ?? undefined, page);
    case "type":
      return found(findDefinition(first, second as number));
    case "object":
      return Object.fromEntries(
        rest.flatMap((name, at) => (at % 2 ? [] : [[name, unpack(rest[at + 1] as Json, page)]])),
      );
    case "element": {
      const [name, props, key, flags] = rest as [Json, Json, Json, number];
      const type = name === null ? Fragment : typeof name === "string" ? name : unpack(name, page);
      return Object.assign(new JsxElement(type, unpack(props, page) as Props, unpack(key, page), flags), {
        writer: page,
      });
    }
    default:
      return sealState(fromStored(first), "props", true).value;
  }
}

class NoLongerThere extends Error {}

function found<Value>(value: Value | undefined): Value {
  if (value === undefined) throw new NoLongerThere();
  return value;
}
