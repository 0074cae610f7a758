import { jest } from "@jest/globals";
import { defineComponent, defineMethod } from "wirebind";
import { eventually } from "../support/wait.js";
import { counter, open, step } from "./open.jsx";

const stray = defineMethod("stray", () => []);
const secret = defineMethod("secret", () => [], { internal: true });
const Count = counter("Count");
const Block = () => <div />;

test.each([
  ["a missing key", () => [1].map(() => <li />), /<li> is in a list but has no key. Give each row its own/],
  ["a method that is called", () => <b onClick={step({ count: 1 })} />, /Do not call the method/],
  ["a repeated key", () => [1, 1].map((id) => <li key={id} />), /have the key 1. Use something that differs/],
  [
    "a key that two components among other siblings share",
    () => (
      <div>
        <hr />
        <Count key="a" />
        <Count key="a" />
      </div>
    ),
    /two uses of <Count> have the key "a". Use something that differs/,
  ],
  ["a key that is an object", () => <li key={{}} />, /the key of <li> is .*Give a string or a number/],
  ["an unlisted method", () => <b onClick={stray} />, /"stray" is not listed. Add it to the "methods" of <Faulty>/],
  ["an internal method", () => <b onClick={secret} />, /"secret" is internal.*Remove "internal"/],
  ["a plain function", () => <b onClick={() => {}} />, /name it with defineMethod/],
  [
    "a path that is not writable",
    ($) => <input wb-model={$.count} />,
    /"count" is not writable. Add it to .* of <Faulty>/,
  ],
  [
    "a block in a paragraph",
    () => (
      <p>
        <div />
      </p>
    ),
    /<div> cannot be inside <p>.*Use another element/,
  ],
  [
    "a row directly in a table",
    () => (
      <table>
        <tr />
      </table>
    ),
    /<tr> cannot be inside <table>.*Put a <tbody>/,
  ],
  ["a path as content", ($) => <p>{$.count}</p>, /is shown as content. Show the value itself/],
  ["a promise as content", () => <p>{Promise.resolve()}</p>, /cannot be async/],
  ["an object as content", () => <p>{{ a: 1 }}</p>, /has no text to show. Give a string/],
])("%s fails the turn, and names the component and the cure", async (_name, mistake, message) => {
  const Faulty = counter("Faulty", { methods: [secret], view: ({ count }, { $ }) => count > 0 && mistake($) });
  const page = await open(() => <Faulty />);
  const error = await page
    .component(Faulty)
    .call(step)
    .catch((thrown) => thrown);
  expect(error.message).toMatch(message);
  expect([error.code, page.component(Faulty).state.count]).toEqual(["bad_result", 0]);
  expect(error.message).toContain("In <Faulty>");
});

test("nesting is checked across function components", async () => {
  await expect(
    open(() => (
      <p>
        <Block />
      </p>
    )),
  ).rejects.toThrow("In <Block>: <div> cannot be inside <p>");
});

test("a component that is defined in a view is refused", async () => {
  await expect(open(() => counter("Inline") && null)).rejects.toThrow(/<Inline> is defined inside a view.*Move it out/);
});

describe("a view that recurses without end is refused", () => {
  const REFUSAL = /<Self> is nested more than 250|more than 2000 components.*Does <Self> show itself/;
  const later = { initialState: async () => ({}) };
  const failed = () => <i />;
  const thrown = new Error("Meant to fail.");
  const Throws = () => {
    throw thrown;
  };
  const once = (Self) => (
    <div>
      <Self />
    </div>
  );
  const twice = (Self) => (
    <div>
      <Self />
      <Self />
    </div>
  );
  const endless = (body, options) => {
    const Self = defineComponent({ name: "Self", view: () => body(Self), ...options });
    return Self;
  };

  test("as a function component", async () => {
    const Self = () => twice(Self);
    await expect(open(() => <Self />)).rejects.toThrow(/<Self> is nested more than 250.*give it a case/);
  });

  test.each([
    ["at once", twice, {}],
    ["under failed", twice, { failed }],
    ["in failed", () => null.x, { failed: (_error, { Self }) => <Self Self={Self} /> }],
    ["a level at a time", once, later],
    ["branching a level at a time", twice, { ...later, failed }],
    [
      "while failed hides each level",
      (Self) => (
        <div>
          <Self />
          <Self />
          <Throws />
        </div>
      ),
      { ...later, failed },
    ],
  ])("%s", async (_name, body, options) => {
    const Self = endless(body, options);
    const page = await open(({ on }) => on && <Self Self={Self} />, { on: false });
    await expect(page.put({ on: true })).rejects.toThrow(REFUSAL);
    expect([page.state.on, page.components(Self)]).toEqual([false, []]);
  });

  test("as is a page with more components than any real one", async () => {
    const view = () => Array.from({ length: 50_001 }, (_, key) => <Count key={key} />);
    await expect(open(view)).rejects.toThrow("more than 50000 components");
  });

  test.each([
    ["under loading", once],
    ["branching under loading", twice],
  ])("%s", async (_name, body) => {
    const Self = endless(body, { ...later, loading: () => null });
    const page = await open(() => <Self />);
    await eventually(() =>
      expect(page.app.errors.map(({ message }) => message)).toEqual([expect.stringMatching(REFUSAL)]),
    );
  });
});

const thirty = Array.from({ length: 30 }, (_, id) => id);
test.each([
  ["a row that was there", [7, ...thirty], 7],
  ["the next row", [0, ...thirty], 0],
  ["a new row", ["new", ...thirty, "new"], '"new"'],
  ["a row of a list that is also turned round", [...thirty.toReversed(), 29], 29],
  ["a row in the place of another", thirty.with(3, 4), 4],
])("a change that repeats the key of %s is refused", async (_name, ids, key) => {
  const page = await open(({ ids }) => ids.map((id) => <p key={id} />), { ids: thirty });
  await expect(page.put({ ids })).rejects.toThrow(`have the key ${key}.`);
  expect(page.state.ids).toEqual(thirty);
});

test("the rejection of an async args schema, asked whether it needs args, is not left unhandled", async () => {
  const verdict = Promise.reject(new Error("No args."));
  verdict.catch(() => {});
  const then = jest.spyOn(verdict, "then");
  const save = defineMethod("save", () => {}, { args: { "~standard": { validate: () => verdict } } });
  await open({ methods: [save], view: () => <p onClick={save} /> });
  expect(then).toHaveBeenCalledWith(undefined, expect.any(Function));
});
