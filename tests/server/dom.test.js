import { expect, test } from "@jest/globals";
import { dom, html, raw } from "wirebind";
import { startMethods } from "../support/methods.js";

const target = dom.id("a");
const all = dom.query("li");

test.each([
  ["dom.id takes a string that is not empty", () => dom.id("")],
  ["dom.fromString takes html", () => dom.fromString("<b>")],
  ["dom.first takes a collection", () => dom.first(target)],
  ["dom.children takes one node", () => dom.children(all)],
  ["dom.removeNode takes an object { target }", () => dom.removeNode()],
  ['"target" must be one node', () => dom.removeNode({ target: "#a" })],
  ['"target" must be one node', () => dom.removeNode({ target: all })],
  ['Did you mean "target"?', () => dom.focus({ taget: target })],
  ['"child" must be one node', () => dom.addChild({ parent: target })],
  ['"position" must be a whole number', () => dom.addChild({ parent: target, child: target, position: 0.5 })],
  ['"value" must be html', () => dom.setInnerHTML({ target, value: "<b>" })],
  ['"value" must be html`...`, JSX or text', () => dom.morph({ target, value: {} })],
  ['"value" must be a string', () => dom.setText({ target, value: Number.NaN })],
  ['"value" must be a string', () => dom.setValue({ target, value: {} })],
  ['"attribute" must be the name', () => dom.removeAttribute({ target, attribute: "a b" })],
  ['"forceTo" must be true or false', () => dom.toggleAttribute({ target, attribute: "open", forceTo: 1 })],
  ['"className" must be one name', () => dom.toggleClass({ target, className: "a b" })],
  ["would run code", () => dom.setAttribute({ target, attribute: "onClick", value: "go()" })],
  ["is a script URL", () => dom.setAttribute({ target, attribute: "href", value: " javascript:go()" })],
  ["is a script URL", () => dom.navigate({ url: "javascript:go()" })],
  ["detail.at is a Date", () => dom.dispatch({ event: "e", detail: { at: new Date() } })],
  ['"callback" must be a DOM action', () => dom.forEach({ target: all, callback: () => {} })],
])("a malformed action is refused when built: %s", (message, build) => {
  expect(build).toThrow(message);
});

test("nested loops travel as data, and a loop's own target needs an outer loop", async () => {
  const callback = dom.setInnerHTML({ target: dom.placeholder(), value: html`${"<"}${raw("<br>")}` });
  const inner = dom.forEach({ target: dom.children(dom.placeholder()), callback });
  const { page } = await startMethods({
    nested: () => [{}, [dom.forEach({ target: all, callback: inner })]],
    lone: () => [{}, [inner]],
  });
  const placeholder = { node: "placeholder" };
  expect((await page.call("nested")).actions).toEqual([
    {
      do: "forEach",
      target: { all: "query", of: "li" },
      callback: {
        do: "forEach",
        target: { all: "children", of: placeholder },
        callback: { do: "setInnerHTML", target: placeholder, value: "&lt;<br>" },
      },
    },
  ]);
  expect((await page.call("lone")).code).toBe("bad_result");
});
