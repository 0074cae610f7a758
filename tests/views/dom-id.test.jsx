import { defineMethod } from "wirebind";
import { counter, open } from "./open.jsx";

const tell = defineMethod("tell", (_state, _req, ctx) => [{ told: ctx.domId }]);
const Field = counter("Field", {
  initialState: (_props, ctx) => ({ first: ctx.domId }),
  methods: [tell],
  view: (_state, { domId }) => <input id={domId} />,
});
const view = ({ keys }) => keys.map((key) => <Field key={key} />);
const idsOf = (page) => page.findAll("input").map(({ html }) => /id="(.*?)"/.exec(html)[1]);

test("each component has its own domId, whatever its key, in its view and its handlers", async () => {
  const keys = ['a "b"', "#.", 1, "1", ...Array.from({ length: 50 }, (_, at) => `k${at}`)];
  const page = await open(view, { keys });
  const ids = idsOf(page);
  expect(new Set(ids).size).toBe(keys.length);
  for (const id of ids) expect(id).toMatch(/^[a-z][\w-]+$/);
  await page.component(Field, "#.").call(tell);
  expect(page.component(Field, "#.").state).toEqual({ first: ids[1], told: ids[1] });

  await page.put({ keys: ["new", ...keys.toReversed()] });
  const [added, ...moved] = idsOf(page);
  expect(moved).toEqual(ids.toReversed());
  expect(ids).not.toContain(added);
});
