import { expect, test } from "@jest/globals";
import { defineGuard, definePage, html, notFound, redirect, stream } from "wirebind";
import { SECRET, visitor } from "../sessions/visitor.js";
import { writeFolder } from "../support/app.js";
import { rawRequest } from "../support/http.js";
import { startSite } from "../support/inline-site.js";
import { startNginx } from "../support/nginx.js";

const who = (ctx) => ctx.session.get("user") ?? "guest";
const get = (handler) => ({ GET: (_params, ctx) => handler(who(ctx), ctx) });
const says = (policy, more) => get((user) => new Response(user, { headers: { "cache-control": policy, ...more } }));
const render = (_data, _$, ctx) => html`<p>${who(ctx)}</p>`;

const start = () =>
  startSite({
    session: { secret: SECRET },
    publicDir: writeFolder({ "logo.txt": "logo" }),
    pages: {
      live: definePage({ initialState: {}, render }),
      plain: definePage({ render }),
      404: definePage({ render }),
      away: definePage({ mount: (_params, ctx) => redirect(`/${who(ctx)}`), render }),
      "guarded/index": definePage({ render }),
      "guarded/_guard": defineGuard((ctx) => new Response(who(ctx), { status: 403 })),
    },
    api: {
      enter: { POST: ({ user }, ctx) => ctx.session.put("user", user) },
      json: get((user) => ({ user })),
      fragment: get((user) => html`<p>${user}</p>`),
      response: get((user) => new Response(user)),
      moved: get((user) => Response.redirect(`http://127.0.0.1/${user}`, 301)),
      missing: get((user) => (user === "ann" ? notFound() : { user })),
      events: get((user) => stream((send) => send(user))),
      lifetime: says("max-age=60"),
      untouched: says("no-transform"),
      cookie: says("public, max-age=60", { "set-cookie": "seen=1", "x-accel-expires": "60" }),
      shared: says("public, max-age=60"),
      promise: get(() => ({ rows: [Promise.reject(new Error("Nobody awaits this."))] })),
    },
  });

test("behind a cache that keeps all it may, each user gets their own reply", async () => {
  const site = await start();
  const { url } = await startNginx(
    `location / { proxy_pass ${site.url}; proxy_cache all; proxy_cache_valid any 1h; proxy_ignore_headers Vary;
      add_header x-cache $upstream_cache_status always; }`,
    { http: "proxy_cache_path cache keys_zone=all:1m;" },
  );
  const [ann, bob] = [1, 2].map(() => visitor({ port: Number(new URL(url).port) }));
  await ann.post("/api/enter?user=ann");
  await bob.post("/api/enter?user=bob");
  async function second(path) {
    await ann.get(path);
    const { text, headers } = await bob.get(path);
    return [path, headers["x-cache"], `${headers.location} ${text}`];
  }
  const routes = ["json", "fragment", "response", "moved", "missing", "events", "lifetime", "untouched", "cookie"];
  for (const path of ["/live", "/plain", "/nothing", "/away", "/guarded", ...routes.map((name) => `/api/${name}`)]) {
    expect(await second(path)).toEqual([path, "MISS", expect.stringContaining("bob")]);
  }
  expect(await second("/api/shared")).toEqual(["/api/shared", "HIT", expect.stringContaining("ann")]);
  const [script] = /\/_wb\/client\.js[^"]*/.exec((await ann.get("/live")).text);
  expect((await second(script))[1]).toBe("HIT");
});

test.each([
  ["GET", "/api/json", "private, no-cache"],
  ["HEAD", "/api/json", "private, no-cache"],
  ["OPTIONS", "/api/json", "private, no-cache"],
  ["GET", "/api/lifetime", "max-age=60"],
  ["GET", "/api/untouched", "private, no-transform"],
  ["GET", "/api/cookie", "private, no-cache"],
  ["GET", "/api/nothing", "no-store"],
  ["GET", "/_wb/nothing.js", "no-store"],
  ["GET", "/logo.txt", "no-cache"],
])("%s %s without cookies is %s", async (method, path, expected) => {
  const { headers } = await rawRequest((await start()).port, path, { method });
  expect(headers["cache-control"]).toBe(expected);
});

test("a promise in a JSON reply is named, and not sent as {}", async () => {
  const site = await start();
  expect((await rawRequest(site.port, "/api/promise")).headers["x-wirebind-error"]).toBe("bad_result");
  expect(site.logs[0].text).toContain("the result.rows.0 is a Promise");
});
