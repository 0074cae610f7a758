import { readFileSync } from "node:fs";
import { expect, test } from "@jest/globals";
import { definePage, html } from "wirebind";
import { moveClock } from "../support/clock.js";
import { startSite } from "../support/inline-site.js";
import { until } from "../support/wait.js";
import { SECRET, visitor } from "./visitor.js";

const DAY_MS = 86_400_000;

async function start() {
  const held = [];
  let act;
  const index = definePage({
    async mount({ slow, write }, ctx) {
      if (slow) await new Promise((release) => held.push(release));
      if (write) ctx.session.put("seen", true);
    },
    render: (_data, _$, ctx) => html`<p>${ctx.session.get("user") ?? "nobody"}</p>`,
  });
  const api = { run: { POST: (_params, ctx) => act(ctx) } };
  const site = await startSite({ pages: { index }, api, session: { secret: SECRET }, dev: true });
  const ann = visitor(site);
  function run(action, who = ann) {
    act = action;
    return who.post("/api/run");
  }
  /** Its reply reaches the browser when the function that this gives is called. */
  async function beginSlow(query = "") {
    const reply = ann.get(`/?slow=1${query}`);
    await until(() => held.length > 0);
    return () => {
      held.pop()();
      return reply;
    };
  }
  const shown = async () => /<p>(.*?)<\/p>/.exec((await ann.get("/")).text)[1];
  return { site, ann, run, beginSlow, shown };
}

const signIn = (user) => (ctx) => ctx.session.put("user", user);
const signOut = (ctx) => ctx.session.clear();

test.each([
  ["renews", "", 2 * DAY_MS],
  ["writes to", "&write=1", 0],
])("a slow request that %s the session does not undo a sign-out", async (_name, query, ageMs) => {
  const { run, beginSlow, shown } = await start();
  await run(signIn("ann"));
  moveClock(ageMs);
  const finish = await beginSlow(query);
  await run(signOut);
  await finish();
  expect(await shown()).toBe("nobody");
  await run(signIn("bob"));
  expect(await shown()).toBe("bob");
});

test("a renewal that another process has sent does not undo a sign-out, nor replace the next user", async () => {
  const [one, other] = [await start(), await start()];
  await one.run(signIn("ann"));
  moveClock(2 * DAY_MS);
  const finish = await one.beginSlow();
  const switchUser = (ctx) => void [signOut(ctx), signIn("bob")(ctx)];
  await other.run(switchUser, visitor(other.site, one.ann.cookies));
  expect(await one.shown()).toBe("bob");
  expect((await finish()).headers["set-cookie"]).toEqual([expect.stringMatching(/^wb_session=Fe26/)]);
  expect(await one.shown()).toBe("nobody");
});

test("a renewal does not bring back a key that was deleted meanwhile", async () => {
  const { run, beginSlow, shown } = await start();
  await run((ctx) => void [signIn("ann")(ctx), ctx.session.put("theme", "dark")]);
  moveClock(2 * DAY_MS);
  const finish = await beginSlow();
  await run((ctx) => ctx.session.delete("user"));
  await finish();
  expect(await shown()).toBe("nobody");
});

test("a sign-in counts though the last sign-out was by a clock that is ahead", async () => {
  const { ann, run, shown } = await start();
  ann.cookies.set("wb_session_ended", `${Date.now() + DAY_MS}`);
  await run(signIn("ann"));
  expect(await shown()).toBe("ann");
});

test.each([1, 2])("a session cookie of format %i is read, and is outranked by a later sign-out", async (format) => {
  const { sealedAt, cookie } = JSON.parse(
    readFileSync(new URL(`../fixtures/session-cookie-${format}.json`, import.meta.url), "utf8"),
  );
  moveClock(sealedAt - Date.now() + 1000);
  const { ann, shown } = await start();
  ann.cookies.set("wb_session", cookie);
  expect(await shown()).toBe("ann");
  ann.cookies.set("wb_session_ended", `${sealedAt}`);
  expect(await shown()).toBe("nobody");
});

test.each([
  [
    (ctx) => ctx.cookies.set("__Host-a", "b", { path: "/x" }),
    'starts with __Host-, so browsers drop it unless it has the path "/"',
  ],
  [(ctx) => ctx.cookies.delete("__Host-a", { domain: "a.example" }), "unless it has no domain"],
  [(ctx) => ctx.cookies.set("__secure-a", "b", { secure: false }), "unless it is secure"],
  [(ctx) => ctx.cookies.set("__Http-a", "b", { httpOnly: false }), "unless it is httpOnly"],
  [(ctx) => ctx.cookies.set("a", "b", { sameSite: "none", secure: false }), 'has sameSite "none"'],
  [(ctx) => ctx.cookies.set("a", "b", { partitioned: true, secure: false }), "is partitioned"],
  [(ctx) => ctx.cookies.set("a", "b", { path: "/a".repeat(600) }), "over 1024 bytes"],
  [(ctx) => ctx.cookies.set(new Headers({ "set-cookie": "a=b; SameSite=None" })), 'has sameSite "none"'],
])("a cookie that a browser would drop is an error: %#", async (mistake, cause) => {
  const { status, text } = await (await start()).run(mistake);
  expect([status, JSON.parse(text).message]).toEqual([500, expect.stringContaining(cause)]);
});

test.each([
  [(ctx) => ctx.responseHeaders.append("set-cookie", "__Host-a=b; Secure"), 'has the path "/"'],
  [() => new Response("", { headers: { "set-cookie": `a=${"b".repeat(5000)}` } }), "drop one over 4096"],
])("in a header of the app's own it is logged, and the reply goes out: %#", async (mistake, cause) => {
  const { site, run } = await start();
  expect((await run(mistake)).status).toBeLessThan(300);
  expect(site.logs.filter(({ level }) => level === "error")).toMatchObject([
    { message: expect.stringContaining(cause) },
  ]);
});

test("secure is added where a cookie needs it and the app has not said", async () => {
  const { headers } = await (await start()).run((ctx) => {
    ctx.cookies.set("__Host-a", "b");
    ctx.cookies.set("c", "d", { sameSite: "none", partitioned: true });
  });
  expect(headers["set-cookie"]).toEqual([expect.stringContaining("Secure"), expect.stringContaining("Secure")]);
});
