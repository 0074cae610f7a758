// A component is known by its function, unless a view makes that function anew on each run.
import { expect, test } from "@jest/globals";
import { defineComponent } from "wirebind";
import { counter, open, textsOf } from "./open.jsx";

const Counter = counter("Counter");
const framed = () => (props) => <p>{props.children}</p>;
const [Frame, OtherFrame] = [framed(), framed()];
const boxed = () => defineComponent({ name: "Box", view: () => <Counter /> });
const [Box, OtherBox] = [boxed(), boxed()];
const Given = defineComponent({
  name: "Given",
  view: (_state, { props }) => (
    <props.as>
      <Counter />
    </props.as>
  ),
});

async function countAfterChange(view) {
  const page = await open(view, { n: 0 });
  await page.find("output").click();
  await page.put({ n: 1 });
  await page.put({ n: 3 });
  return textsOf(page, "output");
}

test.each([
  [
    "alone",
    (Type) => (
      <Type>
        <Counter />
      </Type>
    ),
  ],
  [
    "as a row",
    (Type) => [
      <Type key="a">
        <Counter />
      </Type>,
    ],
  ],
  [
    "in a parent of another shape",
    (Type, n) => (
      <div {...(n && { title: "x" })}>
        <Type>
          <Counter />
        </Type>
      </div>
    ),
  ],
  ["as a prop", (Type) => <Given as={Type} />],
])("two components from a factory share no state below them: %s", async (_name, draw) => {
  expect(await countAfterChange(({ n }) => draw(n ? OtherFrame : Frame, n))).toEqual(["0"]);
  expect(await countAfterChange(({ n }) => draw(n ? OtherBox : Box, n))).toEqual(["0"]);
  expect(await countAfterChange(({ n }) => draw(Frame, n))).toEqual(["1"]);
  expect(await countAfterChange(({ n }) => draw(framed(), n))).toEqual(["1"]);
});

test("a view runs once for each change, and once more only to learn about a function", async () => {
  let runs = 0;
  const page = await open(
    ({ n }) => {
      runs++;
      const Inner = () => <b>{n}</b>;
      return (
        <div>
          <Inner />
          <Frame />
          <OtherFrame />
        </div>
      );
    },
    { n: 0 },
  );
  const counts = [runs];
  for (const n of [1, 2, 3]) {
    await page.put({ n });
    counts.push(runs);
  }
  expect([counts, textsOf(page, "b")]).toEqual([[1, 3, 4, 5], ["3"]]);
});
