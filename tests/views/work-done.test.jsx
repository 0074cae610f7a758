// `$view.d`: the cells whose state a page that starts afresh would lack.
import { expect, test } from "@jest/globals";
import { defineComponent, defineMethod, definePage, LongList } from "wirebind";
import { startSite } from "../support/inline-site.js";
import { addressesOf, visit } from "../support/views.js";
import { counter, put, step } from "./open.jsx";

const idOf = (address) => address.split("@")[1];

async function join(options) {
  const index = definePage({ initialState: { text: "" }, writable: ["text"], methods: [put], ...options });
  return visit(await startSite({ pages: { index } }));
}

test("only a method of the app that changes the state counts, and is told of once", async () => {
  const load = ({ cursor = 0, limit }) => Array.from({ length: limit }, (_, at) => cursor + at + 1);
  const client = await join({
    onConnect: () => [{ isOnline: true }],
    view: ({ text }, { $ }) => (
      <div title={text}>
        <input wb-model={$.text} />
        <LongList load={load} batch={2} cursor={(row) => row} row={(row) => row} />
      </div>
    ),
  });
  await client.call("update", { key: "text", value: "a" });
  await client.call("put", { value: { text: "a" } });
  expect(await client.call(addressesOf(client.state, "loadAfter")[0], { key: "2" })).toHaveProperty("patch");
  expect(client.state.$view).not.toHaveProperty("d");
  await client.call("put", { value: { unshown: 1 } });
  expect(client.state.$view.d).toEqual({ "": 1 });
  expect((await client.call("put", { value: { text: "b" } })).patch.$view).not.toHaveProperty("d");
  await client.call("wb:view");
  expect(client.state.$view.d).toEqual({ "": 1 });
});

test("a component counts with those below it until it ends, and the page stands for all", async () => {
  const Inner = counter("Inner");
  const tell = defineMethod("tell", (_state, _req, ctx) => void ctx.emit("told", { isTold: true }));
  const Teller = defineComponent({ name: "Teller", methods: [tell], view: () => <i onClick={tell} /> });
  const Outer = defineComponent({
    name: "Outer",
    methods: [put],
    view: () => (
      <p>
        <Inner />
        <Teller onTold={put} />
      </p>
    ),
  });
  const client = await join({
    view: ({ text }) => (
      <div>
        {!text && <Outer />}
        <Inner />
      </div>
    ),
  });
  const [[inner, beside], [teller]] = [addressesOf(client.state, step), addressesOf(client.state, tell)];
  await client.call(teller);
  expect(Object.keys(client.state.$view.d)).toEqual([expect.any(String), idOf(inner), idOf(teller)]);
  await client.call("update", { key: "text", value: "gone" });
  expect(client.state.$view).not.toHaveProperty("d");
  await client.call(beside);
  expect(client.state.$view.d).toEqual({ [idOf(beside)]: 1 });
  await client.call("put", { value: { more: 1 } });
  expect(client.state.$view.d).toEqual({ "": 1 });
});
