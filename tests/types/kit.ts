import { createApp, defineMethod, definePage, html } from "wirebind";
import { type CallError, openApp, openPage, type TestPage } from "wirebind/testing";

const increment = defineMethod("increment", (state: { count: number }) => [{ count: state.count + 1 }]);
const counter = definePage({
  initialState: { count: 0 },
  derived: { badge: (state) => html`<b>${state.count}</b>` },
  methods: [increment],
  render: () => html``,
});

const page = await openPage(counter, { params: { id: "1" }, headers: { cookie: "a" }, graceMs: 10 });
export const shown: { count: number; badge: string } = page.state;
await page.call(increment).catch((error: CallError) => error.code === "invalid" && error.fields?.name);
// @ts-expect-error: no such key
page.state.cuont;
// @ts-expect-error: a number
page.state.count satisfies string;

const app = await openApp(createApp({ initialState: { count: 0 }, methods: [increment] }));
await openApp({ initialState: { count: 0 }, methods: [increment] });
export const tab: TestPage<{ count: number }> = await app.open<{ count: number }>("/");
await app.pub("room", increment);
// @ts-expect-error: the kit's own
app.network;
// @ts-expect-error: the kit's own
page.app.urlOf;
