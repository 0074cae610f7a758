import { defineComponent, defineMethod, definePage, html } from "wirebind";
import { startSite } from "../support/inline-site.js";
import { joinPage } from "../support/socket.js";
import { digest, receiver } from "../support/uploads.js";
import { addressesOf, contentsOf, markupOf, visit } from "../support/views.js";
import { eventually } from "../support/wait.js";
import { counter, gate, put, step } from "./open.jsx";

const Count = counter("Count");
const start = (view, initialState = {}, options = {}) =>
  startSite({ pages: { index: definePage({ view, initialState, methods: [put] }) }, ...options });

test("markup travels once, and values as patches", async () => {
  const Row = ({ text }) => <li class="a-long-literal-class">{text}</li>;
  const view = ({ rows }) => rows.map(([key, text]) => <Row key={key} text={text} />);
  const client = await visit(await start(view, { rows: [[1, "one"]], other: 0 }));
  expect(client.served).toContain('<li class="a-long-literal-class">one</li>');
  // A snapshot may be lost, so the first new row after one brings its template again.
  await client.call("put", { value: { rows: Object.entries({ 1: "one", 2: "two" }) } });
  const changed = await client.call("put", { value: { rows: Object.entries({ 0: "new", 1: "one", 2: "TWO" }) } });
  expect(JSON.stringify(changed)).not.toMatch(/literal|"li"|one/);
  expect(contentsOf(client.state, "li")).toEqual(["new", "one", "TWO"]);
  expect(await client.call("put", { value: { other: 1 } })).toEqual({ t: "update", seq: 3, ack: 3 });
});

test("an emit and its component's change come in one frame", async () => {
  const tell = defineMethod("tell", (_state, _req, ctx) => [{ count: ctx.emit("told", { heard: "yes" }) ?? 1 }]);
  const Teller = counter("Teller", { methods: [tell], view: ({ count }) => <b onClick={tell}>{count}</b> });
  const view = ({ heard }) => [<Teller key="a" onTold={put} />, heard];
  const client = await visit(await start(view, { heard: "no" }));
  expect(await client.call(addressesOf(client.state, "tell")[0])).toMatchObject({ t: "update", seq: 1 });
  expect(markupOf(client.state)).toMatch(/>1<\/b>yes$/);
});

test("a replay and a snapshot both catch up, and a call for a component that went meanwhile is refused", async () => {
  const site = await start(({ keys }) => keys.map((key) => <Count key={key} />), { keys: ["a", "b"] });
  const first = await visit(site);
  const held = first.state;
  const [a, b] = addressesOf(held, "step");
  await first.call(b);
  await first.call("put", { value: { keys: ["b", "c"] } });

  const replayed = await joinPage(site.url, { page: first.page, tab: "tab", seen: 0 });
  expect(replayed.frames.map(({ t, state }) => state ?? t)).toEqual(["update", "update", "joined"]);
  const client = await joinPage(site.url, { page: first.page, tab: "tab" });
  expect(markupOf(client.state)).toBe(markupOf(first.state));
  expect(await client.call(a, {}, 3)).toMatchObject({ t: "error", code: "component_gone" });
  await client.call(b);
  expect([contentsOf(client.state, "output"), site.logs]).toEqual([["2", "0"], []]);
});

test("the first response waits for an initialState, unless the component has loading", async () => {
  const load = gate();
  const Soon = counter("Soon", { initialState: async () => ({ count: 1 }) });
  const Late = counter("Late", { initialState: async () => ({ count: await load }), loading: () => <u>Wait</u> });
  const client = await visit(await start(() => [<Soon key="a" />, <Late key="b" />]));
  expect(client.served).toMatch(/>1<\/output>.*<u>Wait<\/u>/);
  load.resolve(2);
  await eventually(() => expect(contentsOf(client.state, "output")).toEqual(["1", "2"]));
});

test("a component in a layout makes a plain page live, and leaves the bindings of a live one alone", async () => {
  const Unread = counter("Unread", { onConnect: (ctx) => ctx.sub("mail") });
  const _layout = (content) => (
    <html lang="en">
      <body>
        <Unread start={4} />
        {content}
      </body>
    </html>
  );
  const pages = {
    _layout,
    plain: definePage({ render: () => html`<p>Plain</p>` }),
    bound: definePage({ initialState: { count: 0 }, methods: [step], render: () => html`<p wb-text="count"></p>` }),
    viewed: definePage({
      view: () => (
        <>
          <Unread />
          <hr />
        </>
      ),
    }),
  };
  const site = await startSite({ pages });
  const [plain, bound, viewed] = await Promise.all(["/plain", "/bound", "/viewed"].map((path) => visit(site, path)));
  expect(plain.served).toMatch(/>4<\/output>.*<p>Plain<\/p>/);
  await bound.call("step");
  site.app.pub("mail", step);
  await eventually(() =>
    expect([plain, bound, viewed].map(({ state }) => contentsOf(state, "output"))).toEqual([["5"], ["5"], ["5", "1"]]),
  );
  expect([bound.state.count, site.logs]).toEqual([1, []]);
});

test("a component takes uploads, which its twin cannot name", async () => {
  const attach = receiver("attach", { maxBytes: 10 });
  const Drop = defineComponent({
    name: "Drop",
    initialState: { got: [] },
    methods: [attach],
    view: ({ got }) => <p onDrop={attach}>{got.map((file) => `${file.name} ${file.digest}`)}</p>,
  });
  const site = await start(({ keys }) => keys.map((key) => <Drop key={key} />), { keys: [1, 2] });
  const client = await visit(site);
  const [one, two] = addressesOf(client.state, "attach");
  function upload(method, text) {
    const body = new FormData();
    body.append("doc", new Blob([text]), "a.txt");
    const headers = { "x-wirebind-page": client.page };
    return fetch(`${site.url}/_wb/upload?${new URLSearchParams({ method })}`, { method: "POST", headers, body });
  }
  const large = [{ field: "doc", name: "a.txt", size: 11 }];
  expect(await client.call("wb:upload", { method: two, value: large })).toMatchObject({ code: "too_large" });
  const uploads = await (await upload(two, "hello")).json();
  expect(await client.call(one, { uploads })).toMatchObject({ code: "upload_gone" });
  await client.call(two, { uploads });
  expect(contentsOf(client.state, "p")).toEqual(["", `a.txt ${digest("hello")}`]);

  await client.call("put", { value: { keys: [1] } });
  const late = await upload(two, "hello");
  expect([late.status, (await late.json()).code]).toEqual([410, "component_gone"]);
});

test("a page action changes the state behind a view", async () => {
  const actions = { bump: (_input, ctx) => void ctx.trigger(step) };
  const view = ({ count }) => <p>{count}</p>;
  const site = await startSite({
    pages: { index: definePage({ initialState: { count: 0 }, methods: [step], actions, view }) },
  });
  const client = await visit(site);
  await fetch(`${site.url}/bump`, {
    method: "POST",
    headers: { "x-wirebind-page": client.page, "hx-request": "true" },
  });
  await eventually(() => expect(contentsOf(client.state, "p")).toEqual(["1"]));
});

test("a served style comes as a value too, since Firefox empties one that a policy blocks", async () => {
  const site = await start(() => <p style={{ order: 7 }} title="only in the HTML" />);
  const data = (await (await fetch(site.url)).text()).match(/id="wb-data".*?>(.*?)<\/script>/s)[1];
  expect([/order: ?7/.test(data), data.includes("only in the HTML")]).toEqual([true, false]);
});
