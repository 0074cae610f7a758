import { expect, test } from "@jest/globals";
import { edit } from "wirebind";
import { note, startMethods } from "../support/methods.js";
import { joinPage, openSocket } from "../support/socket.js";

test("a client that speaks only the fixed frames works", async () => {
  const { url } = await startMethods({ increment: (state) => [{ count: state.count + 1 }] });
  const client = await openSocket(url);
  client.send('{"t":"join","v":1,"url":"/path"}');
  client.send('{"t":"call","id":1,"method":"increment","req":{}}');
  client.send('{"t":"call","id":2,"method":"nope","req":{}}');
  await client.frame((frame) => frame.ack === 2);
  expect(client.frames).toMatchObject([
    { t: "joined", page: expect.any(String), state: { count: 0 } },
    { t: "update", ack: 1 },
    { t: "error", ack: 2, code: "unknown_method", message: expect.stringContaining("nope") },
  ]);
});

test.each([
  "",
  "{",
  "null",
  "[]",
  "7",
  "{}",
  '{"t":"nope"}',
  '{"t":"call"}',
  '{"t":"call","id":-1,"method":"noop"}',
  '{"t":"call","id":1.5,"method":"noop"}',
  '{"t":"call","id":1,"method":{}}',
  '{"t":"call","id":1,"method":"noop","req":null}',
  '{"t":"call","id":1,"method":"get","req":{"key":{"toString":1}}}',
  '{"t":"join","v":1,"url":"/"}',
  '{"t":"seen","seen":"x"}',
  Buffer.from([0, 1]),
])("the frame %p is refused, and the page goes on", async (frame) => {
  const { page, logs } = await startMethods({ note });
  page.socket.send(frame);
  expect((await page.frame(({ t }) => t === "error")).code).toBe("bad_frame");
  await page.call("note", { value: 1 }, 5);
  expect([page.state.log, logs]).toEqual([[1], []]);
});

test("text that is not UTF-8 closes that socket alone", async () => {
  const { page, url } = await startMethods({});
  const other = await joinPage(url);
  other.socket.send(Buffer.from([0xff]), { binary: false });
  // uWebSockets.js closes without a close frame.
  expect(await other.closed).toBe(globalThis.TRANSPORT === "uws" ? 1006 : 1007);
  expect((await page.call("noop")).t).toBe("update");
});

test("a call before the join, another version, an unknown page and a repeated id are each named", async () => {
  const { page, url } = await startMethods({ note });
  expect((await (await openSocket(url)).call("noop")).code).toBe("not_joined");
  expect((await (await openSocket(url)).join({ v: 2 })).code).toBe("bad_version");
  expect((await (await openSocket(url)).join({ page: "none" })).code).toBe("page_gone");
  await page.call("note", { value: 1 });
  expect((await page.call("note", { value: 2 }, 1)).code).toBe("bad_frame");
  expect(page.state.log).toEqual([1]);
});

test("a __proto__ key is data", async () => {
  const { page } = await startMethods({ merge: (_state, req) => [req.value] });
  await page.call("merge", { value: JSON.parse('{"__proto__":{"admin":true}}') });
  expect(JSON.stringify(page.state)).toContain('"__proto__":{"admin":true}');
  expect([page.state.admin, {}.admin]).toEqual([undefined, undefined]);
});

const row = (id) => ({ id, text: `Row number ${id}`, done: false });
const rows = Array.from({ length: 1000 }, (_, id) => row(id));
const changes = {
  toggle: [
    (list) => Object.assign(list[500], { done: true }),
    (list) => list.map((item) => (item.id === 500 ? { ...item, done: true } : item)),
  ],
  prepend: [(list) => list.unshift(row(1000)), (list) => [row(1000), ...list]],
  remove: [(list) => list.splice(300, 1), (list) => list.filter((item) => item.id !== 300)],
  "move down": [
    (list) => list.splice(900, 0, ...list.splice(10, 1)),
    (list) => list.toSpliced(10, 1).toSpliced(900, 0, list[10]),
  ],
  "move up": [(list) => list.unshift(list.pop()), (list) => [list.at(-1), ...list.slice(0, -1)]],
};

for (const [name, [mutate, copy]] of Object.entries(changes)) {
  test.each([
    ["edit", (state) => [edit(state, (draft) => mutate(draft.rows))]],
    ["copying", (state) => [{ rows: copy(state.rows) }]],
    ["fresh objects", (state) => [{ rows: JSON.parse(JSON.stringify(copy(state.rows))) }]],
  ])(`${name}: one row of 1,000, by %s, takes at most 150 bytes`, async (_how, run) => {
    const { page } = await startMethods({ run }, { initialState: { rows } });
    await page.call("run");
    expect(page.state.rows).toEqual(copy(rows));
    expect(Buffer.byteLength(page.texts.at(-1))).toBeLessThanOrEqual(150);
  });
}

test("appending to a long string sends only the addition", async () => {
  const text = "long ".repeat(10_000);
  const { page } = await startMethods({ run: (state) => [{ text: `${state.text}🙂` }] }, { initialState: { text } });
  expect((await page.call("run")).patch).toEqual({ text: ["+", "🙂"] });
  expect(page.state.text).toBe(`${text}🙂`);
});
