import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, test } from "@jest/globals";
import { defineComponent, defineMethod, definePage } from "wirebind";
import { z } from "zod";
import { visitor } from "../sessions/visitor.js";
import { pageIdOf } from "../support/http.js";
import { startSite } from "../support/inline-site.js";
import { eventually } from "../support/wait.js";
import { counter } from "../views/open.jsx";
import { makeTable, openBoard, shownBy } from "./board.jsx";

const listOf =
  (Row, more = () => ({})) =>
  (state, context) => (
    <ul>
      {state.cards.map((card) => (
        <Row key={card.id} card={card} {...more(context)} />
      ))}
    </ul>
  );

async function openMany(table, options, queries = ["", "", ""]) {
  const first = await openBoard(table, options);
  return [first, ...(await Promise.all(queries.map((query) => first.app.open(`/${query}`))))];
}

test("a changed row is rendered once for all pages, and once more for each other way of showing it", async () => {
  const runs = [];
  const Row = ({ card, loud }) => {
    runs.push(card.text);
    return <li>{loud ? card.text.toUpperCase() : card.text}</li>;
  };
  const view = listOf(Row, ({ params }) => ({ loud: !!params.loud }));
  const pages = await openMany(makeTable(), { view }, ["", "?loud=1", "?loud=1"]);
  runs.length = 0;
  await pages[0].call("add", { value: "two" });
  expect(runs).toEqual(["two", "two"]);
  expect(pages.map((page) => shownBy(page).join())).toEqual(["one,two", "one,two", "ONE,TWO", "ONE,TWO"]);
});

test("a page that is loaded later reads the clock afresh", async () => {
  let now = 1;
  const Age = ({ card }) => `${card.text} at ${now}`;
  const Row = ({ card }) => (
    <li>
      <Age card={card} />
    </li>
  );
  const Board = ({ cards }) => listOf(Row)({ cards });
  const first = await openBoard(makeTable(), { view: ({ cards }) => <Board cards={cards} /> });
  now = 2;
  expect([first, await first.app.open("/")].map(shownBy)).toEqual([["one at 1"], ["one at 2"]]);
});

test("what a page gives of its own is never shown to another", async () => {
  const Row = ({ card, user, children, label }) => (
    <li>
      {card.text} {user?.name}
      {children}
      {label?.()}
    </li>
  );
  const props = [
    (name) => ({ user: { name } }),
    (name) => ({ children: <b>{name}</b> }),
    (name) => ({ label: () => name }),
  ];
  for (const more of props) {
    const view = listOf(Row, ({ params }) => more(params.name ?? "ann"));
    const pages = await openMany(makeTable(), { view }, ["?name=bob"]);
    await pages[0].call("add", { value: "two" });
    expect(pages.map(shownBy)).toEqual([
      ["one ann", "two ann"],
      ["one bob", "two bob"],
    ]);
  }
});

test("a component inside a shared row has a state on each page", async () => {
  const Count = counter("Count");
  const Row = ({ card }) => (
    <li>
      {card.text}
      <Count />
    </li>
  );
  const pages = await openMany(makeTable(), { view: listOf(Row) }, [""]);
  await pages[0].call("add", { value: "two" });
  await pages[1].findAll("output")[1].click();
  expect(pages.map(shownBy)).toEqual([
    ["one0", "two0"],
    ["one0", "two1"],
  ]);
});

test("a shared row calls the component that shows it", async () => {
  const table = makeTable();
  const pick = defineMethod("pick", (_state, { args }) => [{ picked: args }], { args: z.string() });
  const Button = (props) => <button type="button" {...props} />;
  const Row = ({ card }) => (
    <li>
      <Button onClick={pick.with(card.text)}>{card.text}</Button>
    </li>
  );
  const Picker = defineComponent({
    name: "Picker",
    initialState: async (_props, ctx) => ({ cards: await ctx.watch(table.query, "a", { as: "cards" }) }),
    methods: [pick],
    view: listOf(Row),
  });
  const pages = await openMany(table, { view: () => [<Picker key="x" />, <Picker key="y" />] }, [""]);
  await pages[0].call("add", { value: "two" });
  await pages[1].findAll("button", "two")[1].click();
  const picks = pages.map((page) => page.components(Picker).map(({ state }) => state.picked));
  expect(picks).toEqual([
    [undefined, undefined],
    [undefined, "two"],
  ]);
});

test("a shared row does not keep alive the page that rendered it", async () => {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const Frame = ({ children }) => <li>{children}</li>;
  const Row = ({ card }) => (
    <Frame>
      <b>{card.text}</b>
    </Frame>
  );
  const keeper = await openBoard(
    makeTable(),
    { view: (state, { params }) => params.shows && listOf(Row)(state) },
    { ttlMs: 1000 },
  );
  const state = await (async () => {
    await keeper.app.fetch("/?shows=1");
    return new WeakRef(keeper.app.inspect()[1].state);
  })();
  await keeper.advance(120_000);
  await eventually(() => {
    collect();
    return state.deref() === undefined;
  });
});

function leakyView() {
  let viewer;
  const Greeting = ({ card }) => <li>{`${card.text} for ${viewer}`}</li>;
  return (state, context) => {
    viewer = context.params.user ?? "ann";
    return listOf(Greeting)(state);
  };
}
const NAMES_THE_CURE = /<Greeting> gave two pages different results.*Pass all that it shows as props/;

test.each([[["one"]], [[]]])("the kit fails a shared row that reads what its view has set, after %j", async (rows) => {
  const table = makeTable();
  table.rows.a = [...rows];
  const [ann, bob] = await openMany(table, { view: leakyView() }, ["?user=bob"]);
  await ann.call("add", { value: "two" });
  expect(ann.app.errors.map(({ message }) => message)).toEqual([expect.stringMatching(NAMES_THE_CURE)]);
  expect(shownBy(bob).join()).not.toContain("ann");
});

test("development logs such a row once, and sends each page its own", async () => {
  const index = definePage({ ...makeTable().live, view: leakyView() });
  const site = await startSite({ pages: { index }, dev: true });
  const join = async (path) => visitor(site).join({ page: pageIdOf((await visitor(site).get(path)).text) });
  const [ann, bob] = [await join("/"), await join("/?user=bob")];
  for (const value of ["two", "three"]) {
    await ann.call("add", { value });
    await eventually(() => expect(bob.texts.join()).toContain(`${value} for bob`));
  }
  expect(site.logs.map(({ text }) => text)).toEqual([expect.stringMatching(NAMES_THE_CURE)]);
});

test("a view that changes a Date of a query's row fails, and leaves the row as it was", async () => {
  const table = makeTable();
  const due = new Date(0);
  table.load = () => [{ id: 1, due }];
  const view = ({ cards: [card] }, { params }) => <li>{params.write ? card.due.setUTCHours(5) : +card.due}</li>;
  const { app } = await openBoard(table, { view });
  await expect(app.open("/?write=1")).rejects.toThrow("Cannot change a Date");
  expect([shownBy(await app.open("/")), +due]).toEqual([["0"], 0]);
});
