import { expect, test } from "@jest/globals";
import { defineMethod, LongList } from "wirebind";
import { open, textsOf } from "./open.jsx";

const ROWS = Array.from({ length: 1500 }, (_, at) => ({ day: `day ${at >> 2}`, id: at, secret: "unshown" }));

function load({ cursor, backward, limit }) {
  if (backward) return ROWS.slice(0, cursor?.[1]).reverse().slice(0, limit);
  return ROWS.slice(cursor ? cursor[1] + 1 : 0).slice(0, limit);
}

const pick = defineMethod("pick", (_state, req) => [{ picked: req.key }]);
const GIVEN = { load, cursor: ({ day, id }) => [day, id], row: ({ id }) => <b onClick={pick}>{id}</b>, batch: 2 };

async function openList(props) {
  const logged = [];
  const logger = { info() {}, warn() {}, error: ({ err }) => logged.push(err.message) };
  const page = await open(
    { methods: [pick], view: () => <LongList {...GIVEN} {...props} /> },
    { picked: "" },
    { logger },
  );
  return Object.assign(page, {
    logged,
    more: (sight) => page.find("[data-edge=after] [wb-on-visible]").fire("visible", sight),
    seek: (request) => page.find("[wb-long-list]").fire("seek", request),
  });
}

test("a row's methods are its writer's, and get its cursor", async () => {
  const page = await openList();
  await page.more();
  expect(textsOf(page, "b")).toEqual(["0", "1", "2", "3"]);
  await page.findAll("b")[3].click();
  expect(page.state.picked).toBe('["day 0",3]');
});

test("the window stays within 1,000 rows whatever the browser says", async () => {
  const page = await openList({ batch: 250 });
  for (let time = 0; time < 4; time++) await page.more({ far: "no such row" });
  const shown = textsOf(page, "b");
  expect([shown.length, shown[0]]).toEqual([1000, "250"]);
  await page.more({ far: null });
  expect(textsOf(page, "b")).toEqual(shown);
});

test("a cursor from the browser reaches the loader only with the right types", async () => {
  const asked = [];
  const page = await openList({ load: (request) => (asked.push(request.cursor) ? load(request) : []) });
  for (const to of ["{", "7", '["a"]', '["a","1"]', '["a",1e999]', '{"length":2}', null, 5]) await page.seek({ to });
  expect(asked.filter(Boolean)).toEqual([]);
  await page.seek({ to: '["day 25",100]' });
  expect(textsOf(page, "b")).toEqual(["98", "99", "100", "101", "102", "103"]);
});

test.each([
  [{ load: () => undefined }, "load must give a list"],
  [{ cursor: () => new Date() }, "cursor must give a string, a number or a list of them"],
  [{ cursor: ({ day }) => day }, 'two rows have the cursor "day 0"'],
])("a mistake is named: %#", async (props, message) => {
  expect((await openList(props)).logged).toEqual([expect.stringContaining(message)]);
});

test("a loader that ignores its cursor is stopped, and bad props are refused", async () => {
  const page = await openList({ load: ({ limit }) => ROWS.slice(0, limit) });
  await page.more();
  expect(page.logged).toEqual([expect.stringContaining("two rows have the cursor")]);
  await expect(openList({ batch: 0 })).rejects.toThrow(/batch.*from 1 to 250/);
  await expect(openList({ row: undefined })).rejects.toThrow(/<LongList>.*row/);
});
