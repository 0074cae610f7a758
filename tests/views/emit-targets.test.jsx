import { expect, test } from "@jest/globals";
import { defineComponent, defineMethod, definePage } from "wirebind";
import { openPage } from "../../dist/packages/testing/index.js";
import { afterTest } from "../support/app.js";
import { pageIdOf, rawRequest } from "../support/http.js";
import { startSite } from "../support/inline-site.js";
import { joinPage } from "../support/socket.js";

const pay = defineMethod("pay", (_state, _req, ctx) => ctx.emit("paid", 5));
const Checkout = defineComponent({
  name: "Checkout",
  initialState: {},
  methods: [pay],
  view: () => <button type="button" onClick={pay} />,
});

function shop(options) {
  const paid = defineMethod("paid", (_state, { value }) => [{ total: value }], options);
  return definePage({ initialState: { total: 0 }, methods: [paid], view: () => <Checkout onPaid={paid} /> });
}

test.each([
  [false, undefined],
  [true, "unknown_method"],
])("a browser can call the target of an emit unless it is internal (%s)", async (internal, code) => {
  const site = await startSite({ pages: { index: shop({ internal }) } });
  const socket = await joinPage(site.url, { page: pageIdOf((await rawRequest(site.port, "/")).text) });
  expect((await socket.call("paid", { value: 1 })).code).toBe(code);
});

test("an emit reaches an internal method", async () => {
  const page = await openPage(shop({ internal: true }));
  afterTest(() => page.close());
  await page.component(Checkout).call(pay);
  expect(page.state.total).toBe(5);
});
