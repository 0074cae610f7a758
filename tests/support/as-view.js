// Turns markup with bindings into the view that says the same, so that one test serves both ways to write a page.
import { parseFragment, serialize } from "parse5";
import { definePage, raw } from "wirebind";
import { Fragment, jsx, jsxs } from "wirebind/jsx-runtime";
import { Tree } from "../../dist/server/values/dom/trees.js";

/** jest.config.js runs some files a second time with this global set. */
export const ON_VIEWS = !!globalThis.ON_VIEWS;

const FLAGS = /^(autofocus|checked|disabled|hidden|multiple|open|readonly|required|selected)$/;
const CODE = /^(script|style)$/;

const toActions = (text) => JSON.parse(text).map((action) => new Tree("action", action));
const textOf = (value) => (value == null ? "" : typeof value === "object" ? JSON.stringify(value) : `${value}`);

/** `scope` has the value and the path of the state, and of each row variable under its name. */
function follow(text, scope) {
  const [, nots, first, rest] = /^(!*)([^.]+)\.?(.*)$/.exec(text.trim());
  const keys = [...(scope.rows[first] ? [] : [first]), ...(rest ? rest.split(".") : [])];
  const start = scope.rows[first] ?? scope;
  const value = keys.reduce((parent, key) => parent?.[key], start.value);
  return { value: nots ? !value === (nots === "!") : value, path: keys.reduce((path, key) => path[key], start.path) };
}

function group(type, props, nodes, scope, key) {
  const children = nodes.map((node) => convert(node, scope));
  if (children.length > 1) return jsxs(type, { ...props, children }, key);
  return jsx(type, children.length === 1 ? { ...props, children: children[0] } : props, key);
}

function convertTemplate(node, given, scope) {
  const { childNodes } = node.content ?? node;
  if (given["wb-if"]) return !!follow(given["wb-if"], scope).value && group(Fragment, {}, childNodes, scope);
  const [name, list] = given["wb-each"].split(" in ");
  const { value, path } = follow(list, scope);
  return (value ?? []).map((item, index) => {
    const rows = { ...scope.rows, [name]: { value: item, path: path[index] } };
    return group(Fragment, {}, childNodes, { ...scope, rows }, given["wb-by"] ? item[given["wb-by"]] : index);
  });
}

/** The prop that says what this attribute does. */
function toProp(name, text, given, tag, scope) {
  const isCheckable = /^(checkbox|radio)$/.test(given.type) || /-(checkbox|switch)$/.test(tag);
  // `$form` is bound in a view too.
  if (/^!*\$form/.test(text)) return [name, text];
  if (name === "wb-model") return [name, text[0] === "!" ? text : follow(text, scope).path];
  if (name === "wb-text") return ["children", textOf(follow(text, scope).value)];
  if (name === "wb-html") return ["children", raw(textOf(follow(text, scope).value))];
  if (name.startsWith("wb-attr-")) return [name.slice("wb-attr-".length), follow(text, scope).value];
  if (name === "wb-value") return [isCheckable ? "checked" : "value", follow(text, scope).value ?? null];
  if (/(^|-)input$|-(select|radio-group)$/.test(tag) && name === "value" && !isCheckable) return ["defaultValue", text];
  if (FLAGS.test(name)) return [name === "checked" ? "defaultChecked" : name, true];
  if (name === "wb-optimistic") return [name, toActions(text)];
  const event = /^wb-(?:on|do)-([a-z]+)$/.exec(name)?.[1];
  return (event && toHandler(event, given, scope)) ?? [name, name.startsWith("on") ? raw(text) : text];
}

/** Gives nothing for a built-in method, which has only its name. */
function toHandler(event, given, { methods }) {
  const named = given[`wb-on-${event}`]?.split(" ").map((name) => methods.find((method) => method.name === name)) ?? [];
  const actions = toActions(given[`wb-do-${event}`] ?? "[]");
  return named.every(Boolean) ? [`on${event[0].toUpperCase()}${event.slice(1)}`, [...named, ...actions]] : undefined;
}

function convert(node, scope) {
  const tag = node.tagName;
  if (!tag) return node.value;
  const given = Object.fromEntries(node.attrs.map(({ name, value }) => [name, value]));
  const isRows = !/^!*\$form|^$/.test(given["wb-if"] ?? given["wb-each"] ?? "");
  if (tag === "template" && isRows) return convertTemplate(node, given, scope);
  const props = {};
  for (const [name, text] of Object.entries(given)) {
    if (name.startsWith("wb-class-")) {
      props.class = [props.class, { [name.slice("wb-class-".length)]: follow(text, scope).value }];
    } else Object.assign(props, Object.fromEntries([toProp(name, text, given, tag, scope)]));
  }
  if (tag === "template" || CODE.test(tag)) props.children = raw(serialize(node));
  return group(tag, props, "children" in props ? [] : node.childNodes, scope);
}

/** Takes the options of `definePage`, and gives a page that has a view in the place of its `render`. */
export function defineAsView({ render, ...options }) {
  const { methods = [] } = options;
  const view = (value, context) => {
    const { childNodes } = parseFragment(`${render(undefined, context.$, context)}`);
    return group(Fragment, {}, childNodes, { value, path: context.$, rows: {}, methods });
  };
  return definePage({ ...options, view });
}

/** `definePage`, for a test that runs both ways. A page that is not live stays as it is. */
export const defineEitherWay = (options) =>
  (ON_VIEWS && (options.initialState || options.methods) ? defineAsView : definePage)(options);
