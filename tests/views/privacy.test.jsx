// Whatever a view does not show has "hush" in it, and every byte that the server sends is searched for that.
import { defineComponent, defineMethod, definePage, html } from "wirebind";
import { SHELL_HEADER } from "../../packages/protocol/frames.ts";
import { startSite } from "../support/inline-site.js";
import { joinPage } from "../support/socket.js";
import { addressesOf, contentsOf, markupOf, visit } from "../support/views.js";

const HIDDEN = /.{0,60}(hush|987654321|2031-).{0,60}/i;
const secrets = () => ({ hushKey: "hush", big: 987654321n, at: new Date("2031-05-05") });
const rowOf = (slug) => ({ id: `hush${slug}`, slug, text: `text ${slug}`, pin: 1234, ...secrets() });

const grow = defineMethod("grow", ({ rows, hushKey }) => [
  { rows: [rowOf(`n${rows.length}`), ...rows], hushKey: `${hushKey}!` },
]);
const fail = defineMethod("fail", (state) => {
  throw new Error(state.hushKey);
});
const spoil = defineMethod("spoil", ({ rows }) => [{ rows: [...rows, { ...rows[0], slug: { hush: 1 } }] }]);
const live = {
  initialState: () => ({ rows: [rowOf("a")], user: { name: "Ann", ...secrets() }, ...secrets() }),
  methods: [grow, fail, spoil],
  writable: ["user.name", "rows.*.text"],
};

const Name = ({ user }) => <b onClick={grow}>{user.name}</b>;
const show = ({ rows, user }, { $ }) => (
  <div>
    <Name user={user} />
    <input wb-model={$.user.name} />
    {user.name === "" && <i title={user.hushKey}>{user.hushKey}</i>}
    {rows.map((row, at) => (
      <input key={row.slug} wb-model={$.rows[at].text} />
    ))}
  </div>
);
const Panel = defineComponent({ name: "Panel", ...live, view: show });

const modelsOf = (state) => [...markupOf(state).matchAll(/wb-model="(.*?)"/g)].map(([, path]) => path);

describe.each([
  ["a view", { ...live, view: show }],
  ["a component in a view", { initialState: secrets, view: (state) => <Panel given={state} /> }],
  ["a component in render", { render: () => html`<main>${<Panel given={secrets()} />}</main>` }],
])("%s", (_name, options) => {
  async function start() {
    const site = await startSite({ pages: { index: definePage(options) }, authenticate: () => ({ id: "hush" }) });
    const client = await visit(site);
    const [address] = addressesOf(client.state, "grow");
    return { site, client, call: (name, req) => client.call(address.replace("grow", name), req) };
  }

  test("sends nothing that it does not show", async () => {
    const { site, client, call } = await start();
    await call("grow");
    const [name, row] = modelsOf(client.state);
    await client.call("update", { key: name, value: "Bea" });
    await client.call("update", { key: row, value: "edited" });
    const refused = [
      await call("get", { key: "user" }),
      await call("get", { key: "hus" }),
      await call("update", { key: "user", value: "" }),
      await call("update", { key: "user.name", value: [] }),
      await call("update", { key: "rows.9.text", value: "" }),
      await call("fail"),
      await call("spoil"),
      await call("debug"),
      await client.call("get", { key: "$view" }),
    ];
    expect(refused.map(({ t }) => t)).toEqual(refused.map(() => "error"));
    await client.call("wb:view");
    const replayed = await joinPage(site.url, { page: client.page, tab: "tab", seen: 0 });
    const snapshot = await joinPage(site.url, { page: client.page, tab: "tab" });
    const shell = await (await fetch(site.url, { headers: { [SHELL_HEADER]: "1" } })).text();

    expect([contentsOf(snapshot.state, "b"), modelsOf(snapshot.state).length]).toEqual([["Bea"], 3]);
    expect(snapshot.texts.join()).toContain("edited");
    expect(replayed.frames.length).toBeGreaterThan(refused.length);
    for (const sent of [client.served, shell, ...client.texts, ...replayed.texts, ...snapshot.texts])
      expect(sent).not.toMatch(HIDDEN);
  });

  test("answers a right and a wrong guess at a field that it does not show alike", async () => {
    const { call } = await start();
    const guess = async (key) => {
      const { code, message } = await call("update", { path: ["rows", { by: "pin", key }, "text"], value: "x" });
      return { code, message };
    };
    expect(await guess(1234)).toEqual({ ...(await guess(1)), code: "not_writable" });
    const rows = [{ step: 1, length: 1, marks: [0, 1, 0] }];
    expect(await call("update", { key: "rows.0.text", rows, value: "x" })).toMatchObject(await guess(1));
  });
});

test("what one user was shown first, which a shape takes for literals, reaches no other", async () => {
  const more = defineMethod("more", ({ count }) => [{ count: count + 1 }]);
  const Card = ({ user, open }) => (
    <section data-first={`${user} ${"long and shared ".repeat(5)}`} title={user === "hush" ? user : undefined}>
      <h2>{user}</h2>
      {open ? <cite lang={user}>{user}</cite> : "closed"}
      {user === "hush" ? <q cite={user}>{user}</q> : open && <q cite="own">own</q>}
      {user === "hush" && user}
      {html`<u>${user}</u>`}
    </section>
  );
  const index = definePage({
    initialState: { count: 1 },
    methods: [more],
    view: ({ count }, { identity: user }) =>
      Array.from({ length: count }, (_, at) => <Card key={at} user={user} open={user === "hush" || count > 2} />),
  });
  const site = await startSite({ pages: { index }, authenticate: (request) => request.headers.get("x-user") });
  expect((await visit(site, "/", { "x-user": "hush" })).served).toMatch(HIDDEN);

  const headers = { "x-user": "bob" };
  const bob = await visit(site, "/", headers);
  for (const method of ["more", "more", "wb:view", "more"]) await bob.call(method);
  const again = await joinPage(site.url, { page: bob.page, tab: "tab" }, { headers });
  expect([contentsOf(bob.state, "cite"), markupOf(again.state)]).toEqual([Array(4).fill("bob"), markupOf(bob.state)]);
  for (const sent of [bob.served, ...bob.texts, ...again.texts]) expect(sent).not.toMatch(HIDDEN);
});
